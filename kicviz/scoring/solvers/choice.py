"""Choose a solver. The choice depends on the problem alone, never on the machine."""

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.scoring.kernels import Gaussian, Kernel, Polynomial
from kicviz.scoring.monomials import count_monomials
from kicviz.scoring.solvers.cg import ConjugateGradientSolver
from kicviz.scoring.solvers.feature import FeatureSolver
from kicviz.scoring.solvers.gram import GramSolver
from kicviz.scoring.solvers.interface import Regulariser, Solver
from kicviz.scoring.solvers.nystroem import NystroemSolver
from kicviz.scoring.solvers.planar import PlanarSolver

SOLVERS = ("auto", "feature", "gram", "cg", "nystroem")

# Past these sizes an exact form takes more than about 800 MB.
MOST_GRAM_ROWS = 10_000
MOST_FEATURES = 6_000

# Up to this size the feature form costs next to nothing, and it is the more accurate at large C.
_FEW_FEATURES = 128


def prefers_features(kernel: Kernel, n: int, p: int) -> bool:
    """Whether the feature form, at 3ns² + 2s³/3 operations, beats the Gram form's 2n³/3 + n²p."""
    if not isinstance(kernel, Polynomial):
        return False
    s = count_monomials(p, kernel.degree)
    if s > MOST_FEATURES:
        return False
    cheaper = 9 * n * s**2 + 2 * s**3 <= 2 * n**3 + 3 * n**2 * p
    return cheaper or s <= _FEW_FEATURES or n > MOST_GRAM_ROWS


def fit_solver(name: str, X: Floats, kernel: Kernel, regulariser: Regulariser, seed: int) -> Solver:
    """Fit the solver of that name. ``"auto"`` is exact wherever an exact form fits."""
    n, p = X.shape
    if name == "feature" or (name == "auto" and prefers_features(kernel, n, p)):
        if not isinstance(kernel, Polynomial):
            raise KicvizError('solver="feature" needs kernel="poly". Use solver="auto".')
        return FeatureSolver(X, kernel.degree, regulariser)
    if name == "auto" and p == 2 and isinstance(kernel, Gaussian):
        solver = PlanarSolver.attempt(X, kernel.sigma, regulariser)
        if solver is not None:
            return solver
    if name == "cg":
        return ConjugateGradientSolver(X, kernel, regulariser)
    if name == "gram" or (name == "auto" and n <= MOST_GRAM_ROWS):
        return GramSolver(X, kernel, regulariser)
    return NystroemSolver(X, kernel, regulariser, seed)
