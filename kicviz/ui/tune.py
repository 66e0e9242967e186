"""The Tune page: many settings at a glance, and how good or how stable each one is."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from kicviz.arrays import Bools, Floats, Ints
from kicviz.engine import tuning
from kicviz.engine.colouring import colouring
from kicviz.engine.panels import colour_span, log_scores
from kicviz.engine.scene import Scene
from kicviz.engine.tuning import CS, Setting, Sweep
from kicviz.plots.tuning import cell_figure
from kicviz.scoring.parameters import PARAMETERS
from kicviz.ui import toolbar, url
from kicviz.ui.charts import show_chart
from kicviz.ui.component import mount
from kicviz.ui.navigation import open_explore
from kicviz.ui.opening import open_dataset, open_scene, progress_bar, shared_query
from kicviz.ui.text import literal, show_notes
from kicviz.ui.waiting import stops_when_left
from kicviz.view import settings
from kicviz.view.packing import packed
from kicviz.view.settings import Query

_SWEEPS = {"sigma": "KIC-RBF: C × σ", "d": "KIC: C × d"}
_C_LABELS = [f"{C:,g}" for C in CS]


@stops_when_left
def show_tune() -> None:
    query = shared_query()
    bar = st.container(key="toolbar", horizontal=True, vertical_alignment="bottom")
    with bar:
        name = toolbar.choose_data(query)
    dataset = open_dataset(name)
    if dataset is None:
        return
    swept = "d" if query.get("sweep") == "d" else "sigma"
    with bar:
        toolbar.choose_target(dataset, query)
        st.segmented_control(
            "Sweep",
            list(_SWEEPS),
            format_func=_SWEEPS.__getitem__,
            required=True,
            **url.bind("sweep", swept),
        )
    scene = open_scene(dataset, query)
    if clicked := st.session_state.pop("clicked_cell", None):
        _open_cell(query, swept, *clicked)

    indices = tuning.swept_indices(scene)
    labels = _labels(scene, indices)
    setting: Setting = "degree" if swept == "d" else "sigma"
    with progress_bar("Sweeping") as progress:
        result = tuning.sweep(scene, indices, setting, resample=labels is None, progress=progress)
    k = min(int(settings.read_sliders(scene, query)["k"]), len(result.indices))

    with st.container(key="beside"):
        sheet, figures = st.columns([3, 2], gap="large")
    best = None
    with figures:
        if (result.void != "").all():
            st.warning("No setting in this sweep gives scores that carry a signal.")
        elif labels is None:
            _show_stability(scene, result, k)
        else:
            best = _show_accuracy(scene, result, labels)
    with sheet:
        _show_sheet(scene, result, k, best)
    st.caption(literal(scene.description))
    show_notes([*_notes(scene, result), *scene.notes])


def _labels(scene: Scene, indices: Ints) -> Bools | None:
    if scene.is_outlier is None:
        return None
    labels = scene.is_outlier[indices]
    return labels if 0 < labels.sum() < len(labels) else None


def _open_cell(query: Query, swept: str, C: float, value: float) -> None:
    panels = [panel.name for panel in settings.read_panels(query)]
    kept = {name: text for name, text in query.items() if name not in ("sweep", "keep")}
    if (needed := "kic" if swept == "d" else "rbf") not in panels:
        kept["panels"] = ",".join([*panels[: settings.MOST_PANELS - 1], needed])
    open_explore(**kept | {"C": f"{C:g}", swept: f"{value:g}"})


def _value_labels(scene: Scene, result: Sweep) -> list[str]:
    unit = "√p" if result.setting == "sigma" and not scene.on_map else ""
    return [f"{value:g}{unit}" for value in result.values]


def _show_sheet(scene: Scene, result: Sweep, k: int, best: tuple[int, int] | None) -> None:
    def cell(at: tuple[int, int]) -> dict[str, Any]:
        scores, top = result.scores[at], np.flatnonzero(result.ranks[at] <= k)
        surface = None if result.surfaces is None else result.surfaces[at]
        return {
            "settings": [CS[at[0]], result.values[at[1]]],
            "void": str(result.void[at]),
            "best": at == best,
            "span": colour_span(scores, surface),
            "cut": float(log_scores(scores[top]).min()),
            "top": top.tolist(),
            "levels": packed(log_scores(scores if surface is None else surface)),
        }

    picture = "Level sets, with the cut of the" if scene.on_map else "Scores, with the"
    st.markdown(f"**Click a picture to explore it.** {picture} top {k:,} in red.")
    data = {
        "home": list(scene.home),
        "size": tuning.THUMBNAIL_GRID if scene.on_map else None,
        "xy": packed(scene.locate(result.indices)),
        "groups": packed(colouring(scene.dataset, scene.rows[result.indices]).groups, "u1"),
        "rows": [f"C = {label}" for label in _C_LABELS],
        "columns": [
            f"{PARAMETERS[result.setting].symbol} = {v}" for v in _value_labels(scene, result)
        ],
        "cells": [[cell((i, j)) for j in range(len(result.values))] for i in range(len(CS))],
    }
    mount(
        "sheet", data, key="sheet", on_event=partial(st.session_state.__setitem__, "clicked_cell")
    )


def _show_cells(scene: Scene, result: Sweep, cells: Floats, key: str, **options: Any) -> None:
    columns, symbol = _value_labels(scene, result), PARAMETERS[result.setting].symbol
    show_chart(cell_figure(cells, _C_LABELS, columns, symbol=symbol, **options), key=key)


def _show_accuracy(scene: Scene, result: Sweep, labels: Bools) -> tuple[int, int]:
    cells, choice = tuning.auprcs(result, labels), tuning.choose(result, labels)
    st.markdown(
        f"**AUPRC** against {labels.sum():,} known outliers. Chance is {labels.mean():.3f}."
    )
    span = min(labels.mean(), np.nanmin(cells)), np.nanmax(cells)
    _show_cells(scene, result, cells, "auprc", style=".3f", span=span, height=330, best=choice.cell)
    left, right = st.columns(2)
    left.metric("Best cell", f"{cells[choice.cell]:.3f}")
    if choice.held_out is None:
        st.caption("The best cell flatters, and one known outlier is too few to say by how much.")
    else:
        right.metric("On rows that did not choose it", f"{choice.held_out:.3f}")
        st.caption(
            "The best cell flatters, since the same labels chose it and marked it. For the second "
            "figure, half of the rows choose a cell and the other half mark it: the mean of "
            f"{tuning.SPLITS} splits, with a standard deviation of {choice.spread:.3f}."
        )
    return choice.cell


def _show_stability(scene: Scene, result: Sweep, k: int) -> None:
    st.markdown(f"**Resampling.** How much of the top {k:,} survives a fit on half of the rows.")
    cells = tuning.stability_under_resampling(result, k)
    _show_cells(scene, result, cells, "resampling", style=".0%", span=(0, 1), height=240)
    st.markdown(f"**Neighbouring settings.** How much of the top {k:,} the next cells share.")
    cells = tuning.stability_across_settings(result, k)
    _show_cells(scene, result, cells, "neighbours", style=".0%", span=(0, 1), height=240)
    st.caption("Without labels, look for a stable region. Stable need not mean right.")


def _notes(scene: Scene, result: Sweep) -> list[str]:
    notes = []
    for column, value in enumerate(_value_labels(scene, result)):
        if reason := next(filter(None, result.void[:, column]), None):
            notes.append(f"Grey at {PARAMETERS[result.setting].symbol} = {value}: {reason}")
    if len(result.indices) < len(scene.rows):
        notes.append(
            f"The sweep uses a random {len(result.indices):,} of {len(scene.rows):,} rows. "
            "With all of them, a smaller σ may serve."
        )
    return notes
