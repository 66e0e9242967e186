"""What every estimator shares: checks on input, the threshold and scikit-learn's interface."""

import inspect
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OutlierMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from kicviz.arrays import Floats, Ints
from kicviz.errors import KicvizError, KicvizWarning
from kicviz.records import Records
from kicviz.scoring.ordering import TIE
from kicviz.scoring.sklearn_private import Interval, validate_parameters
from kicviz.scoring.threads import one_blas_thread
from kicviz.scoring.workers import without_workers

# Scores this close to the cut, relative to it, may be the cut's own, computed by another route.
_NEAR = 1e-4
_MOST_RESCORED = 32

_LIBRARIES = ("kicviz", "sklearn", "joblib")


class Scorer(OutlierMixin, BaseEstimator):
    """An outlier detector that scores its training rows and any new point.

    A subclass takes ``contamination`` and ``novelty``, declares the ranges of its other parameters
    in ``_parameter_constraints``, and implements ``_fit``, ``_score`` and ``_held_out_scores``.

    Attributes
    ----------
    decision_scores_ : (n,) the training rows' scores; higher is more outlying.
    threshold_ : the ``outlier_score`` above which ``predict`` flags a row. It lies just above
        the scores that tie with the cut to rounding, so that none of those is flagged.
    offset_ : ``-threshold_``, in the units of ``score_samples``.
    notes_ : every caveat of the fit. Each is also given as a ``KicvizWarning``.
    """

    contamination: float
    novelty: bool

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "contamination": [Interval(Real, 0, 0.5, closed="right")],
        "novelty": ["boolean"],
    }
    # Input of any other type is converted to the first.
    _dtypes: ClassVar[tuple[type, ...]] = (np.float64,)

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Fit on the rows of ``X``, shape (n, p). ``y`` is ignored."""
        self._check_parameters()
        rows = self._checked(X, reset=True)
        return self._fit_and_cut(
            len(rows), lambda: self._fit(rows), lambda some: self._score(rows[some])
        )

    def outlier_score(self, X: ArrayLike) -> Floats:
        """Score the rows of ``X``, shape (m, p). Higher is more outlying."""
        Z = self._queries(X)
        with self._threads():
            return self._score(Z)

    def score_samples(self, X: ArrayLike) -> Floats:
        """The negated ``outlier_score``: lower is more outlying."""
        return -self.outlier_score(X)

    def decision_function(self, X: ArrayLike) -> Floats:
        """``score_samples - offset_``: negative for outliers."""
        return self.score_samples(X) - self.offset_

    def predict(self, X: ArrayLike) -> Ints:
        """-1 for each outlier and +1 for each inlier."""
        return np.where(self.decision_function(X) < 0, -1, 1)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "offset_")

    def _fit_and_cut(
        self, n: int, fit: Callable[[], Floats], rescore: Callable[[Ints], Floats]
    ) -> Self:
        if n < 2:
            raise KicvizError("Fitting needs at least 2 rows, but the data has one row (1 sample).")
        self.notes_: list[str] = []
        with self._threads():
            self.decision_scores_ = fit()
            self.threshold_ = self._above_ties(self._threshold(), rescore)
        self.offset_ = -self.threshold_
        return self

    @contextmanager
    def _threads(self) -> Iterator[None]:
        """A caller's own kernel may not be safe to call from several threads."""
        own_kernel = callable(getattr(self, "kernel", None))
        with one_blas_thread(), without_workers() if own_kernel else nullcontext():
            yield

    def _threshold(self) -> float:
        reference = self._held_out_scores() if self.novelty else self.decision_scores_
        return float(np.quantile(reference, 1 - self.contamination))

    def _above_ties(self, cut: float, rescore: Callable[[Ints], Floats]) -> float:
        """Raise the cut by the rounding of the scores that lie on it, if any do.

        A solver may reach a row's score by one route in the fit and by another in a query. How far
        the two differ shows its rounding, which can be far more than ``TIE``.
        """
        scores = self.decision_scores_
        with np.errstate(invalid="ignore"):
            gaps = np.abs(scores - cut)
        near = np.flatnonzero(gaps < _NEAR * abs(cut))
        if len(near) == 0:
            return cut
        near = near[np.argsort(gaps[near])[:_MOST_RESCORED]]
        errors = np.abs(rescore(near) - scores[near])
        rounding = max(TIE * abs(cut), 4 * errors[errors < _NEAR * abs(cut)].max(initial=0))
        return float(cut + rounding) if gaps[near[0]] <= rounding else cut

    def _fit(self, X: Floats) -> Floats:
        """Fit on checked rows and return their scores."""
        raise NotImplementedError

    def _score(self, Z: Floats) -> Floats:
        """Score checked rows."""
        raise NotImplementedError

    def _held_out_scores(self) -> Floats:
        """The score that each training row would get from a fit without it."""
        raise NotImplementedError

    def _note(self, message: str) -> None:
        if message not in self.notes_:
            self.notes_.append(message)
            warnings.warn(message, KicvizWarning, stacklevel=_callers_level())

    def _check_parameters(self) -> None:
        try:
            validate_parameters(self)
        except ValueError as error:
            raise KicvizError(_one_line(error)) from None

    def _queries(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        return self._checked(X, reset=False)

    def _checked(self, X: ArrayLike, *, reset: bool) -> Floats:
        if reset:
            # A fit that fails must not leave the last one half replaced and still in use.
            self.__dict__.pop("offset_", None)
        try:
            rows = validate_data(
                self, X, reset=reset, dtype=list(self._dtypes), ensure_all_finite=False
            )
        except ValueError as error:
            raise KicvizError(_one_line(error)) from None
        except np.exceptions.DTypePromotionError:
            raise KicvizError("Every column must hold numbers, not dates or text.") from None
        require_finite(rows)
        return rows


class RecordScorer(Scorer):
    """A scorer that also takes categories, dates and blanks as they are.

    A subclass implements ``_fit_records`` and ``_score_records``, in place of ``_fit`` and
    ``_score``. A row's score must not depend on the rows that are scored with it.
    """

    def fit_records(self, records: Records) -> Self:
        self._check_parameters()
        self.__dict__.pop("offset_", None)
        self.n_features_in_ = len(records.fields)
        return self._fit_and_cut(
            len(records),
            lambda: self._fit_records(records),
            lambda some: self._score_records(records.take(some)),
        )

    def score_records(self, records: Records) -> Floats:
        check_is_fitted(self)
        return self._score_records(records)

    def _fit(self, X: Floats) -> Floats:
        return self._fit_records(Records.of_numbers(X))

    def _score(self, Z: Floats) -> Floats:
        return self._score_records(Records.of_numbers(Z))

    def _fit_records(self, records: Records) -> Floats:
        raise NotImplementedError

    def _score_records(self, records: Records) -> Floats:
        raise NotImplementedError


def require_finite(X: Floats) -> None:
    """Refuse NaN and infinity, and say where the first one is."""
    if np.isfinite(X.min()) and np.isfinite(X.max()):
        return
    row, column = np.unravel_index(np.argmin(np.isfinite(X)), X.shape)
    found = "NaN (a missing value)" if np.isnan(X[row, column]) else "infinity"
    raise KicvizError(f"The data contains {found} at X[{row}, {column}]. Fill it or drop the row.")


def _callers_level() -> int:
    """The ``stacklevel`` of the line that called kicviz, directly or through scikit-learn."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    return level


def _one_line(error: ValueError) -> str:
    """scikit-learn's message, without its line breaks and its copy of the data."""
    return " ".join(re.sub(r":?\n(array=)?\[.*\]\.?\n", ". ", str(error), flags=re.S).split())
