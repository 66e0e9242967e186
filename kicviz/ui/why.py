"""Explore's Why tab: the selected row as Review shows it, under one panel's method."""

from collections.abc import Sequence

import streamlit as st

from kicviz.engine.judged import Judged
from kicviz.engine.panels import Fit
from kicviz.ui import url
from kicviz.ui.component import mount
from kicviz.ui.published import publish
from kicviz.ui.text import show_notes


def show_why(fits: Sequence[Fit], k: int, index: int) -> None:
    """Explain row ``index`` of ``scene.X`` under the method that the person picks."""
    scene = fits[0].scene
    judged = publish(Judged.of_fit(_choose_panel(fits, k, index), k), "judged")
    images = scene.dataset.image_shape is not None
    data = {"query": {"scene": judged.key}, "row": int(judged.numbers[index]), "images": images}
    mount("why", data, key="why_row", on_event=lambda row: url.update(rows=row, lasso=None))
    if scene.on_map and not scene.map.axes and not images:
        show_notes(
            [
                "This rank comes from the row's position on the map. The highlighted value is just "
                "the one that differs most from similar rows. Score on all features for the cause."
            ]
        )


def _choose_panel(fits: Sequence[Fit], k: int, index: int) -> Fit:
    """One control gives each method's rank and picks the method: at first, the most alarmed."""
    panels = {fit.panel.key: fit for fit in fits}
    ranks = {key: int(fit.outcome.ranking.ranks[index]) for key, fit in panels.items()}
    chosen = st.query_params.get("why", "")
    if chosen not in panels:
        chosen = min(ranks, key=ranks.__getitem__)

    def label(key: str) -> str:
        rank = f"rank {ranks[key]:,}"
        return f"{panels[key].panel.label}: " + (f":red[{rank}]" if ranks[key] <= k else rank)

    st.segmented_control(
        "Method to explain",
        list(panels),
        format_func=label,
        required=True,
        label_visibility="collapsed",
        **url.bind("why", chosen),
    )
    return panels[chosen]
