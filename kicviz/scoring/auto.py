"""A combination of Christoffel scores that needs no settings and sees no labels."""

import math
from functools import cached_property
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.records import Records
from kicviz.scoring import auto_members as members
from kicviz.scoring.auto_suggestion import suggest
from kicviz.scoring.auto_views import Views
from kicviz.scoring.base import RecordScorer, Scorer
from kicviz.scoring.memory import in_blocks, require_memory
from kicviz.scoring.ordering import canonical_order
from kicviz.scoring.signal import all_alike

_MOST_ROWS, _FEWEST_ROWS = 4096, 64
_MOST_VALUES = 2**23


class AutoChristoffel(RecordScorer):
    """Score points by √(bulk · shape), raised where one feature or one correlation is far out.

    ``bulk`` is KIC of degree 1 on the most ordinary half of the rows, found by repeated filtering.
    ``shape`` is KIC-RBF on the 80% that ``bulk`` finds most ordinary, with σ from the spacing of
    the rows. Two checks each multiply the score by max(1, q / fence)²: ``feature``, IC of degree 1
    on the column that is farthest past its fence, and ``correlation``, a barely regularised KIC of
    degree 1. With one or two features, ``shape`` sees all rows and takes nine tenths of the weight.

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
    _recipe = members.Recipe()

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

    def _fit_records(self, records: Records) -> Floats:
        self._levels = [
            np.arange(len(field.categories)) if field.kind == "category" else None
            for field in records.fields
        ]
        known = (column[~np.isnan(column)] for column in records.values.T)
        self._fills = np.array([np.sort(c)[len(c) // 2] if len(c) else 0.0 for c in known])
        return self._fit(self._as_numbers(records))

    def _score_records(self, records: Records) -> Floats:
        return self._score(self._as_numbers(records))

    def _as_numbers(self, records: Records) -> Floats:
        filled = np.where(np.isnan(records.values), self._fills, records.values)
        pairs = zip(filled.T[:, :, None], self._levels, strict=True)
        return np.hstack([c if at is None else c == at for c, at in pairs], dtype=np.float64)

    def _fit(self, X: Floats) -> Floats:
        self.__dict__.pop("_suggestion", None)
        with np.errstate(over="ignore"):
            span = X.max(axis=0) - X.min(axis=0).astype(np.float64)
        if not np.isfinite(span).all():
            raise KicvizError("The values are too large: their differences overflow. Scale them.")
        sample, recipe = self._draw_sample(X), self._recipe
        self._views = views = Views(sample, span)

        # In one or two dimensions the rows are dense enough to outline any shape by themselves.
        planar = views.varying <= 2
        self._bulk_weight = 0.1 if planar else 0.5
        self._bulk, order = members.fit_bulk(views, sample, recipe)
        kept = order if planar else order[: max(2, int(recipe.shape_keep * len(order)))]
        view = views.softened if planar else views.squashed
        self._shape, sigma = members.fit_shape(view, sample, kept, recipe)
        self._correlation, self._fence = members.fit_correlation(views, sample, recipe)
        self._column_fences = members.column_fences(views, sample, recipe)
        self._describe(sigma)

        scores = self._score(X)
        if reason := all_alike(scores):
            self._note(reason)
        return scores

    def _draw_sample(self, X: Floats) -> Floats:
        n, p = X.shape
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        size = min(_MOST_ROWS, max(_MOST_VALUES // p, _FEWEST_ROWS))
        if size < n:
            self._note(f"Auto was fitted on {size:,} rows drawn at random, and scored all {n:,}.")
        self._sampled = members.evenly(canonical_order(X, int(seed)), size)
        self._sample = np.asarray(X[self._sampled], dtype=np.float64)
        return self._sample

    def _describe(self, sigma: float) -> None:
        bulk, shape, weight = len(self._bulk.rows), len(self._shape.rows), self._bulk_weight
        self.members_: dict[str, dict[str, float]] = {
            "bulk": {"weight": weight, "rows": bulk},
            "shape": {"weight": 1 - weight, "rows": shape, "sigma": sigma},
            "feature": {"columns": int(np.isfinite(self._column_fences).sum())},
            "correlation": {"fence": self._fence},
        }
        self.summary_ = (
            f"Auto combines KIC of degree 1 on {bulk:,} rows (weight {weight:g}) with KIC-RBF at "
            f"σ = {sigma:.2g} on {shape:,} rows (weight {1 - weight:g}), and checks for an extreme "
            "feature or a broken correlation."
        )

    def _combine(self, Z: Floats, bulk: Floats, shape: Floats, correlation: Floats) -> Floats:
        feature = (members.column_scores(self._views, Z) / self._column_fences).max(axis=1)
        excess = np.maximum(feature, 1) * np.maximum(correlation / self._fence, 1)
        return bulk**self._bulk_weight * shape ** (1 - self._bulk_weight) * excess**2

    def _score(self, Z: Floats) -> Floats:
        fits = self._bulk, self._shape, self._correlation
        return in_blocks(lambda block: self._combine(block, *(fit(block) for fit in fits)), Z, 1)

    def _held_out_scores(self) -> Floats:
        fits = self._bulk, self._shape, self._correlation
        scores = self.decision_scores_.copy()
        held_out = (fit.held_out(fit(self._sample)) for fit in fits)
        scores[self._sampled] = self._combine(self._sample, *held_out)
        return scores
