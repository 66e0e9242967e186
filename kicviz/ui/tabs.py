"""What stands under Explore's panels: the top k, the reasons, the scores and the downloads."""

import contextlib
from collections.abc import Sequence
from concurrent.futures import Future, wait
from functools import partial

import streamlit as st

from kicviz.arrays import Ints
from kicviz.engine import jobs
from kicviz.engine.panels import Fit, Outcome
from kicviz.errors import KicvizError
from kicviz.plots.distribution import distribution_figure
from kicviz.ui import url
from kicviz.ui.charts import show_chart
from kicviz.ui.exports import show_downloads, show_figure_downloads
from kicviz.ui.file_link import PREFIX
from kicviz.ui.leaders import choose_selected, show_leaders
from kicviz.ui.meanwhile import Meanwhile, wait_for_any
from kicviz.ui.navigation import open_review
from kicviz.ui.opening import data_name
from kicviz.ui.text import show_notes
from kicviz.ui.why import show_why
from kicviz.view import settings
from kicviz.view.review import BROUGHT
from kicviz.view.settings import Query

_TABS = {"top": "Top k", "why": "Why", "scores": "Scores", "download": "Download"}
_PATIENCE = 1.0  # Seconds. For a shorter wait, a list that grows would only be restless.


def show_tabs(fits: Sequence[Fit], query: Query, meanwhile: Meanwhile | None) -> None:
    """Only the open tab is computed. Large fits that are slow are left to ``meanwhile``."""
    scene = fits[0].scene
    k = int(settings.read_sliders(scene, query)["k"])
    selection = settings.read_selection(scene, query)
    name = query.get("tab", "")
    if name not in _TABS:
        name = "why" if len(selection) else "top"
    with st.container(key="findings"):
        # st.tabs would scroll the page, away from the panels, whenever a selection opened a tab.
        bar = st.container(horizontal=True, horizontal_alignment="distribute")
        bar.segmented_control(
            "Findings",
            list(_TABS),
            format_func=_TABS.__getitem__,
            required=True,
            label_visibility="collapsed",
            **url.bind("tab", name),
        )
        with bar:
            _offer_review(fits, query)
        with st.spinner("Scoring…", show_time=True):
            served, late = _gather(fits, meanwhile) if meanwhile else (_served(fits), [])
        lack = st.empty()  # Always there, so that what follows keeps its place and its state.
        if late:
            names = ", ".join(fit.panel.label for fit in late)
            lack.caption(f":material/hourglass_top: Still scoring, and left out so far: {names}.")
        if not served:
            st.caption("No panel has scores at these settings.")
        elif name == "top":
            show_leaders(served, k, selection)
        elif name == "why":
            _show_reasons(served, k, selection)
        elif name == "scores":
            _show_scores(served, k)
        else:
            buttons, below = st.container(horizontal=True), st.container()
            show_downloads(served, k, selection, buttons)
            if not scene.draft:
                show_figure_downloads(served, query, buttons, below)
        show_notes(
            f"{fit.panel.label}: {note}"
            for fit in served
            if (note := fit.outcome.ranking.tie_note(k))
        )


def _offer_review(fits: Sequence[Fit], query: Query) -> None:
    """Take one panel's settings to Review, which always scores on all features."""
    scene, names = fits[0].scene, {fit.panel.label: fit.panel.name for fit in fits}
    if label := st.menu_button("Open in Review", list(names), icon=":material/checklist:"):
        left = ("d", "sigma") if scene.on_map else ()  # These mean something else on a map.
        link = {name: query[name] for name in BROUGHT if name in query and name not in left}
        link |= {name: value for name, value in query.items() if name.startswith(PREFIX)}
        link["k"] = str(int(settings.read_sliders(scene, query)["k"]))
        open_review(**link | {"data": data_name(query), "panel": names[label]})


def _gather(fits: Sequence[Fit], meanwhile: Meanwhile) -> tuple[list[Fit], list[Fit]]:
    """The fits that have scores, of which there is one if any can, and those still at work."""
    # A fit that failed, or is too large to keep, would be late again at each rerun.
    keys, known = {fit.key for fit in fits}, st.session_state.get("late_fits", {})
    ended = st.session_state["late_fits"] = {key: known[key] for key in known.keys() & keys}
    started: dict[Fit, Future[Outcome]] = {
        fit: meanwhile.start(partial(getattr, fit, "outcome"))
        for fit in fits
        if fit.lane is not jobs.SMALL and not fit.known_outcome and not ended.get(fit.key)
    }
    served = _served([fit for fit in fits if fit not in started])
    wait([future for fit, future in started.items() if fit.key not in ended], _PATIENCE)
    while True:
        for fit in [fit for fit, future in started.items() if future.done()]:
            with contextlib.suppress(KicvizError):
                started.pop(fit).result()
                served.append(fit)
        if served or not started:
            break
        wait_for_any(started.values())
    for fit, future in started.items():
        ended[fit.key] = False
        meanwhile.expect(future, partial(ended.update, {fit.key: True}))
    return [fit for fit in fits if fit in served], list(started)


def _served(fits: Sequence[Fit]) -> list[Fit]:
    """The fits that succeed. The others' panels say why they did not."""
    served = []
    for fit in fits:
        with contextlib.suppress(KicvizError):
            _ = fit.outcome
            served.append(fit)
    return served


def _show_reasons(fits: Sequence[Fit], k: int, selection: Ints) -> None:
    if not len(selection):
        st.caption("Click a point, or one of the top k, to see why it scores as it does.")
        return
    with st.container():
        index = int(selection[0]) if len(selection) == 1 else choose_selected(fits, selection)
    show_why(fits, k, index)


def _show_scores(fits: Sequence[Fit], k: int) -> None:
    st.caption(
        f"The top {k:,} are always marked, even in clean data. "
        "A gap at the red line means that they really stand apart."
    )
    rankings = {fit.panel.label: fit.outcome.ranking for fit in fits}
    show_chart(distribution_figure(rankings, k), key="distribution")
