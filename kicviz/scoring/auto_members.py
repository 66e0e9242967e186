"""The four Christoffel scores that ``AutoChristoffel`` combines, and the constants behind them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from sklearn.metrics.pairwise import euclidean_distances

from kicviz.arrays import Floats, Ints
from kicviz.scoring.auto_views import Views
from kicviz.scoring.kernels import Gaussian, Polynomial
from kicviz.scoring.ordering import RowIndex, order_by_score
from kicviz.scoring.signal import left_out
from kicviz.scoring.solvers.choice import fit_solver
from kicviz.scoring.solvers.interface import Solver, regulariser_for

View = Callable[[Floats], Floats]

_NORMAL_FENCE = 28.0  # The fence of 1 + z² for normal z, at about 5.2 standard deviations.


@dataclass(frozen=True)
class Recipe:
    """The constants that were chosen on labelled data. ``benchmarks/auto.py`` varies them."""

    bulk_keep: float = 0.5
    bulk_passes: int = 3
    bulk_ridge: float = 0.005
    shape_keep: float = 0.8
    shape_rows: int = 512
    shape_C: float = 10.0
    shape_neighbours: float = 0.04
    correlation_ridge: float = 0.002
    tail: float = 0.98


@dataclass(frozen=True)
class Member:
    """KIC on the sample's ``rows``, in the coordinates (view(x) - centre) / unit."""

    view: View
    centre: Floats
    unit: Floats | float
    rows: Ints
    solver: Solver

    def __call__(self, X: Floats) -> Floats:
        return self.as_score(self.solver.phi(self.place(X)))

    def place(self, X: Floats) -> Floats:
        return (self.view(X) - self.centre) / self.unit

    def as_score(self, phi: Floats) -> Floats:
        return phi * (len(self.rows) / self.solver.rho)

    def held_out(self, scores: Floats) -> Floats:
        """The sample's ``scores``, with each row of this fit scored as if left out of it."""
        scores = scores.copy()
        scores[self.rows] = left_out(scores[self.rows])
        return scores


def evenly(rows: Ints, most: int) -> Ints:
    """At most ``most`` of ``rows``, evenly spaced, so that a run of equal rows keeps its share."""
    return rows if len(rows) <= most else rows[np.arange(most) * len(rows) // most]


def fit_bulk(views: Views, sample: Floats, recipe: Recipe) -> tuple[Member, Ints]:
    """Filtered KIC of degree 1, and the sample's rows from the most ordinary to the least."""
    seen = views.softened(sample)
    unit = math.sqrt(seen.var(axis=0).sum()) or 1.0
    # The first half is the one nearest the median: a fit on all rows would favour a tight clump.
    order = order_by_score((views.squashed(sample) ** 2).sum(axis=1), sample)
    for _ in range(recipe.bulk_passes):
        rows = np.sort(order[: max(2, math.ceil(recipe.bulk_keep * len(order)))])
        # The 50 guards a fit on few rows against their chance correlations.
        member = _fit_linear(views.softened, seen, rows, unit, recipe.bulk_ridge * (len(rows) + 50))
        scores = member.as_score(member.solver.phi((seen - member.centre) / unit))
        order = order_by_score(member.held_out(scores), sample)
    return member, order


def fit_shape(view: View, sample: Floats, kept: Ints, recipe: Recipe) -> tuple[Member, float]:
    """KIC-RBF, and its σ: the radius within which the median row finds a set share of the rest."""
    rows = evenly(np.sort(kept), recipe.shape_rows)
    seen = view(sample)
    centre, unit = seen.mean(axis=0), seen.std(axis=0)
    varying = np.ptp(seen, axis=0) > 0
    unit[~varying] = 1
    placed = (seen[rows] - centre) / unit
    k = min(max(round(recipe.shape_neighbours * len(rows)), 10), len(rows) - 1)
    radii = np.partition(euclidean_distances(placed), k, axis=1)[:, k]
    # Among many equal rows the radius is zero.
    sigma = max(float(np.median(radii)), 0.03 * math.sqrt(max(1, varying.sum())))
    regulariser = regulariser_for(len(rows), recipe.shape_C)
    solver = fit_solver("auto", placed, Gaussian.suited_to(placed, sigma), regulariser, 0)
    return Member(view, centre, unit, rows, solver), sigma


def fit_correlation(views: Views, sample: Floats, recipe: Recipe) -> tuple[Member, float]:
    """Barely regularised KIC of degree 1 on every row, and its fence among distinct rows."""
    n, p = len(sample), views.varying
    rho = recipe.correlation_ridge * n / p
    member = _fit_linear(views.standard, views.standard(sample), np.arange(n), math.sqrt(p), rho)
    held_out = member.held_out(member.as_score(member.solver.training_phi))
    return member, float(fence(held_out[RowIndex(sample).first], recipe.tail))


def column_scores(views: Views, X: Floats) -> Floats:
    """IC of degree 1 on each column alone: 1 + z²."""
    return 1 + views.robust(X) ** 2


def column_fences(views: Views, sample: Floats, recipe: Recipe) -> Floats:
    """No fence is nearer than a normal column's. A column that is nearly constant has none."""
    scores = column_scores(views, sample)
    own = fence(scores, recipe.tail)
    fences = np.where(own > 1, np.maximum(own, _NORMAL_FENCE), np.inf)
    # Among many columns, most rows may pass some fence. Then all the fences move out together.
    worst = np.maximum((scores / fences).max(axis=1), 1 / _NORMAL_FENCE)
    return fences * max(1.0, float(fence(worst, recipe.tail)))


def fence(scores: Floats, tail: float) -> Floats:
    """For each column, as many times above the quantile ``tail`` as that is above the median.

    The longer a score's ordinary tail, the farther out its fence. In small data the third highest
    score stands in for the quantile, so that one or two outliers cannot move it.
    """
    ascending, n = np.sort(scores, axis=0), len(scores)
    return ascending[max(min(int(tail * n), n - 3), n // 2)] ** 2 / ascending[n // 2]


def _fit_linear(view: View, seen: Floats, rows: Ints, unit: float, rho: float) -> Member:
    centre = seen[rows].mean(axis=0)
    solver = fit_solver("auto", (seen[rows] - centre) / unit, Polynomial(1), lambda _: rho, 0)
    return Member(view, centre, unit, rows, solver)
