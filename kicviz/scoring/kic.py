"""The kernel inverse Christoffel function."""

import math
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.notes import Note, has_note
from kicviz.scoring.base import Scorer
from kicviz.scoring.kernels import Gaussian, Kernel, KernelFunction, make_kernel
from kicviz.scoring.memory import require_memory
from kicviz.scoring.ordering import order_by_score
from kicviz.scoring.signal import left_out, no_signal
from kicviz.scoring.sklearn_private import Interval, StrOptions
from kicviz.scoring.solvers.choice import SOLVERS, fit_solver
from kicviz.scoring.solvers.interface import regulariser_for
from kicviz.scoring.solvers.nystroem import NystroemSolver

_POSITIVE = Interval(Real, 0, None, closed="neither")


class KernelInverseChristoffel(Scorer):
    """Score points by n φ(x) / ρ, where φ(x) = k(x, x) - kₓᵀ (K + ρI)⁻¹ kₓ.

    With the polynomial kernel this is a lower bound on IC that tends to it as C grows. The input
    is not scaled: standardise it first.

    Parameters
    ----------
    kernel : ``"poly"`` for (1 + x·y)^degree, ``"rbf"`` for exp(-‖x - y‖² / (2σ²)), or a positive
        semi-definite function ``f(A, B)`` from (a, p) and (b, p) arrays to their (a, b) matrix.
    degree : int, at least 1.
    sigma : float above 0, or None for √p / 2.
    C : float above 0. It sets ρ = ‖K‖_F / (C √n).
    rho : float above 0, to set ρ directly, or None.
    keep : float in (0, 1]. Below 1, fit again on the ⌊keep · n⌋ rows that scored lowest.
    solver : ``"auto"``, ``"feature"``, ``"gram"``, ``"cg"`` or ``"nystroem"``. ``"auto"`` takes the
        cheaper exact form; when neither fits it takes ``"nystroem"``, and warns.
    contamination : float in (0, 0.5], the share of rows that ``predict`` should flag.
    novelty : bool. Take the threshold from leave-one-out scores, as new rows need.
    random_state : the seed that draws the Nyström landmarks. No other solver uses it.

    Attributes
    ----------
    rho_, solver_ : ρ in the final fit, and the solver that ran.
    sigma_ : σ, or None unless the kernel is ``"rbf"``.
    support_ : the indices of the rows in the final fit, ascending.
    decision_scores_, threshold_, offset_, notes_ : as for every estimator here.

    Examples
    --------
    >>> model = KernelInverseChristoffel(degree=1, rho=1.0).fit([[-1.0], [0.0], [1.0]])
    >>> model.decision_scores_.round(6)
    array([1.75, 0.75, 1.75])
    >>> model.outlier_score([[2.0]]).round(6)
    array([4.75])
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        **Scorer._parameter_constraints,
        "kernel": [StrOptions({"poly", "rbf"}), callable],
        "degree": [Interval(Integral, 1, None, closed="left")],
        "sigma": [_POSITIVE, None],
        "C": [_POSITIVE],
        "rho": [_POSITIVE, None],
        "keep": [Interval(Real, 0, 1, closed="right")],
        "solver": [StrOptions(set(SOLVERS))],
        "random_state": ["random_state"],
    }
    # The solvers convert block by block, which spares a copy of a large float32 array.
    _dtypes = (np.float64, np.float32)

    def __init__(
        self,
        kernel: str | KernelFunction = "poly",
        degree: int = 2,
        sigma: float | None = None,
        C: float = 500.0,
        rho: float | None = None,
        keep: float = 1.0,
        solver: str = "auto",
        contamination: float = 0.1,
        novelty: bool = False,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.kernel = kernel
        self.degree = degree
        self.sigma = sigma
        self.C = C
        self.rho = rho
        self.keep = keep
        self.solver = solver
        self.contamination = contamination
        self.novelty = novelty
        self.random_state = random_state

    def ridge_weights(self, X: ArrayLike) -> Floats:
        """θ = (K + ρI)⁻¹ kₓ: how much each training row helps to rebuild each row of ``X``.

        The shape is (m, n). Rows that filtering dropped have weight zero.
        """
        Z = self._queries(X)
        shape = (len(Z), len(self.decision_scores_))
        require_memory(3 * math.prod(shape), f"Weighting {len(Z):,} rows", "Ask for fewer at once.")
        theta = np.zeros(shape)
        with self._threads():
            theta[:, self.support_] = self._solver.weights(Z)
        return theta

    def _fit(self, X: Floats) -> Floats:
        n = len(X)
        kept = count_kept(self.keep, n)
        kernel = make_kernel(self.kernel, X, self.degree, self.sigma)
        self.sigma_ = kernel.sigma if isinstance(kernel, Gaussian) else None
        self.support_ = np.arange(n)
        scores = self._fit_once(X, kernel, self.solver)
        if kept == n:
            return scores

        order = order_by_score(scores, X)
        self.support_, dropped = np.sort(order[:kept]), order[kept:]
        # After an approximate first pass, an exact second one would cost much and prove nothing.
        solver = "nystroem" if self.solver_ == "nystroem" else self.solver
        scores[self.support_] = self._fit_once(X[self.support_], kernel, solver)
        scores[dropped] = self._score(X[dropped])
        return scores

    def _fit_once(self, X: Floats, kernel: Kernel, name: str) -> Floats:
        n = len(X)
        self.__dict__.pop("_solver", None)  # Free the last matrix before making the next.
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        solver = fit_solver(name, X, kernel, regulariser_for(n, self.C, self.rho), int(seed))
        self._solver, self.solver_, self.rho_ = solver, solver.name, solver.rho
        if isinstance(solver, NystroemSolver) and not solver.is_exact:
            self._note(
                "These scores are approximate: they come from a Nyström approximation on "
                f"{solver.landmarks:,} landmark rows, drawn at random."
            )
        scores = solver.training_phi * (n / solver.rho)
        reason = no_signal(scores, solver.rho, self.sigma_)
        if reason and not has_note(self.notes_, "no signal"):
            self._note(Note(reason, "no signal"))
        return scores

    def _score(self, Z: Floats) -> Floats:
        # One rounding, not two: a second could merge remote rows whose φ differ in the last bit.
        with np.errstate(over="ignore"):
            return self._solver.phi(Z) * (len(self.support_) / self.rho_)

    def _held_out_scores(self) -> Floats:
        # The rows that filtering dropped are outside the final fit already.
        scores = self.decision_scores_.copy()
        scores[self.support_] = left_out(scores[self.support_])
        return scores


def count_kept(keep: float, n: int) -> int:
    """⌊keep · n⌋, as on paper: in floating point, 0.7 × 90 falls just short of 63."""
    kept = math.floor(keep * n * (1 + 1e-14))
    if kept < 2:
        raise KicvizError(f"keep = {keep:g} leaves {kept} of {n} rows, but a fit needs at least 2.")
    return kept
