"""What stands under Explore's panels: the top k, the reasons, the scores and the downloads."""

import contextlib
from collections.abc import Sequence

import streamlit as st

from kicviz.arrays import Ints
from kicviz.engine.panels import Fit
from kicviz.errors import KicvizError
from kicviz.plots.distribution import distribution_figure
from kicviz.plots.level_sets import level_sets_html
from kicviz.ui import url
from kicviz.ui.charts import show_chart
from kicviz.ui.explorer import ask_for_picture
from kicviz.ui.exports import show_downloads
from kicviz.ui.file_link import PREFIX
from kicviz.ui.leaders import choose_selected, show_leaders
from kicviz.ui.navigation import open_review
from kicviz.ui.opening import data_name
from kicviz.ui.text import show_notes
from kicviz.ui.why import show_why
from kicviz.view import settings
from kicviz.view.review import BROUGHT
from kicviz.view.settings import Query

_TABS = {"top": "Top k", "why": "Why", "scores": "Scores", "download": "Download"}


def show_tabs(fits: Sequence[Fit], query: Query) -> None:
    """Only the open tab is computed."""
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
            served = _served(fits)
        if not served:
            st.caption("No panel has scores at these settings.")
        elif name == "top":
            show_leaders(served, k, selection)
        elif name == "why":
            _show_reasons(served, k, selection)
        elif name == "scores":
            _show_scores(served, k)
        else:
            buttons = st.container(horizontal=True)
            show_downloads(served, k, selection, buttons)
            with buttons:
                _show_figure_downloads(served, k, query)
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
        f"A top {k:,} is a ranking, not a verdict. A gap at the red cut sets its rows apart; "
        "a smooth slope means that the cut could as well be elsewhere."
    )
    rankings = {fit.panel.label: fit.outcome.ranking for fit in fits}
    show_chart(distribution_figure(rankings, k), key="distribution")


def _show_figure_downloads(fits: Sequence[Fit], k: int, query: Query) -> None:
    scene = fits[0].scene
    view, colour = settings.read_view(scene, query), settings.read_colour(scene, query)
    st.button("Figure as PNG", icon=":material/image:", on_click=ask_for_picture)
    st.download_button(
        "Figure as HTML",
        lambda: level_sets_html(fits, k, view, colour),
        "kicviz-figure.html",
        "text/html",
        icon=":material/code:",
        on_click="ignore",
    )
