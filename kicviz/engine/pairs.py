"""Two columns as a picture, and the pairs of columns on which given rows stand out best."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from kicviz.arrays import Bools, Floats, Ints, fingerprint
from kicviz.data.dataset import Dataset
from kicviz.engine import jobs
from kicviz.engine.axes import Axis
from kicviz.engine.landscape import STRAY_SHARE, Exact
from kicviz.engine.maps import MOST_DRAWN, Map, pair_map, sample_rows
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.plane import View
from kicviz.engine.variables import scored_names, variable
from kicviz.stopping import checkpoint

Names = tuple[str, str]

_SEARCHED_ROWS = 2_000
_SEARCHED_COLUMNS = 200
_SEARCHED_PAIRS = 60
_NEIGHBOUR = 3


@dataclass(frozen=True, eq=False)
class Pair:
    """A picture of ``rows``: every marked one, and at most 50,000 others. They rise.

    Rows are positions in ``Dataset.X``. ``marked`` and ``landscape.outside`` run along ``rows``.
    """

    map: Map
    rows: Ints
    marked: Bools
    landscape: Exact

    @property
    def exposed(self) -> Ints:
        """The marked rows that lie outside the line."""
        return self.rows[self.marked & self.landscape.outside]

    def surface(self, view: View, size: int) -> Floats:
        return jobs.run(None, lambda: self.landscape.surface(view, size), jobs.SMALL)


_pairs: Memo[Pair] = Memo(120 * MEGABYTE)
_best: Memo[list[Names]] = Memo(2 * MEGABYTE)


def pair(key: str, dataset: Dataset, names: Names, marked: Ints) -> Pair:
    """The level sets of a fit on two columns, without the ``marked`` rows.

    ``key`` names the data set in the caches, as a scene's does.
    """

    def compute() -> Pair:
        plane = pair_map(dataset, *names)
        return pair_on(plane, sample_rows(plane.points, MOST_DRAWN), marked)

    lane = jobs.lane_for(dataset.X[:, :2])
    return _pairs.get((key, names, fingerprint(np.sort(marked))), compute, lane)


def pair_on(plane: Map, rows: Ints, marked: Ints, kind: type[Exact] = Exact) -> Pair:
    """The picture of ``rows`` and the ``marked`` rows, on a map that has axes."""
    rows = np.union1d(rows, marked).astype(np.intp)
    points, is_marked = plane.points[rows], np.isin(rows, marked)
    units = [_unit(own, is_marked, axis) for own, axis in zip(points.T, plane.axes, strict=True)]
    return Pair(plane, rows, is_marked, kind(points, is_marked, np.array(units)))


def best_pairs(
    key: str,
    dataset: Dataset,
    marked: Ints,
    *,
    count: int = 3,
    rows: Ints | None = None,
    column: str | None = None,
) -> list[Names]:
    """Up to ``count`` pairs that together show ``rows`` farthest from the unmarked rows.

    ``rows`` are all the ``marked`` ones by default. If a ``column`` is named, it is every pair's y.
    Each pair is the one that adds most to those before it. Data with one column has no pair.
    """
    shown = np.sort(marked if rows is None else rows)

    def compute() -> list[Names]:
        found = dict(_exposures(dataset, np.union1d(marked, shown), shown, column))
        chosen: list[Names] = []
        seen = np.zeros(len(shown))
        while found and len(chosen) < count:
            # The small second term prefers a pair that is good in itself, once little is left.
            gains = {n: np.maximum(own, seen).sum() + 0.02 * own.sum() for n, own in found.items()}
            chosen.append(max(gains, key=gains.__getitem__))
            seen = np.maximum(seen, found.pop(chosen[-1]))
        return chosen

    return _best.get((key, fingerprint(np.sort(marked), shown), count, column), compute, jobs.SMALL)


def _unit(places: Floats, marked: Bools, axis: Axis) -> float:
    """The ordinary rows' spread, but no less than a picture can show, nor more than a category."""
    spread = max(float(np.std(places if marked.all() else places[~marked])), np.ptp(places) / 40)
    if axis.field.kind == "category":
        spread = min(spread, max(0.5 / axis.spread, np.ptp(places) / 120))
    return spread or 1.0


def _exposures(
    dataset: Dataset, marked: Ints, shown: Ints, column: str | None
) -> Iterator[tuple[Names, Floats]]:
    """For likely pairs, how surely each of ``shown`` would lie outside the line, from 0 to 1.

    The distance to the third nearest ordinary row stands in for the fit, which is much slower.
    """
    others = np.setdiff1d(np.arange(len(dataset.X)), marked)
    if len(others) <= _NEIGHBOUR:
        others = np.arange(len(dataset.X))
    others = others[sample_rows(dataset.X[others], _SEARCHED_ROWS)]
    rows = np.concatenate([shown, others])
    is_shown = np.arange(len(rows)) < len(shown)

    places = {}
    for name in dict.fromkeys([*scored_names(dataset, context=True), *filter(None, [column])]):
        checkpoint()
        own = variable(dataset, name)
        axis = Axis.of(own)
        at = axis.place(own.values[rows])
        places[name] = (at - at[~is_shown].mean()) / _unit(at, is_shown, axis)
    # A column with two values makes a poor axis.
    rich = [name for name, at in places.items() if name == column or len(np.unique(at)) > 2]
    names = rich if len(rich) >= 2 else list(places)
    Z = np.column_stack([places[name] for name in names])

    for i, j in _likely_pairs(Z, is_shown, names.index(column) if column else None):
        checkpoint()
        points = Z[:, [i, j]]
        nearest = min(_NEIGHBOUR, len(others) - 1)
        gaps = KDTree(points[~is_shown]).query(points, [nearest, nearest + 1])[0]
        usual = np.quantile(gaps[~is_shown, 1], 1 - STRAY_SHARE)  # Each is its own nearest.
        ratio = (gaps[is_shown, 0] / max(usual, 0.05)) ** 4
        yield (names[i], names[j]), ratio / (1 + ratio)


def _likely_pairs(Z: Floats, is_shown: Bools, fixed: int | None) -> Sequence[tuple[int, int]]:
    """The pairs of columns that put the shown rows farthest outside the others' ellipse."""
    shown, others = Z[is_shown], Z[~is_shown]
    unusual = np.argsort(-np.minimum(shown**2, 16).sum(axis=0), kind="stable")
    columns = np.sort(unusual[:_SEARCHED_COLUMNS]).tolist()
    pairs = list(combinations(columns, 2))
    if fixed is not None:
        pairs = [(other, fixed) for other in columns if other != fixed]
    if len(pairs) <= _SEARCHED_PAIRS:
        return pairs
    i, j = np.transpose(pairs)
    used, where = np.unique([i, j], return_inverse=True)
    products = others[:, used].T @ others[:, used] / len(others)
    r = products[tuple(where.reshape(2, -1))].clip(-0.999, 0.999).astype(np.float32)
    x, y = shown.astype(np.float32)[:, i], shown.astype(np.float32)[:, j]
    squared = (x * x - 2 * r * x * y + y * y) / (1 - r * r)
    exposure = 1 - 1 / (1 + (squared / 10) ** 2)
    # Rows that the pairs so far expose count for less, so that the list does not repeat itself.
    chosen: list[int] = []
    weights = np.ones(len(shown), np.float32)
    for _ in range(_SEARCHED_PAIRS):
        gains = weights @ exposure
        gains[chosen] = -1
        chosen.append(int(gains.argmax()))
        weights *= 1 - 0.3 * exposure[:, chosen[-1]]
    return [pairs[place] for place in chosen]
