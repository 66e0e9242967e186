"""A combination of Christoffel scores that needs no settings and sees no labels."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics.pairwise import euclidean_distances
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from kicviz.arrays import Floats, Ints
from kicviz.scoring.base import Scorer
from kicviz.scoring.kernels import Gaussian, Polynomial
from kicviz.scoring.memory import in_blocks, require_memory
from kicviz.scoring.ordering import canonical_order, order_by_score
from kicviz.scoring.signal import all_alike, left_out
from kicviz.scoring.solvers.choice import fit_solver
from kicviz.scoring.solvers.interface import Solver, regulariser_for
from kicviz.scoring.suggestion import evenly, suggest
from kicviz.scoring.views import Views

MOST_ROWS = 4096
MOST_VALUES = 2**23

_BULK_KEEP, _BULK_PASSES, _BULK_RIDGE = 0.5, 3, 0.005
_SHAPE_KEEP, _SHAPE_ROWS, _SHAPE_C, _NEIGHBOURS = 0.8, 512, 10.0, 0.04
_CORRELATION_RIDGE = 0.002
_TAIL = 0.98
_NORMAL_FENCE = 28.0  # The fence of 1 + z² for normal z: about 5.2 standard deviations.


@dataclass(frozen=True)
class _Fit:
    """KIC on the sample's ``rows``, in the coordinates (view(x) - centre) / unit."""

    view: Callable[[Floats], Floats]
    centre: Floats
    unit: Floats | float
    rows: Ints
    solver: Solver

    def place(self, X: Floats) -> Floats:
        return (self.view(X) - self.centre) / self.unit

    def __call__(self, X: Floats) -> Floats:
        return self.at(self.place(X))

    def at(self, placed: Floats) -> Floats:
        return self.solver.phi(placed) * (len(self.rows) / self.solver.rho)

    def held_out(self, scores: Floats) -> Floats:
        """The sample's ``scores``, with each row of this fit scored as if left out of it."""
        scores = scores.copy()
        scores[self.rows] = left_out(scores[self.rows])
        return scores


class AutoChristoffel(Scorer):
    """Score points by √(bulk · shape), raised where one feature or one correlation is far out.

    ``bulk`` is KIC of degree 1, filtered three times down to the most ordinary half of the rows.
    ``shape`` is KIC-RBF on the 80% that ``bulk`` finds most ordinary, with σ from the spacing of
    the rows. Two checks each multiply the score by max(1, q / fence)²: ``feature``, the largest IC
    of degree 1 on any single column, and ``correlation``, a barely regularised KIC of degree 1.
    With one or two features, ``shape`` sees all rows and takes nine tenths of the weight.

    The columns are rescaled inside, so their units do not matter.

    Parameters
    ----------
    contamination : float in (0, 0.5], the share of rows that ``predict`` should flag.
    novelty : bool. Take the threshold from leave-one-out scores, as new rows need.
    random_state : the seed that draws the rows to fit on, when there are too many to use all.

    Attributes
    ----------
    members_ : for each of the four scores, by name, what was chosen for it.
    summary_ : the same in one line.
    suggestion_ : the single KIC that best agrees with this one, for X as it was given: ``method``
        (``"kic"`` or ``"rbf"``), ``C``, ``keep``, and ``degree`` or ``sigma``. Found on first use.
    decision_scores_, threshold_, offset_, notes_ : as for every estimator here.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(200, 5))
    >>> X[17, 3] = 9.0
    >>> int(AutoChristoffel().fit(X).decision_scores_.argmax())
    17
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        **Scorer._parameter_constraints,
        "random_state": ["random_state"],
    }
    _dtypes = (np.float64, np.float32)

    def __init__(
        self,
        contamination: float = 0.1,
        novelty: bool = False,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.contamination = contamination
        self.novelty = novelty
        self.random_state = random_state

    @property
    def suggestion_(self) -> dict[str, Any]:
        check_is_fitted(self)
        return dict(self._suggestion)

    @cached_property
    def _suggestion(self) -> dict[str, Any]:
        scores = self._held_out_scores()[self._sampled]
        return suggest(self._sample, scores, len(self.decision_scores_))

    def ridge_weights(self, X: ArrayLike) -> Floats:
        """The ridge weights of ``shape``, (m, n). Rows outside its fit have weight zero."""
        Z = self._queries(X)
        shape = (len(Z), len(self.decision_scores_))
        require_memory(3 * math.prod(shape), f"Weighting {len(Z):,} rows", "Ask for fewer at once.")
        theta = np.zeros(shape)
        theta[:, self._sampled[self._shape.rows]] = self._shape.solver.weights(self._shape.place(Z))
        return theta

    def _fit(self, X: Floats) -> Floats:
        vars(self).pop("_suggestion", None)
        n, p = X.shape
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        size = min(MOST_ROWS, max(MOST_VALUES // p, 64))
        self._sampled = evenly(canonical_order(X, int(seed)), size)
        self._sample = sample = np.asarray(X[self._sampled], dtype=np.float64)
        self._views = views = Views(sample, X.max(axis=0) - X.min(axis=0).astype(np.float64))
        if size < n:
            self._note(
                f"Auto was fitted on {size:,} rows drawn at random, and then scored all {n:,}."
            )

        # In one or two dimensions the rows are dense enough to outline any shape by themselves.
        planar = views.varying <= 2
        self._bulk_weight = 0.1 if planar else 0.5
        self._bulk, order = _fit_bulk(views, sample)
        kept = order if planar else order[: max(2, int(_SHAPE_KEEP * len(order)))]
        view = views.softened if planar else views.squashed
        self._shape, sigma = _fit_shape(view, sample, evenly(np.sort(kept), _SHAPE_ROWS))
        self._correlation = _fit_correlation(views, sample)
        solver = self._correlation.solver
        self._fence = float(_fence(left_out(solver.training_phi * (len(sample) / solver.rho))))
        self._column_fences = _column_fences(views, sample)

        scores = self._score(X)
        if reason := all_alike(scores):
            self._note(reason)
        self._describe(sigma)
        return scores

    def _describe(self, sigma: float) -> None:
        bulk, shape, weight = len(self._bulk.rows), len(self._shape.rows), self._bulk_weight
        self.members_: dict[str, dict[str, float]] = {
            "bulk": {"weight": weight, "rows": bulk, "degree": 1},
            "shape": {"weight": 1 - weight, "rows": shape, "sigma": sigma, "C": _SHAPE_C},
            "feature": {"columns": int(np.isfinite(self._column_fences).sum())},
            "correlation": {"fence": self._fence},
        }
        self.summary_ = (
            f"Auto combines KIC of degree 1 on {bulk:,} ordinary rows ({weight:.0%}) with KIC-RBF "
            f"at σ = {sigma:.2g} on {shape:,} ({1 - weight:.0%}), and checks for an extreme "
            "feature or a broken correlation."
        )

    def _combine(self, Z: Floats, bulk: Floats, shape: Floats, correlation: Floats) -> Floats:
        scores = bulk**self._bulk_weight * shape ** (1 - self._bulk_weight)
        feature = (_column_scores(self._views, Z) / self._column_fences).max(axis=1)
        return scores * (np.maximum(feature, 1) * np.maximum(correlation / self._fence, 1)) ** 2

    def _score(self, Z: Floats) -> Floats:
        fits = self._bulk, self._shape, self._correlation
        return in_blocks(lambda block: self._combine(block, *(f(block) for f in fits)), Z, 32)

    def _held_out_scores(self) -> Floats:
        fits = self._bulk, self._shape, self._correlation
        scores = self.decision_scores_.copy()
        held_out = (fit.held_out(fit(self._sample)) for fit in fits)
        scores[self._sampled] = self._combine(self._sample, *held_out)
        return scores


def _fit_linear(
    view: Callable[[Floats], Floats], seen: Floats, rows: Ints, unit: float, rho: float
) -> _Fit:
    centre = seen[rows].mean(axis=0)
    solver = fit_solver("auto", (seen[rows] - centre) / unit, Polynomial(1), lambda _: rho, 0)
    return _Fit(view, centre, unit, rows, solver)


def _fit_bulk(views: Views, sample: Floats) -> tuple[_Fit, Ints]:
    """The filtered fit, and the sample's rows from the most ordinary to the least."""
    seen = views.softened(sample)
    unit = math.sqrt(seen.var(axis=0).sum()) or 1.0
    rows = np.arange(len(seen))
    for _ in range(_BULK_PASSES + 1):
        # The 50 guards a fit on few rows against their chance correlations.
        rho = _BULK_RIDGE * (len(rows) + 50)
        fit = _fit_linear(views.softened, seen, rows, unit, rho)
        order = order_by_score(fit.held_out(fit.at((seen - fit.centre) / unit)), sample)
        rows = np.sort(order[: max(2, math.ceil(_BULK_KEEP * len(order)))])
    return fit, order


