"""A combination of Christoffel scores that needs no settings and sees no labels."""

import math
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.records import Records
from kicviz.scoring.auto_fit import AutoFit, evenly
from kicviz.scoring.auto_released import ReleasedFit, upgraded
from kicviz.scoring.auto_suggestion import suggest
from kicviz.scoring.base import RecordScorer
from kicviz.scoring.memory import blocks, in_blocks, require_memory
from kicviz.scoring.ordering import canonical_order
from kicviz.scoring.signal import all_alike
from kicviz.scoring.threads import one_blas_thread

_MOST_ROWS, _FEWEST_ROWS = 4096, 64
_MOST_VALUES = 2**23


class AutoChristoffel(RecordScorer):
    """Score rows by √(bulk · shape), raised where one feature or one correlation is far out.

    ``bulk`` averages 24 scores of degree 1. Each splits the rows into a few groups and measures a
    row from the nearest, so that a minority of ordinary rows is not odd. ``shape`` is KIC-RBF on
    the most ordinary 95% of the rows, with σ from the spacing of the rows. Two checks each
    multiply the score by max(1, q / fence)²: ``feature``, IC of degree 1 on the column that is
    farthest past its fence, and ``correlation``, a barely regularised score of degree 1. With two
    features, ``shape`` takes nine tenths of the weight.

    The columns are rescaled inside, so their units do not matter.

    Parameters
    ----------
    contamination : float in (0, 0.5], the share of rows that ``predict`` should flag.
    novelty : bool. Take the threshold from leave-one-out scores, as new rows need.
    random_state : the seed that draws the rows to fit on, and those that start the groups.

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
        **RecordScorer._parameter_constraints,
        "random_state": ["random_state"],
    }
    _dtypes = (np.float64, np.float32)
    _model: AutoFit | ReleasedFit
    _suggestion: dict[str, Any] | None

    def __init__(
        self,
        contamination: float = 0.1,
        novelty: bool = False,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.contamination = contamination
        self.novelty = novelty
        self.random_state = random_state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(upgraded(state))

    @property
    def suggestion_(self) -> dict[str, Any]:
        check_is_fitted(self)
        if self._suggestion is None:
            X = self._sample
            scores = self._model.held_out(X)
            if isinstance(self._model, AutoFit) and (
                self._model.width > X.shape[1] or np.isnan(X).any()
            ):
                X = self._model.place(X)
            self._suggestion = suggest(X, scores, len(self.decision_scores_))
        return dict(self._suggestion)

    def ridge_weights(self, X: ArrayLike | Records) -> Floats:
        """The ridge weights of ``shape``, (m, n). Rows outside its fit have weight zero."""
        check_is_fitted(self)
        Z = X.values if isinstance(X, Records) else self._queries(X)
        shape = (len(Z), len(self.decision_scores_))
        require_memory(3 * math.prod(shape), f"Weighting {len(Z):,} rows", "Ask for fewer at once.")
        theta = np.zeros(shape)
        theta[:, self._sampled[self._model.shape_rows]] = self._model.shape_weights(Z)
        return theta

    def member_scores(self, records: Records) -> NDArray[np.float32]:
        """Internal. (n, members): each fit of ``bulk``, ``shape``, ``feature``, ``correlation``.

        All are positive, with long upper tails. The last two are 1 for a row inside their fences.
        """
        check_is_fitted(self)
        X, largest = records.values, np.finfo(np.float32).max
        scores = np.empty((len(X), len(self._model.parts(self._sample[:1]))), np.float32)
        with one_blas_thread():
            for block in blocks(len(X), self._model.width):
                scores[block] = np.minimum(self._model.parts(X[block]).T, largest)
        return scores

    def _fit_records(self, records: Records) -> Floats:
        X, seed = records.values, self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        low, high = (np.nan_to_num(f.reduce(X).astype(np.float64)) for f in (np.fmin, np.fmax))
        with np.errstate(over="ignore"):
            span = high - low
        if not np.isfinite(span).all():
            raise KicvizError("The values are too large: their differences overflow. Scale them.")
        # For ordering alone, a blank takes a value that a cell is unlikely to have.
        marked = np.where(np.isnan(X), low + span / math.e, X) if np.isnan(X.min()) else X
        self._sampled = evenly(canonical_order(marked, int(seed)), self._sample_size(*X.shape))
        self._sample = np.asarray(X[self._sampled], dtype=np.float64)
        self._suggestion = None
        with one_blas_thread():
            self._model = AutoFit(Records(records.fields, self._sample), span, int(seed))
        self.members_ = self._model.members
        self.summary_ = _summary(**self.members_)

        scores = self._score_records(records)
        if reason := all_alike(scores):
            self._note(reason)
        return scores

    def _sample_size(self, n: int, p: int) -> int:
        size = min(_MOST_ROWS, max(_MOST_VALUES // p, _FEWEST_ROWS))
        if size < n:
            self._note(f"Auto was fitted on {size:,} rows drawn at random, and scored all {n:,}.")
        return size

    def _score_records(self, records: Records) -> Floats:
        with one_blas_thread():
            return in_blocks(self._model.score, records.values, self._model.width)

    def _held_out_scores(self) -> Floats:
        scores = self.decision_scores_.copy()
        scores[self._sampled] = self._model.held_out(self._sample)
        return scores


def _summary(bulk: dict[str, float], shape: dict[str, float], **_: object) -> str:
    return (
        f"Auto combines {bulk['fits']} fits of degree 1 to groups of similar rows (weight "
        f"{bulk['weight']:g}) with KIC-RBF at σ = {shape['sigma']:.2g} on {shape['rows']:,} rows "
        f"(weight {shape['weight']:g}), and checks for an extreme feature or a broken correlation."
    )
