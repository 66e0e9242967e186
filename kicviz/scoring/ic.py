"""The inverse Christoffel function."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
import scipy.linalg

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.notes import Note
from kicviz.scoring.base import Scorer
from kicviz.scoring.decompose import decompose
from kicviz.scoring.memory import blocks, describe_bytes, require_memory
from kicviz.scoring.moments import (
    SumOfSquares,
    inverse_root,
    moment_root,
    moment_sum,
    squared_lengths,
)
from kicviz.scoring.monomials import Monomials, count_monomials, describe_count
from kicviz.scoring.orthogonal import OrthogonalPolynomials, count_candidates
from kicviz.scoring.signal import left_out, saturated
from kicviz.scoring.sklearn_private import Interval
from kicviz.scoring.whitening import Whitening

MOST_MONOMIALS = 10_000

# Arnoldi's process holds every row's candidates. Low degrees can do without it on large tables.
_MOST_CANDIDATES = 1_000
_SMALL_TABLE = 5_000_000

_ADVICE = "Lower the degree or use KIC."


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
        n = len(X)
        self.n_monomials_ = s = _checked_size(X.shape[1], self.degree)
        self._function = polynomials = _orthonormal_polynomials(X, self.degree)
        self.rank_, self._n = polynomials.rank, n
        scores = self._score(X)
        self._held_out = left_out(scores) * (1 - 1 / n) if self.novelty else scores
        if self.rank_ < s:
            note = (
                f"IC's moment matrix is singular (rank {self.rank_} of {s}), so its pseudo-inverse "
                "is used, which can miss new outliers. Lower the degree or use KIC."
            )
            self._note(Note(note, "singular"))
            self._use_pseudo_inverse(X, scores)
        if isinstance(polynomials, OrthogonalPolynomials) and polynomials.error > 1e-5:
            self._note(
                "The rows span so many orders of magnitude that rounding may change IC's scores by "
                f"up to {polynomials.error:.0e} of their size. Lower the degree or take logarithms."
            )
        if reason := saturated(scores):
            self._note(reason)
        return scores

    def _score(self, Z: Floats) -> Floats:
        scores = self._function(Z)
        # A row that some polynomial picks out from all others scores n, or n/c if it has c copies.
        # Such ties are made exact, or rounding, and so row order, would rank them.
        high = np.flatnonzero(scores > self._n / 100)
        ties = self._n / np.maximum(np.rint(self._n / scores[high]), 1)
        scores[high] = np.where(np.abs(scores[high] - ties) < 1e-9 * ties, ties, scores[high])
        return scores

    def _held_out_scores(self) -> Floats:
        return self._held_out

    def _use_pseudo_inverse(self, X: Floats, scores: Floats) -> None:
        """Switch to M⁺ in the basis v, unless rounding spoils it, as it does far from the origin.

        All generalised inverses agree wherever v(x) is in the range of M, which includes the
        training rows. Elsewhere the basis matters.
        """
        n = len(X)
        monomials = Monomials(X.shape[1], self.degree)
        require_memory(4 * monomials.size * self.rank_, "IC's pseudo-inverse", _ADVICE)
        weights = monomials.weights()
        root = np.zeros((monomials.size, self.rank_))
        with np.errstate(all="ignore"):
            for block in blocks(n, monomials.size):
                values, terms = monomials(X[block]), self._function.terms(X[block])
                for part in blocks(*root.shape):
                    root[part] += values[part] @ terms.T
            root *= weights[:, None] / n  # Now M = root rootᵀ.
            Q, R = decompose(scipy.linalg.qr, root, mode="economic", check_finite=False)
            if not R.diagonal().all():
                return
            T, R = Q.T, np.asfortranarray(R)
            for block in blocks(len(Q), len(R)):
                T[:, block] = scipy.linalg.solve_triangular(R, T[:, block], check_finite=False)
            function = SumOfSquares(monomials, T * weights)
        if not np.allclose(function(X), scores, rtol=1e-7, atol=0):
            return
        self._function = function
        if self.novelty:
            # Without such a row the rank falls. With G = (VVᵀ)⁺, its weights are -Gⱼᵢ / Gᵢᵢ.
            alone = scores == n
            dual = T.T @ function.terms(X[alone])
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
        raise KicvizError(
            f"IC at degree {degree} on {p:,} features has s = {describe_count(s)} monomials (the "
            f"limit is {MOST_MONOMIALS:,}), and its moment matrix would need "
            f"{describe_bytes(8 * s * s)} of memory. Use KIC, which has no such limit."
        )
    return s


def _orthonormal_polynomials(X: Floats, degree: int) -> SumOfSquares | OrthogonalPolynomials:
    """q as the sum of their squares, by the cheapest route that is accurate on ``X``."""
    n = len(X)
    whitening = Whitening(X)
    features = _WhiteMonomials(whitening, Monomials(whitening.rank, degree))
    s = features.monomials.size
    work = f"IC with {s:,} monomials on {n:,} rows"
    if n >= s:
        require_memory(2 * s * s, work, _ADVICE)
        T = inverse_root(moment_sum(features, s, X))
        if T is not None:
            T *= np.sqrt(n)
            return SumOfSquares(features, T)

    candidates = count_candidates(whitening.rank, degree)
    if candidates <= _MOST_CANDIDATES and (degree > 3 or n * candidates <= _SMALL_TABLE):
        return OrthogonalPolynomials(X, whitening, degree)

    require_memory(8 * s * min(n, s), work, _ADVICE)
    R = features(X).T if n <= s else moment_root(features, X, np.zeros((s, s), order="F"))
    _, lengths, directions = decompose(scipy.linalg.svd, R, full_matrices=False, overwrite_a=True)
    tolerance = max(max(n, s) * np.finfo(float).eps, min(whitening.noise(X), 1e-6))
    rank = int(np.sum(lengths > tolerance * lengths[0]))
    return SumOfSquares(features, directions[:rank] * (np.sqrt(n) / lengths[:rank, None]))
