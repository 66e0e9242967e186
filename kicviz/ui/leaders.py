"""Each method's top k, as images or as a table, and how far the methods agree."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import combinations

import numpy as np
import pandas as pd
import streamlit as st
from numpy.typing import ArrayLike

from kicviz.arrays import Ints
from kicviz.data.dataset import Dataset
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.panels import Fit, columns_for
from kicviz.engine.scene import Scene
from kicviz.engine.variables import colour_name, scored_names, variable
from kicviz.ui import url
from kicviz.ui.component import mount
from kicviz.view.images import image_uri

_MOST_IN_WORDS = 3  # Methods whose agreement a sentence can hold.
_MOST_IMAGES = 200
_MOST_FEATURES = 30
_MOST_LISTED = 1_000

_images: Memo[str] = Memo(10 * MEGABYTE)


def show_leaders(fits: Sequence[Fit], k: int, selection: Ints) -> None:
    scene = fits[0].scene
    tops = {fit.panel.label: fit.outcome.ranking.order[:k] for fit in fits}
    common = reduce(np.intersect1d, tops.values()) if len(fits) > 1 else np.array([], dtype=np.intp)
    if len(fits) > 1:
        st.markdown(_agreement(tops, len(common)))
    if scene.dataset.image_shape:
        _show_images(scene, scene.dataset.image_shape, tops, common, selection)
    else:
        abreast = columns_for(len(fits))
        for start in range(0, len(fits), abreast):
            columns = st.columns(abreast)
            for column, fit in zip(columns, fits[start:], strict=False):
                with column:
                    _show_table(fit, tops[fit.panel.label])
        st.caption("Tick a row to see why it scores so high.")
    if len(fits) > _MOST_IN_WORDS:
        shared = {a: {b: _shared(tops[a], tops[b]) for b in tops} for a in tops}
        st.caption(f"Rows that are in the top {k:,} of both methods")
        st.table(pd.DataFrame(shared), border="horizontal", width="content")


def choose_selected(fits: Sequence[Fit], selection: Ints) -> int:
    """List the selected rows, the most outlying first, and return the one to explain."""
    ranks = {f"{fit.panel.label} rank": fit.outcome.ranking.ranks for fit in fits}
    best = np.min([places[selection] for places in ranks.values()], axis=0)
    listed = selection[np.argsort(best, kind="stable")][:_MOST_LISTED]
    cut = f" The {len(listed):,} most outlying are listed." * (len(listed) < len(selection))
    st.caption(f"{len(selection):,} rows are selected.{cut} Choose one to explain it.")
    table = _table(fits[0].scene, listed, {name: places[listed] for name, places in ranks.items()})
    picked = st.dataframe(
        table,
        hide_index=True,
        height=min(215, 36 + 35 * len(listed)),
        on_select="rerun",
        selection_mode="single-row-required",
    )
    return int(listed[min(picked.selection.rows, default=0)])


def _shared(first: Ints, second: Ints) -> int:
    return len(np.intersect1d(first, second))


def _agreement(tops: dict[str, Ints], common: int) -> str:
    k = len(next(iter(tops.values())))
    text = f"**{common:,} of {k:,}** rows are in every method's top {k:,}."
    if len(tops) == _MOST_IN_WORDS:
        pairs = (f"{a} and {b} {_shared(tops[a], tops[b]):,}" for a, b in combinations(tops, 2))
        text += f" In common: {'; '.join(pairs)}."
    return text


def _select(row_number: int) -> None:
    url.update(rows=row_number, lasso=None, tab="why")


def _image(scene: Scene, index: int, shape: tuple[int, int]) -> str:
    """Encoding the images again would take half of each run of the page."""
    key = scene.key, index
    if not (uri := _images.peek(key)):
        _images.keep(key, uri := image_uri(scene.dataset.X[index], shape))
    return uri


def _show_images(
    scene: Scene, shape: tuple[int, int], tops: dict[str, Ints], common: Ints, selection: Ints
) -> None:
    shown = np.unique([top[:_MOST_IMAGES] for top in tops.values()])
    rows = {
        str(scene.row_numbers[index]): {
            "image": _image(scene, index, shape),
            "common": bool(index in common),
            "selected": bool(index in selection),
        }
        for index in shown
    }
    lists = [[label, scene.row_numbers[top[:_MOST_IMAGES]].tolist()] for label, top in tops.items()]
    mount("gallery", {"rows": rows, "lists": lists}, key="gallery", on_event=_select)
    cut = f" The first {_MOST_IMAGES} are shown." * any(
        len(t) > _MOST_IMAGES for t in tops.values()
    )
    key = " A dot marks a row in every list." * (len(common) > 0)
    st.caption(f"The most outlying come first.{cut}{key} Click one to see why.")


def _show_table(fit: Fit, top: Ints) -> None:
    key = f"top_{fit.panel.name}"
    scores = {"Rank": np.arange(1, len(top) + 1), "Score": fit.outcome.ranking.scores[top]}
    st.markdown(f"**{fit.panel.label}**")
    st.dataframe(
        _table(fit.scene, top, scores, fills=not fit.panel.method.takes),
        hide_index=True,
        height=min(386, 36 + 35 * len(top)),
        column_config={"Score": st.column_config.NumberColumn(format="%.4g")},
        key=key,
        on_select=partial(_select_listed, key, fit.scene.row_numbers[top]),
        # Selecting by cell would act on the first one as soon as the table had the focus.
        selection_mode="single-row",
    )


def _select_listed(key: str, row_numbers: Ints) -> None:
    for place in st.session_state[key].selection.rows:
        _select(int(row_numbers[place]))


def _table(
    scene: Scene, indices: Ints, scores: dict[str, np.ndarray], fills: bool = True
) -> pd.DataFrame:
    """Who each row is, then its ``scores``, then its first columns under their own names."""
    dataset = scene.dataset
    columns: dict[str, ArrayLike] = {"Row": scene.row_numbers[indices]}

    def add(name: str, values: ArrayLike) -> None:
        columns[f"{name} (column)" if name in columns or name in scores else name] = values

    if dataset.row_names is not None:
        named = dataset.source.roles.named("row_name") if dataset.source else ()
        add(next(iter(named), "Name"), dataset.row_names[indices])
    columns |= scores
    if dataset.is_outlier is not None:
        columns["Known outlier"] = dataset.is_outlier[indices]
    shown = [] if dataset.image_shape else scored_names(dataset)[:_MOST_FEATURES]
    for name in dict.fromkeys(filter(None, [colour_name(dataset), *shown])):
        add(name, _cells(dataset, name, indices, fills))
    return pd.DataFrame(columns)


def _cells(dataset: Dataset, name: str, rows: Ints, fills: bool) -> ArrayLike:
    """A column's values. A blank says what stood in for it, if the method ``fills`` blanks."""
    own = variable(dataset, name)
    blank = np.isnan(own.values[rows])
    if own.field.kind == "number" and not blank.any():
        return own.values[rows]
    texts = np.array([own.text(row) for row in rows], dtype=object)
    if fills and blank.any() and name in dataset.feature_names and own.field.kind != "category":
        used = replace(own, values=dataset.X[:, dataset.feature_names.index(name)])
        texts[blank] = f"blank, filled with {used.text(rows[blank][0])}"
    return texts
