"""The fast RBF solver for two features, behind the interface of the other solvers."""

import numpy as np

from kicviz.arrays import Floats
from kicviz.scoring.plane import PlaneSolver, fit_plane
from kicviz.scoring.solvers.interface import Regulariser


class PlanarSolver:
    """A ``PlaneSolver`` that has a name and also takes float32 rows."""

    name = "plane"

    def __init__(self, fitted: PlaneSolver) -> None:
        self._fitted, self.rho, self.training_phi = fitted, fitted.rho, fitted.training_phi

    @classmethod
    def attempt(cls, X: Floats, sigma: float, regulariser: Regulariser) -> "PlanarSolver | None":
        """Fit, or return None where a general solver is faster or more accurate."""
        fitted = fit_plane(np.asarray(X, dtype=np.float64), sigma, regulariser)
        return None if fitted is None else cls(fitted)

    def phi(self, Z: Floats) -> Floats:
        return self._fitted.phi(np.asarray(Z, dtype=np.float64))

    def weights(self, Z: Floats) -> Floats:
        return self._fitted.weights(np.asarray(Z, dtype=np.float64))
