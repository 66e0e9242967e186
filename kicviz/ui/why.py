"""Why the selected row scores as it does."""

import html
from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st
from cachetools import LRUCache

from kicviz.arrays import fingerprint
from kicviz.engine.explain import Explanation, explain, farthest_values, has_own_features
from kicviz.engine.panels import Fit, log_scores
from kicviz.engine.scene import Scene
from kicviz.errors import KicvizError
from kicviz.paths import ASSETS
from kicviz.plots.why import against_usual, pixels_figure, shares_figure, short, slice_figure
from kicviz.ui import url
from kicviz.ui.charts import show_chart
from kicviz.ui.text import literal, show_notes
from kicviz.view.images import image_uri

_KEPT = 8  # Explanations for each visitor. One takes at most 300 kB.


def show_why(fits: Sequence[Fit], k: int, index: int) -> None:
    """Explain row ``index`` of ``scene.X`` under the method that the person picks."""
    scene = fits[0].scene
    st.html(ASSETS / "css" / "why.css")
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.markdown(_identity(scene, index), width="content")
        fit = _choose_panel(fits, k, index)
    try:
        explanation = _explanation(fit, index)
    except KicvizError as error:
        st.caption(f"This row cannot be explained. {literal(error)}")
        return
    with st.container(key="why"):
        features, rows, through = st.columns(3, gap="medium")
    with features:
        _show_features(scene, explanation, index)
    with rows:
        _show_rows(scene, explanation)
    with through:
        _show_slice(scene, explanation, fit.outcome.ranking.cut(k))
    show_notes(explanation.notes)


def _identity(scene: Scene, index: int) -> str:
    dataset, row = scene.dataset, scene.rows[index]
    parts = [f"**Row {dataset.row_numbers[row]:,}**"]
    if dataset.row_names is not None:
        parts.append(literal(dataset.row_names[row]))
    if dataset.classes is not None:
        parts.append(f"class {literal(dataset.classes[row])}")
    if dataset.is_outlier is not None and dataset.is_outlier[row]:
        parts.append("a known outlier")
    return " · ".join(parts)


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
    verdict = "in" if ranks[chosen] <= k else "not in"
    st.caption(f"of {len(fits[0].scene.X):,} rows: {verdict} the top {k:,}", width="content")
    return panels[chosen]


def _explanation(fit: Fit, index: int) -> Explanation:
    kept: LRUCache[str, Explanation] = st.session_state.setdefault("explanations", LRUCache(_KEPT))
    key = fingerprint(fit.scene.key, fit.panel.key, fit.settings, index)
    if key not in kept:
        with st.spinner("Explaining…"):
            kept[key] = explain(fit, index)
    return kept[key]


def _show_features(scene: Scene, explanation: Explanation, index: int) -> None:
    shape, row = scene.dataset.image_shape, scene.dataset.X[scene.rows[index]]
    if shape and not scene.on_map:
        st.markdown("**Pixels** that add to its score")
        show_chart(pixels_figure(row, explanation.shares, shape), key="why_pixels")
        st.caption("Compared with the nearest ordinary rows, red adds and blue takes away.")
        return
    first, own = explanation.leading[0], has_own_features(scene)
    raised = explanation.shares[first] > 0
    st.markdown(
        f"**{literal(short(scene.feature_names[first]))}** adds most to its score"
        if raised
        else "**No feature** sets it above the nearest ordinary rows"
    )
    if shape:
        st.html(_gallery([(image_uri(row, shape), "this row", "")]))
    if raised:
        show_chart(shares_figure(explanation, scene.feature_names), key="why_shares")
    if not own:
        columns = "pixels" if shape else "columns"
        st.caption(f"These are the map's axes. Score on **all features** to blame real {columns}.")
        if not shape:
            _show_farthest_values(scene, index)
    elif raised:
        st.caption("Shares of the rise from the nearest ordinary rows.")


def _show_farthest_values(scene: Scene, index: int) -> None:
    dataset, row = scene.dataset, int(scene.rows[index])
    columns, usual = farthest_values(dataset, row)
    lines = (
        f"**{literal(short(dataset.feature_names[column]))}** = "
        + against_usual(dataset.X[row, column], percentiles)
        for column, percentiles in zip(columns, usual.T, strict=True)
    )
    st.caption("  \n".join(["Its values farthest from the average:", *lines]))


def _show_rows(scene: Scene, explanation: Explanation) -> None:
    dataset, weights = scene.dataset, explanation.weights
    rows = scene.rows[explanation.rows]
    numbers = dataset.row_numbers[rows]
    st.markdown("**Rows** nearest to it" if weights is None else "**Rows** that best explain it")
    if shape := dataset.image_shape:
        below = [""] * len(rows) if weights is None else [f"weight {w:.2g}" for w in weights]
        cards = zip(rows, numbers, below, strict=True)
        st.html(_gallery([(image_uri(dataset.X[r], shape), f"row {n:,}", b) for r, n, b in cards]))
    else:
        table: dict[str, np.ndarray] = {"Row": numbers}
        if dataset.row_names is not None:
            table["Name"] = dataset.row_names[rows]
        if weights is not None:
            table["Weight"] = weights
        own = has_own_features(scene)
        if not own and dataset.classes is not None:
            table["Class"] = dataset.classes[rows]
        for feature in explanation.leading[:2]:
            name = scene.feature_names[feature]
            values = dataset.X[rows, feature] if own else scene.X[explanation.rows, feature]
            table[f"{name} (feature)" if name in table else name] = values
        weight = st.column_config.NumberColumn(format="%.2g")
        st.dataframe(pd.DataFrame(table), hide_index=True, column_config={"Weight": weight})
    st.caption(
        "No row has a ridge weight here, so these are the nearest."
        if weights is None
        else "Their ridge weights: how much each helps to rebuild this row."
    )


def _show_slice(scene: Scene, explanation: Explanation, cut: float) -> None:
    through = explanation.slice
    whole = scene.X.shape[1] == len(through.features)
    st.markdown("**Level sets** around it" if whole else "**Level sets** on the slice through it")
    square = not has_own_features(scene) or scene.dataset.scaling == "map"
    show_chart(slice_figure(through, scene.feature_names, cut, square=square), key="why_slice")
    level = log_scores(np.array(cut))
    if through.levels.min() > level:
        line = "All of it lies beyond the cut."
    elif through.levels.max() < level:
        line = "All of it lies within the cut."
    else:
        line = "Red is the cut."
    fixed = "" if whole else " Other features keep its values."
    st.caption(f"The gold dot is this row. {line}{fixed}")


def _gallery(cards: list[tuple[str, str, str]]) -> str:
    """Images, each with its name and one more line below."""
    figures = (
        f'<figure><img src="{uri}" alt="{html.escape(name)}">'
        f"<figcaption>{html.escape(name)}<br>{html.escape(line)}</figcaption></figure>"
        for uri, name, line in cards
    )
    return f'<div class="why-images">{"".join(figures)}</div>'
