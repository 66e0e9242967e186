"""The Christoffel scores that ``AutoChristoffel`` combines, fitted on a sample of the rows."""

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics.pairwise import euclidean_distances

from kicviz.arrays import Floats, Ints
from kicviz.records import Records
from kicviz.scoring.auto_blanks import Filler
from kicviz.scoring.auto_columns import Columns, tail_rank
from kicviz.scoring.auto_groups import KEEP, fit_groups
from kicviz.scoring.kernels import Gaussian
from kicviz.scoring.ordering import RowIndex
from kicviz.scoring.signal import left_out
from kicviz.scoring.solvers.gram import GramSolver
from kicviz.scoring.solvers.interface import regulariser_for

GROUPS = (1, 2, 3, 4, 6, 8, 12, 16)
RIDGES = (0.005, 0.07, 1.0)
_DISCRETE_FLOOR = 0.5
_SHAPE_KEEP = 0.95
_SHAPE_ROWS = 512
_SHAPE_C = 10.0
_SHAPE_NEIGHBOURS = 0.04
_CORRELATION_RIDGE = 0.002
_NORMAL_FENCE = 28.0  # The fence of 1 + z² for normal z, at about 5.2 standard deviations.


class AutoFit:
    """``bulk``, ``shape`` and the two checks. The rows of ``sample`` are in canonical order.

    Attributes
    ----------
    width : the number of coordinates.
    shape_rows : the rows of the sample that ``shape`` was fitted on.
    members : what was chosen for each score, by name.
    """

    def __init__(self, sample: Records, span: Floats, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self._columns = columns = Columns(sample, span, rng)
        placed = columns.place(sample.values)
        self._filler = Filler(evenly(placed, _SHAPE_ROWS), columns.discrete)
        X = self._filler.fill(placed)
        n, self.width = X.shape

        # Filled values vary too little. And a group may hold a single category: without a floor,
        # every other would be infinitely far from it.
        floor = np.isnan(placed).mean(axis=0) ** 2
        floor += _DISCRETE_FLOOR * columns.discrete * X.var(axis=0)
        by_column = np.asfortranarray(X)
        fits = [fit_groups(by_column, *pair, floor, rng) for pair in product(GROUPS, RIDGES)]
        self._groups = [groups for groups, _ in fits]
        bulk = np.array([scores for _, scores in fits])
        self._medians = np.median(bulk, axis=1, keepdims=True)
        bulk /= self._medians

        # In two dimensions the rows are dense enough to outline any shape by themselves.
        self._bulk_weight = weight = 0.1 if columns.planar else 0.5
        if columns.planar:
            self._fit_shape(X, np.arange(n))
        first = self._shape_left_out(X) if columns.planar else _bulk(bulk)
        sigma = self._fit_shape(
            X, np.flatnonzero(first <= np.quantile(first, _SHAPE_KEEP) * (1 + 1e-9))
        )

        self._correlation, correlation = fit_groups(
            by_column, 1, _CORRELATION_RIDGE, floor + 1e3 * columns.discrete, rng, keep=1
        )
        self._fence = float(fence(correlation[RowIndex(X).first]))
        self._column_fences = _column_fences(self._column_scores(sample.values))
        checks = self._checks(sample.values, correlation)
        self._held_out = _combine(np.vstack([bulk, self._shape_left_out(X), *checks]), weight)
        self.members: dict[str, dict[str, float]] = {
            "bulk": {"weight": weight, "rows": math.ceil(KEEP * n), "fits": len(self._groups)},
            "shape": {"weight": 1 - weight, "rows": len(self.shape_rows), "sigma": sigma},
            "feature": {"columns": int(np.isfinite(self._column_fences).sum())},
            "correlation": {"fence": self._fence},
        }

    def place(self, values: Floats) -> Floats:
        return self._filler.fill(self._columns.place(values))

    def parts(self, values: Floats) -> Floats:
        """(members, m): each fit of ``bulk``, then ``shape``, ``feature`` and ``correlation``."""
        X = np.asfortranarray(self.place(values))
        bulk = np.array([groups.score(X) for groups in self._groups]) / self._medians
        checks = self._checks(values, self._correlation.score(X))
        return np.vstack([bulk, self._shape_scores(X), *checks])

    def score(self, values: Floats) -> Floats:
        return _combine(self.parts(values), self._bulk_weight)

    def held_out(self, _sample: Floats) -> Floats:
        """The sample's scores, each as if its row had been left out of every fit."""
        return self._held_out

    def shape_weights(self, values: Floats) -> Floats:
        return self._shape.weights(self.place(values))

    def _fit_shape(self, X: Floats, kept: Ints) -> float:
        """Return σ: the radius within which the median row finds a set share of the rest."""
        self.shape_rows = evenly(kept, _SHAPE_ROWS)
        rows = X[self.shape_rows]
        k = min(max(round(_SHAPE_NEIGHBOURS * len(rows)), 10), len(rows) - 1)
        radii = np.partition(euclidean_distances(rows), k, axis=1)[:, k]
        # Among many equal rows the radius is zero.
        sigma = max(float(np.median(radii)), 0.03 * math.sqrt(max(X.var(axis=0).sum(), 1)))
        regulariser = regulariser_for(len(rows), _SHAPE_C)
        self._shape = GramSolver(rows, Gaussian.suited_to(rows, sigma), regulariser)
        return sigma

    def _shape_scores(self, X: Floats) -> Floats:
        return self._shape.phi(X) * (len(self.shape_rows) / self._shape.rho)

    def _shape_left_out(self, X: Floats) -> Floats:
        scores = self._shape_scores(X)
        scores[self.shape_rows] = left_out(scores[self.shape_rows])
        return scores

    def _checks(self, values: Floats, correlation: Floats) -> tuple[Floats, Floats]:
        feature = (self._column_scores(values) / self._column_fences).max(axis=1, initial=1)
        return feature, np.maximum(correlation / self._fence, 1)

    def _column_scores(self, values: Floats) -> Floats:
        """IC of degree 1 on each number alone: 1 + z²."""
        return 1 + np.fmax(self._columns.standard(values) ** 2, 0)


def evenly(rows: NDArray[Any], most: int) -> NDArray[Any]:
    """At most ``most`` of ``rows``, evenly spaced, so that a run of equal rows keeps its share."""
    return rows if len(rows) <= most else rows[np.arange(most) * len(rows) // most]


def fence(scores: Floats) -> Floats:
    """For each column, as many times above its 98th percentile as that is above its median.

    The longer a score's ordinary tail, the farther out its fence.
    """
    ascending, n = np.sort(scores, axis=0), len(scores)
    return ascending[tail_rank(n)] ** 2 / ascending[n // 2]


def _bulk(fits: Floats) -> Floats:
    return np.sqrt(fits).mean(axis=0) ** 2


def _combine(parts: Floats, weight: float) -> Floats:
    shape, feature, correlation = parts[-3:]
    return _bulk(parts[:-3]) ** weight * shape ** (1 - weight) * (feature * correlation) ** 2


def _column_fences(scores: Floats) -> Floats:
    """No fence is nearer than a normal column's. A column that is nearly constant has none."""
    own = fence(scores)
    fences = np.where(own > 1, np.maximum(own, _NORMAL_FENCE), np.inf)
    # Among many columns, most rows may pass some fence. Then all the fences move out together.
    worst = (scores / fences).max(axis=1, initial=1 / _NORMAL_FENCE)
    return fences * max(1.0, float(fence(worst)))
