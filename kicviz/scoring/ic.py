"""The inverse Christoffel function."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
import scipy.linalg
from sklearn.utils._param_validation import Interval

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.scoring.base import Scorer
from kicviz.scoring.memory import describe_bytes, require_memory
from kicviz.scoring.moments import SumOfSquares, inverse_root, moment_sum, squared_lengths
from kicviz.scoring.monomials import Monomials, count_monomials, describe_count
from kicviz.scoring.orthogonal import OrthogonalPolynomials
from kicviz.scoring.signal import all_alike, left_out
from kicviz.scoring.whitening import Whitening

MOST_MONOMIALS = 10_000

# Arnoldi's process forms several candidates for each polynomial that it keeps.
_MOST_FOR_ARNOLDI = 1_000


class InverseChristoffel(Scorer):
    """Score points by q(x) = v(x)ᵀ M⁻¹ v(x), where M = (1/n) Σ v(xᵢ) v(xᵢ)ᵀ.

    v(x) holds the s monomials of degree at most ``degree``. The training rows' mean score is s,
    and no invertible affine map of the data changes a score. A singular M is replaced by its
    pseudo-inverse, with a warning. More than 10,000 monomials are refused.

    Parameters
    ----------
    degree : int, at least 1. Degree 1 gives one plus the squared Mahalanobis distance.
    contamination : float in (0, 0.5], the share of rows that ``predict`` should flag.
    novelty : bool. Take the threshold from leave-one-out scores, as new rows need.

    Attributes
    ----------
    n_monomials_, rank_ : the size s of M, and its rank.
    decision_scores_, threshold_, offset_, notes_ : as for every estimator here.

    Examples
    --------
    >>> model = InverseChristoffel(degree=1).fit([[-1.0], [0.0], [1.0]])
    >>> model.decision_scores_.round(6)
    array([2.5, 1. , 2.5])
    >>> model.outlier_score([[2.0]]).round(6)
    array([7.])
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        **Scorer._parameter_constraints,
        "degree": [Interval(Integral, 1, None, closed="left")],
    }

    def __init__(self, degree: int = 2, contamination: float = 0.1, novelty: bool = False) -> None:
        self.degree = degree
        self.contamination = contamination
        self.novelty = novelty

    def _fit(self, X: Floats) -> Floats:
        self.n_monomials_ = s = _checked_size(X.shape[1], self.degree)
        self._function, scores, values = _fit_polynomials(X, self.degree)
        self.rank_ = s if values is None else len(values)
        self._held_out = left_out(scores) * (1 - 1 / len(X)) if self.novelty else scores
        if values is not None and self.rank_ < s:
            self._note(
                f"IC's moment matrix is singular (rank {self.rank_} of {s}), so its pseudo-inverse "
                "is used, which can miss new outliers. Lower the degree or use KIC."
            )
            self._use_pseudo_inverse(X, values, scores)
        if reason := all_alike(scores):
            self._note(reason)
        return scores

    def _score(self, Z: Floats) -> Floats:
        return self._function(Z)

    def _held_out_scores(self) -> Floats:
        return self._held_out

    def _use_pseudo_inverse(self, X: Floats, values: Floats, scores: Floats) -> None:
        """Switch to M⁺ in the basis v, unless rounding spoils it, as it does far from the origin.

        All generalised inverses agree wherever v(x) is in the range of M, which includes the
        training rows. Elsewhere the basis matters.
        """
        n = len(X)
        monomials = Monomials(X.shape[1], self.degree)
        require_memory(monomials.size * (n + 3 * self.rank_), "The pseudo-inverse", "Use KIC.")
        weights = monomials.weights()
        with np.errstate(all="ignore"):
            root = weights[:, None] * (monomials(X) @ values.T) / n  # M = root rootᵀ
            Q, R = scipy.linalg.qr(root, mode="economic", check_finite=False)
            if not R.diagonal().all():
                return
            T = scipy.linalg.solve_triangular(R, Q.T, check_finite=False)
            function = SumOfSquares(monomials, T * weights)
        if not np.allclose(function(X), scores, rtol=1e-7, atol=0):
            return
        self._function = function
        if self.novelty:
            # Without such a row the rank falls. With G = (VVᵀ)⁺, its weights are -Gⱼᵢ / Gᵢᵢ.
            alone = scores > n * (1 - 1e-9)
            dual = T.T @ values[:, alone]
            ratio = n * squared_lengths(T @ dual) / squared_lengths(dual) ** 2
            self._held_out[alone] = (n - 1) * (ratio - 1)


@dataclass(frozen=True)
class _WhiteMonomials:
    whitening: Whitening
    monomials: Monomials

    def __call__(self, X: Floats) -> Floats:
        return self.monomials(self.whitening(X))


def _checked_size(p: int, degree: int) -> int:
    s = count_monomials(p, degree)
    if s > MOST_MONOMIALS:
        memory = describe_bytes(8 * s * s) if s < 10**100 else "more than any computer's"
        raise KicvizError(
            f"IC at degree {degree} on {p:,} features has s = {describe_count(s)} monomials (the "
            f"limit is {MOST_MONOMIALS:,}), and its moment matrix would need {memory} of memory. "
            "Use KIC (KernelInverseChristoffel), which has no such limit."
        )
    return s


def _fit_polynomials(
    X: Floats, degree: int
) -> tuple[Callable[[Floats], Floats], Floats, Floats | None]:
    """Find polynomials orthonormal on ``X``, by the cheapest route that is accurate.

    Returns their sum of squares q, the training scores and, unless M is plainly invertible, their
    (rank, n) values on ``X``.
    """
    n, p = X.shape
    whitening = Whitening(X)
    features = _WhiteMonomials(whitening, Monomials(whitening.rank, degree))
    s = features.monomials.size
    work = f"IC with {s:,} monomials on {n:,} rows"
    if n >= s:
        require_memory(2 * s * s, work, "Lower the degree or use KIC.")
        T = inverse_root(moment_sum(features, s, X))
        if T is not None:
            T *= np.sqrt(n)
            function = SumOfSquares(features, T)
            if whitening.rank == p:
                return function, function(X), None
            require_memory(2 * n * s, work, "Drop constant and dependent columns, or use KIC.")
            return function, function(X), function.terms(X)

    if degree > 2 and s <= _MOST_FOR_ARNOLDI:
        polynomials = OrthogonalPolynomials(X, whitening, degree)
        values, polynomials.values = polynomials.values, None
        return polynomials, polynomials.training_scores, values

    require_memory(3 * n * s + 5 * min(n, s) ** 2, work, "Lower the degree or use KIC.")
    V = features(X).T
    U, lengths, directions = scipy.linalg.svd(V, full_matrices=False, overwrite_a=True)
    tolerance = max(max(n, s) * np.finfo(float).eps, min(whitening.noise, 1e-6))
    rank = int(np.sum(lengths > tolerance * lengths[0]))
    function = SumOfSquares(features, directions[:rank] * (np.sqrt(n) / lengths[:rank, None]))
    values = np.sqrt(n) * U[:, :rank].T
    return function, squared_lengths(values), values