def _fit_shape(view: Callable[[Floats], Floats], sample: Floats, rows: Ints) -> tuple[_Fit, float]:
    """The fit, and its σ: the radius within which the median row finds 4% of the others."""
    seen = view(sample)
    centre, unit = seen.mean(axis=0), seen.std(axis=0)
    unit[unit == 0] = 1
    placed = (seen[rows] - centre) / unit
    k = min(max(round(_NEIGHBOURS * len(rows)), 10), len(rows) - 1)
    radii = np.partition(euclidean_distances(placed), k, axis=1)[:, k]
    sigma = max(float(np.median(radii)), 0.03 * math.sqrt(seen.shape[1]))
    kernel = Gaussian.suited_to(placed, sigma)
    solver = fit_solver("auto", placed, kernel, regulariser_for(len(rows), _SHAPE_C), 0)
    return _Fit(view, centre, unit, rows, solver), sigma


def _fit_correlation(views: Views, sample: Floats) -> _Fit:
    n, p = len(sample), views.varying
    seen = views.standard(sample)
    return _fit_linear(views.standard, seen, np.arange(n), math.sqrt(p), _CORRELATION_RIDGE * n / p)


def _column_scores(views: Views, X: Floats) -> Floats:
    """IC of degree 1 on each column alone is 1 + z²."""
    return 1 + views.robust(X) ** 2


def _column_fences(views: Views, sample: Floats) -> Floats:
    """No fence is nearer than a normal column's. A column that is nearly constant has none."""
    fences = _fence(_column_scores(views, sample))
    return np.where(fences > 1, np.maximum(fences, _NORMAL_FENCE), np.inf)


def _fence(scores: Floats) -> Floats:
    """For each column, as many times above the 98th percentile as that is above the median.

    The longer a score's ordinary tail, the farther out its fence. In small data the third highest
    score stands in for the percentile, so that one or two outliers cannot move it.
    """
    ascending, n = np.sort(scores, axis=0), len(scores)
    return ascending[max(min(int(_TAIL * n), n - 3), n // 2)] ** 2 / ascending[n // 2]
