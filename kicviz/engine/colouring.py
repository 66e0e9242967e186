"""Which colour group each row belongs to. Colours never touch the scores."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from kicviz.arrays import Ints
from kicviz.data.dataset import Dataset
from kicviz.engine.variables import Variable, colour_name, variable

# What points can be coloured by, beside a column's name.
SCORE, LABEL, NOTHING = ":score", ":label", ":none"

MOST_GROUPS = 10
BINS = 5


@dataclass(frozen=True)
class Colouring:
    """``groups[i]`` is the position in ``names`` of the i-th row's group.

    ``ordered`` groups are ranges that rise. With a ``rest``, the last one is blanks and rare names.
    """

    groups: Ints
    names: tuple[str, ...] = ()
    title: str = ""
    ordered: bool = False
    rest: bool = False


def default_colour(dataset: Dataset) -> str:
    """The column that has the role, or else the known label."""
    return colour_name(dataset) or (NOTHING if dataset.is_outlier is None else LABEL)


def colouring(dataset: Dataset, rows: Ints, by: str | None = None) -> Colouring:
    """Group ``rows`` of ``dataset.X``. Many numbers are binned, and rare names merge."""
    by = by or default_colour(dataset)
    if by == LABEL and dataset.is_outlier is not None:
        return Colouring(dataset.is_outlier[rows].astype(np.intp), ("inlier", "known outlier"))
    if by in (SCORE, LABEL, NOTHING):
        return Colouring(np.zeros(len(rows), dtype=np.intp))

    own = variable(dataset, by)
    values = own.values  # Of all rows, so that every picture has the same groups.
    blank = np.isnan(values)
    distinct, counts = np.unique(values[~blank], return_counts=True)
    fits = len(distinct) + blank.any() <= MOST_GROUPS
    if ordered := not fits and own.field.kind != "category":
        edges = np.unique(np.quantile(values[~blank], np.linspace(0, 1, BINS + 1), method="lower"))
        groups = np.searchsorted(edges[1:-1], values)
        names = [f"{low} to {high}" for low, high in pairwise(_texts(own, edges, 4))]
        left = blank
    else:
        kept = np.sort(distinct[np.argsort(-counts, kind="stable")[: MOST_GROUPS - (not fits)]])
        groups, left = np.searchsorted(kept, values), ~np.isin(values, kept)
        names = _texts(own, kept, 10)
    if rest := bool(left.any()):
        groups[left] = len(names)
        names.append("blank" if blank[left].all() else "other")
    return Colouring(groups[rows], tuple(names), by, ordered, rest)


def _texts(own: Variable, values: np.ndarray, digits: int) -> list[str]:
    """Numbers are rounded to ``digits``, if they still differ."""
    rounded = np.array([float(f"{value:.{digits}g}") for value in values])
    if own.field.kind == "number" and len(set(rounded)) == len(values):
        values = rounded
    return [replace(own, values=values).text(place) for place in range(len(values))]
