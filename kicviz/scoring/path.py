"""KIC at many values of C, from one eigendecomposition."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.scoring.base import require_finite
from kicviz.scoring.blocked import solve_lower
from kicviz.scoring.decompose import decompose
from kicviz.scoring.kernels import (
    Gaussian,
    Kernel,
    KernelFunction,
    Polynomial,
    gram_matrix,
    indefinite_error,
    make_kernel,
)
from kicviz.scoring.kic import KernelInverseChristoffel
from kicviz.scoring.memory import blocks, require_memory
from kicviz.scoring.moments import squared_lengths
from kicviz.scoring.monomials import Monomials
from kicviz.scoring.signal import no_signal
from kicviz.scoring.solvers.choice import MOST_GRAM_ROWS, prefers_features
from kicviz.scoring.solvers.feature import weighted_moments
from kicviz.scoring.solvers.interface import frobenius_norm, regulariser_for
from kicviz.scoring.threads import one_blas_thread
from kicviz.stopping import checkpoint

# The relative error allowed for the part of K that a low-rank factor leaves out.
_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Path:
    """Unfiltered KIC scores, one row for each C.

    Attributes
    ----------
    scores : (len(Cs), n) at the training rows.
    at : (len(Cs), m) at the rows of ``Z``, if it was given.
    no_signal : for each C, the reason why the scores rank nothing, or None.
    rhos : ρ at each C.
    """

    scores: Floats
    at: Floats | None
    no_signal: list[str | None]
    rhos: Floats


@dataclass(frozen=True)
class _Features:
    """Finite features f, with k(x, xᵢ) = f(x)·f(xᵢ).

    ``training`` and ``query`` give f as columns; ``query`` also gives k(x, x) - ‖f(x)‖².
    """

    norm: float
    moments: Floats
    training: Callable[[slice], Floats]
    query: Callable[[Floats], tuple[Floats, Floats]]


@one_blas_thread()
def c_path(
    X: Floats,
    Cs: Sequence[float] | Floats,
    *,
    kernel: str | KernelFunction,
    degree: int = 2,
    sigma: float | None = None,
    Z: Floats | None = None,
) -> Path:
    """Score ``X``, and ``Z`` if given, as ``KernelInverseChristoffel`` would at each C.

    With Σ f(xᵢ) f(xᵢ)ᵀ = W Λ Wᵀ, the score is n Σⱼ (wⱼ·f(x))² / (λⱼ + ρ), and only ρ depends on C.
    """
    for C in Cs:
        KernelInverseChristoffel(kernel, degree, sigma, C)._check_parameters()
    X = np.asarray(X, dtype=np.float64)
    n, p = X.shape
    if n < 2 or len(Cs) == 0:
        raise KicvizError("A sweep needs at least 2 rows and one value of C.")
    require_finite(X)
    function = make_kernel(kernel, X, degree, sigma)
    if isinstance(function, Polynomial) and prefers_features(function, n, p):
        features = _monomial_features(X, degree)
    else:
        features = _cholesky_features(X, function, max(Cs))
    rhos = np.array([regulariser_for(n, C)(features.norm) for C in Cs])
    # Unlike SciPy's, NumPy's eigh lets other threads run meanwhile.
    spectrum, W = decompose(np.linalg.eigh, features.moments)
    gains = n / (np.maximum(spectrum, 0) + rhos[:, None])

    def along(f: Floats) -> Floats:
        return gains @ (W.T @ f) ** 2

    scores = np.hstack([along(features.training(block)) for block in blocks(n, len(W))])
    at = None
    if Z is not None:
        at = np.empty((len(rhos), len(Z)))
        for block in blocks(len(Z), len(W)):
            f, missed = features.query(np.asarray(Z[block], dtype=np.float64))
            at[:, block] = along(f) + n * missed / rhos[:, None]
    width = function.sigma if isinstance(function, Gaussian) else None
    reasons = [no_signal(*fit, width) for fit in zip(scores, rhos, strict=True)]
    return Path(scores, at, reasons, rhos)


def _monomial_features(X: Floats, degree: int) -> _Features:
    monomials = Monomials(X.shape[1], degree)
    require_memory(5 * monomials.size**2, "This sweep", "Lower the degree.")
    weights = monomials.weights()
    moments = weighted_moments(monomials, weights, X)

    def v(Z: Floats) -> Floats:
        return weights[:, None] * monomials(Z)

    return _Features(
        frobenius_norm(moments),
        moments,
        lambda rows: v(X[rows]),
        lambda Z: (v(Z), np.zeros(len(Z))),
    )


def _cholesky_features(X: Floats, kernel: Kernel, largest_C: float) -> _Features:
    """The rows of a pivoted Cholesky factor of K, which has few columns when σ is large."""
    n = len(X)
    if n > MOST_GRAM_ROWS:
        raise KicvizError(f"This sweep takes at most {MOST_GRAM_ROWS:,} rows, not {n:,}.")
    require_memory(6 * n * n, f"A sweep on {n:,} rows", "Use fewer rows.")
    K = gram_matrix(kernel, X)
    norm, own = frobenius_norm(K), K.diagonal().copy()
    negligible = max(_TOLERANCE * regulariser_for(n, largest_C)(norm) / n, 1e-15 * own.max())
    checkpoint()
    L, pivots, rank, _ = lapack.dpstrf(K.T, tol=negligible, lower=True, overwrite_a=True)
    F = np.tril(L[:, :rank]).T
    del K, L
    if rank == 0 or (squared_lengths(F) > own[pivots - 1] + 1e-6 * own.max()).any():
        raise indefinite_error(kernel)
    checkpoint()
    basis, corner, places = X[pivots[:rank] - 1], np.asfortranarray(F[:, :rank]), np.argsort(pivots)

    def query(Z: Floats) -> tuple[Floats, Floats]:
        f = solve_lower(corner.T, kernel(Z, basis).T)
        return f, np.maximum(kernel.diagonal(Z) - squared_lengths(f), 0)

    return _Features(norm, F @ F.T, lambda rows: F[:, places[rows]], query)
