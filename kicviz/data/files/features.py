"""Columns as numbers: measurements, categories, dates and known-outlier labels."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from kicviz.arrays import Bools, Floats
from kicviz.data.files.columns import TRUE, Column
from kicviz.data.files.overrule import fold
from kicviz.data.files.roles import OUTLIER_WORDS
from kicviz.data.files.table import Table, as_text
from kicviz.data.files.wording import count, listing, quote, quote_all
from kicviz.errors import KicvizError

MOST_CATEGORIES = 50
_MOST_STRAY_NOTES = 8


def encode(column: Column, like: Column) -> dict[str, Floats]:
    """The features of a column, made as for ``like``: itself, or its match in the training file.

    Dates become days since 1970, and each category becomes a feature of zeros and ones.
    """
    if like.kind == "dates":
        return {like.name: _days(column)}
    if not _is_categorical(like):
        return {like.name: column.values}
    known = sorted(like.categories[0], key=fold)
    if len(known) > MOST_CATEGORIES:
        raise KicvizError(
            f"{quote(like.name)} cannot be a feature: it is text with {len(known):,} different "
            f"values, and the limit is {MOST_CATEGORIES}."
        )
    names, places = column.categories
    own = {fold(name): place for place, name in enumerate(names)}
    return {
        f"{like.name} = {name}": np.where(places < 0, np.nan, places == own.get(fold(name), -2))
        for name in known
    }


def _is_categorical(column: Column) -> bool:
    """Text with some numbers in it, once made a feature, is a number column with many strays."""
    return column.kind == "text" and not is_mixed(column)


def is_mixed(column: Column) -> bool:
    """Whether a column of text holds enough numbers to have been meant as a number column."""
    return column.kind == "text" and 20 * np.isfinite(column.values).sum() >= len(column.strays)


def _days(column: Column) -> Floats:
    text = pc.utf8_trim_whitespace(as_text(column.cells)).to_pandas()
    dates = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
    unread = np.flatnonzero(dates.isna().to_numpy() & (column.categories[1] >= 0))
    if len(unread):
        raise KicvizError(
            f"To be a feature, {quote(column.name)} needs dates written like 2024-01-31, not "
            f"{quote(text[unread[0]])} (row {unread[0] + 1})."
        )
    return ((dates - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)).to_numpy(np.float64)


def stray_notes(table: Table, pairs: Sequence[tuple[Column, Column]]) -> list[str]:
    """Name the cells of number columns that are no numbers. Pairs are as for ``encode``."""
    affected = [
        column
        for column, like in pairs
        if len(column.strays) and like.kind != "dates" and not _is_categorical(like)
    ]
    notes = []
    for column in affected[:_MOST_STRAY_NOTES]:
        first = column.strays[:5].tolist()
        cells = listing([f"{quote(column.cells[i].as_py())} in {table.place(i)}" for i in first])
        more = f" and {len(column.strays) - 5:,} more" if len(column.strays) > 5 else ""
        notes.append(f"Not a usable number in {quote(column.name)}, so missing: {cells}{more}.")
    if rest := affected[_MOST_STRAY_NOTES:]:
        places = [f"{quote(column.name)} in {table.place(column.strays[0])}" for column in rest]
        notes.append(f"Such cells are also in {count(len(rest), 'column')}: {listing(places)}.")
    return notes


def read_labels(column: Column, outlier_value: str | None) -> tuple[Bools, str, list[str]]:
    """Which rows are known outliers, the value that marks them, and notes."""
    names, places = column.categories
    if not names:
        raise KicvizError(f"The label column {quote(column.name)} is empty.")
    counts = np.bincount(places[places >= 0])
    keys = [_key(name) for name in names]
    if outlier_value is not None:
        key = _key(outlier_value)
        if key not in keys:
            raise KicvizError(
                f"The label column {quote(column.name)} has no value {quote(outlier_value)}: "
                f"only {quote_all(names)}."
            )
    elif len(set(keys)) > 2:
        raise KicvizError(
            f"The label column {quote(column.name)} has {len(names):,} values "
            f"({quote_all(names, 4)}). Set the outlier value to the one that marks an outlier."
        )
    else:
        sizes = {
            key: sum(n for own, n in zip(keys, counts, strict=True) if own == key) for key in keys
        }
        marks = [key for key in sizes if key in (*OUTLIER_WORDS, *TRUE, "1")]
        if len(marks) == 1 and "-1" not in keys:
            key = marks[0]
        elif len(sizes) == 1 and (places >= 0).all():
            key = "1"  # Every row has the same value, and so none stands out.
        else:
            key = min(sorted(sizes), key=sizes.__getitem__)
    is_outlier = np.isin(places, [place for place, own in enumerate(keys) if own == key])
    value = names[keys.index(key)] if key in keys else key
    note = (
        f"Label: {quote(column.name)}, where {quote(value)} marks "
        f"{count(int(is_outlier.sum()), 'known outlier')}."
    )
    if unlabelled := int((places < 0).sum()):
        note += f" Rows with no label ({unlabelled:,}) count as ordinary."
    return is_outlier, value, [note]


def _key(value: str) -> str:
    """One spelling for 1, 1.0 and " 1"."""
    try:
        return f"{float(value.replace(',', '.')):.15g}"
    except ValueError:
        return fold(value)
