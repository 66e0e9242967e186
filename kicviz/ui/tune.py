"""The Tune page: many settings at a glance, and how good or how stable each one is."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np
import streamlit as st

from kicviz.arrays import Bools, Floats
from kicviz.engine import tuning
from kicviz.engine.scene import Scene
from kicviz.engine.suggestion import Suggestion, known_suggestion, suggest
from kicviz.engine.sweeping import Plan, Work
from kicviz.engine.tuning import Setting, Sweep
from kicviz.errors import KicvizError
from kicviz.plots.tuning import cell_figure
from kicviz.scoring.methods import METHODS
from kicviz.scoring.parameters import PARAMETERS
from kicviz.ui import toolbar, url
from kicviz.ui.charts import show_chart
from kicviz.ui.internals import Container
from kicviz.ui.navigation import open_explore
from kicviz.ui.opening import open_dataset, open_scene, shared_query
from kicviz.ui.sheet import CURRENT, SUGGESTED, Sheet
from kicviz.ui.text import literal, show_notes
from kicviz.ui.waiting import stops_when_left
from kicviz.view import settings
from kicviz.view.settings import Query

_SWEEPS = {"sigma": "KIC-RBF: C × σ", "d": "KIC: C × d"}
_SETTINGS: dict[str, Setting] = {"sigma": "sigma", "d": "degree"}
_METHODS = {"sigma": "rbf", "d": "kic"}
_REDRAW_SECONDS = 1.3  # Drawing takes time from the sweep.
_FIRST_PICTURE_SECONDS = 0.4  # Drawing an empty sheet would only delay a picture that is this near.


@stops_when_left
def show_tune() -> None:
    query = shared_query()
    bar = st.container(key="toolbar", horizontal=True, vertical_alignment="bottom")
    with bar:
        name = toolbar.choose_data(query)
    dataset = open_dataset(name)
    if dataset is None:
        return
    with bar:
        toolbar.choose_target(dataset, query)
    scene = open_scene(dataset, query)
    sliders, suggestion = settings.read_sliders(scene, query), known_suggestion(scene)
    swept = _swept(query, sliders, suggestion)
    if clicked := st.session_state.pop("clicked_cell", None):
        _open_cell(query, swept, *clicked)
    with bar:
        _choose_sweep(swept, sliders["keep"])

    marked = {CURRENT: sliders}
    if suggestion and (suggestion.method, suggestion.sliders["keep"]) == (
        _METHODS[swept],
        sliders["keep"],
    ):
        marked[SUGGESTED] = suggestion.sliders
    plan = Plan.holding(scene, _SETTINGS[swept], marked.values(), sliders["keep"])
    # The work is joined before drawing, so that it does not lapse between two runs of the page.
    with plan.under_way() as work:
        soon = time.monotonic() + _FIRST_PICTURE_SECONDS
        while not plan.known() and time.monotonic() < soon and work.goes_on(0.01):
            pass
        result = plan.result()
        places = {mark: plan.place_of(own) for mark, own in marked.items()}
        sheet = Sheet(plan, plan.known(), min(int(sliders["k"]), len(plan.indices)), places)
        with st.container(key="beside"):
            left, right = st.columns([3, 2], gap="large")
        # An empty slot clears what an earlier sweep left there, before this run has ended.
        figures, best = right.container() if result else right.empty(), None
        if result:
            with figures:
                best = _show_figures(sheet, result)
        with left:
            sheet.show(best)
            if suggestion:
                with st.container(horizontal=True, vertical_alignment="center"):
                    _show_suggestion(scene, suggestion, SUGGESTED in marked)
            advice = st.empty()
        st.caption(literal(scene.description))
        show_notes([*sheet.notes(), *scene.notes])
        if result is None:
            _wait_for_more(sheet, work, figures)
    if result is None:
        st.rerun()
    if suggestion is None:
        with advice:
            _find_suggestion(scene)


def _swept(query: Query, sliders: Mapping[str, float], suggestion: Suggestion | None) -> str:
    """The sweep that the link names, or else the one that holds what the person last worked on."""
    if query.get("sweep") in _SWEEPS:
        return query["sweep"]
    followed = {name for panel in settings.read_panels(query) for name in panel.follows}
    if len(shown := [own for own in _SWEEPS if _SETTINGS[own] in followed]) == 1:
        return shown[0]
    if suggestion and suggestion.sliders.items() <= sliders.items():
        return _sweep_of(suggestion)
    return "d" if "d" in query and "sigma" not in query else "sigma"


def _sweep_of(suggestion: Suggestion) -> str:
    return "sigma" if "sigma" in suggestion.sliders else "d"


def _choose_sweep(swept: str, keep: float) -> None:
    st.segmented_control(
        "Sweep",
        list(_SWEEPS),
        format_func=_SWEEPS.__getitem__,
        required=True,
        **url.bind("sweep", swept),
    )
    st.selectbox(
        "Filtering",
        sorted({*PARAMETERS["keep"].steps, keep}, reverse=True),
        format_func=lambda share: "None" if share == 1 else f"Keep {100 * share:g}%",
        width=140,
        help="Drop the highest-scoring rows and fit again. This finds clusters of outliers, which "
        "otherwise make each other look normal. It takes longer.",
        **url.bind("keep", keep, lambda share: url.update(keep=_in_link(share), sweep=swept)),
    )


def _in_link(keep: float) -> str | None:
    return None if keep == 1 else f"{keep:g}"


def _open_cell(query: Query, swept: str, C: float, value: float) -> None:
    panels = [panel.name for panel in settings.read_panels(query)]
    kept = {name: text for name, text in query.items() if name != "sweep"}
    if (needed := _METHODS[swept]) not in panels:
        kept["panels"] = ",".join([*panels[: settings.MOST_PANELS - 1], needed])
    open_explore(**kept | {"C": f"{C:.10g}", swept: f"{value:.10g}"})


def _wait_for_more(sheet: Sheet, work: Work, progress: Container) -> None:
    """Return when the sweep has ended, or has pictures that are worth drawing."""
    plan, shown = sheet.plan, None
    soonest = time.monotonic() + _REDRAW_SECONDS * bool(sheet.cells)
    while True:
        if (done := plan.fraction_done()) != shown:
            pictured = len(sheet.cells) == len(plan.Cs) * len(plan.values)
            step = "Fitting again on halves of the rows" if pictured else "Sweeping"
            progress.progress(shown := done, f"{step}… {done:.0%}")
        if not work.goes_on():
            return
        if time.monotonic() > soonest and len(plan.known()) > len(sheet.cells):
            return


def _find_suggestion(scene: Scene) -> None:
    try:
        with st.spinner("Looking for settings to suggest…"):
            suggest(scene)
    except KicvizError as error:
        st.caption(literal(f"No settings can be suggested. {error}"))
    else:
        st.rerun()


def _show_suggestion(scene: Scene, suggestion: Suggestion, on_sheet: bool) -> None:
    listed = ", ".join(
        f"{PARAMETERS[name].symbol} = {value:g}{PARAMETERS[name].unit_name(scene.on_map)}"
        for name, value in suggestion.sliders.items()
        if (name, value) != ("keep", 1)
    )
    label = METHODS[suggestion.method].label
    st.markdown(f"{SUGGESTED} Suggested without labels: **{label}**, {listed}.", width="content")
    if not on_sheet:
        link = {"sweep": _sweep_of(suggestion), "keep": _in_link(suggestion.sliders["keep"])}
        st.button("Show these settings", on_click=lambda: url.update(**link))


def _show_figures(sheet: Sheet, result: Sweep) -> tuple[int, int] | None:
    """Returns the best cell, if there are labels to tell."""
    if (result.void != "").all():
        st.warning("None of these settings gives scores that can rank the rows.")
    elif sheet.plan.labels is None:
        _show_stability(sheet, result)
    else:
        return _show_accuracy(sheet, result, sheet.plan.labels)
    return None


def _show_cells(sheet: Sheet, cells: Floats, key: str, **options: Any) -> None:
    figure = cell_figure(
        cells, sheet.rows, sheet.columns, symbol=sheet.symbol, marks=sheet.marks, **options
    )
    show_chart(figure, key=key)


def _show_accuracy(sheet: Sheet, result: Sweep, labels: Bools) -> tuple[int, int]:
    cells, choice = tuning.auprcs(result, labels), tuning.choose(result, labels)
    st.markdown(
        f"**Accuracy (AUPRC)** on {labels.sum():,} known outliers. A perfect ranking gets 1, and a "
        f"random one {labels.mean():.3f}."
    )
    span = min(labels.mean(), np.nanmin(cells)), np.nanmax(cells)
    _show_cells(sheet, cells, "auprc", style=".3f", span=span, height=330, best=choice.cell)
    left, right = st.columns(2)
    left.metric("Best settings", f"{cells[choice.cell]:.3f}")
    if choice.held_out is None:
        st.caption("This is optimistic, and one known outlier is too few to say by how much.")
    else:
        right.metric("On held-out rows", f"{choice.held_out:.3f}")
        st.caption(
            "The first figure is optimistic, because the same labels choose the settings and test "
            "them. The second chooses on half of the rows and tests on the other half (mean of "
            f"{tuning.SPLITS} splits, standard deviation {choice.spread:.3f})."
        )
    return choice.cell


def _show_stability(sheet: Sheet, result: Sweep) -> None:
    k = sheet.k
    st.markdown(f"**Resampling.** How much of the top {k:,} is also found with half of the rows.")
    cells = tuning.stability_under_resampling(result, k)
    _show_cells(sheet, cells, "resampling", style=".0%", span=(0, 1), height=240)
    st.markdown(f"**Neighbouring settings.** How much of the top {k:,} they also find.")
    cells = tuning.stability_across_settings(result, k)
    _show_cells(sheet, cells, "neighbours", style=".0%", span=(0, 1), height=240)
    st.caption("Prefer settings where both are high. A stable result can still be wrong.")
