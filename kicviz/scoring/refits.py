"""KIC at a few values of C, one after another, by whichever exact route is cheapest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import lapack

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.notes import kind_of
from kicviz.scoring.banded import Band
from kicviz.scoring.kernels import Gaussian, Kernel, gram_matrix, make_kernel
from kicviz.scoring.kic import KernelInverseChristoffel
from kicviz.scoring.ordering import canonical_order
from kicviz.scoring.path import c_path
from kicviz.scoring.signal import no_signal
from kicviz.scoring.solvers.choice import fit_solver, prefers_features
from kicviz.scoring.solvers.gram import GramSolver
from kicviz.scoring.solvers.interface import Solver, regulariser_for

_FEW_ROWS = 600  # An eigendecomposition of this size takes next to no time.
_WIDE_BAND = 480  # From here the plane solver is the quicker, if there are queries.


@dataclass(frozen=True)
class Refit:
    """The scores of the fitted rows and ``at`` the queries, from a ``solver`` on ``n`` rows.

    ``void`` says why they rank nothing or could not be computed, if so.
    """

    scores: Floats
    at: Floats | None
    void: str
    solver: str = ""
    n: int = 0
    rho: float = 0


def refits(
    X: Floats,
    Cs: Sequence[float],
    *,
    kernel: str,
    degree: int = 2,
    sigma: float | None = None,
    keep: float = 1,
    Z: Floats | None = None,
) -> Iterator[Refit]:
    """What ``KernelInverseChristoffel`` gives at each C.

    One eigendecomposition serves every C where K has a low rank. At full rank it costs as much as
    a dozen Cholesky factorisations, so each C gets its own. Filtering keeps other rows at each C.
    """
    X = np.asarray(X, dtype=np.float64)
    n, p = X.shape
    function = make_kernel(kernel, X, degree, sigma)
    width = function.sigma if isinstance(function, Gaussian) else None

    @cache
    def gram() -> Floats:
        return gram_matrix(function, X[canonical_order(X)])

    @cache
    def band() -> Band | None:
        return Band(X, function) if isinstance(function, Gaussian) and p == 2 else None

    def failure(error: KicvizError) -> Refit:
        return Refit(np.ones(n), None if Z is None else np.ones(len(Z)), str(error))

    def result(name: str, rho: float, phi: Floats, at: Floats | None) -> Refit:
        scores = phi * (n / rho)
        void = no_signal(scores, rho, width) or ""
        return Refit(scores, None if at is None else at * (n / rho), void, name, n, rho)

    def unfiltered(C: float) -> Refit:
        regulariser = regulariser_for(n, C)
        solver: Solver
        if points := band():
            rho = regulariser(points.norm)
            if Z is None or points.width(rho) < _WIDE_BAND:
                return result("band", rho, *points.phi(rho, Z))
            solver = fit_solver("auto", X, function, regulariser, 0)
        else:
            solver = GramSolver(X, function, regulariser, gram())
        at = None if Z is None else solver.phi(Z)
        return result(solver.name, solver.rho, solver.training_phi, at)

    def filtered(C: float) -> Refit:
        model = KernelInverseChristoffel(kernel, degree, sigma, C, keep=keep).fit(X)
        at = None if Z is None else model.outlier_score(Z)
        void = next((note for note in model.notes_ if kind_of(note) == "no signal"), "")
        return Refit(
            model.decision_scores_, at, str(void), model.solver_, len(model.support_), model.rho_
        )

    try:
        shared = keep == 1 and _has_low_rank(X, function)
        path = c_path(X, Cs, kernel=kernel, degree=degree, sigma=sigma, Z=Z) if shared else None
    except KicvizError as error:
        yield from [failure(error)] * len(Cs)
        return
    for i, C in enumerate(Cs):
        if path:
            at = None if path.at is None else path.at[i]
            yield Refit(path.scores[i], at, path.no_signal[i] or "", "path", n, path.rhos[i])
            continue
        try:
            fit = unfiltered(C) if keep == 1 else filtered(C)
        except KicvizError as error:
            fit = failure(error)
        yield fit


def _has_low_rank(X: Floats, kernel: Kernel) -> bool:
    """A guess from a third of the rows: if even those are independent, K's rank is high."""
    if len(X) <= _FEW_ROWS or prefers_features(kernel, *X.shape):
        return True
    K = gram_matrix(kernel, X[canonical_order(X)[::3]])
    rank = lapack.dpstrf(K.T, tol=1e-12 * K.diagonal().max(), lower=True, overwrite_a=True)[2]
    return bool(rank < 0.9 * len(K))
