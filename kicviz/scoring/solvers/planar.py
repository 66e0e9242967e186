"""The fast RBF solver for two features, behind the interface of the other solvers."""

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.scoring.ordering import canonical_order
from kicviz.scoring.plane import PlaneSolver, fit_plane
from kicviz.scoring.solvers.interface import Regulariser


class PlanarSolver:
    """It is given the rows in canonical order, so that its small errors ignore row order too."""

    name = "plane"

    def __init__(self, fitted: PlaneSolver, places: Ints) -> None:
        self._fitted, self._places = fitted, places
        self.rho = fitted.rho
        self.training_phi = fitted.training_phi[places]

    @classmethod
    def attempt(cls, X: Floats, sigma: float, regulariser: Regulariser) -> "PlanarSolver | None":
        """Fit, or return None where a general solver is faster or more accurate."""
        order = canonical_order(X)
        fitted = fit_plane(np.asarray(X[order], dtype=np.float64), sigma, regulariser)
        return None if fitted is None else cls(fitted, np.argsort(order))

    def phi(self, Z: Floats) -> Floats:
        return self._fitted.phi(np.asarray(Z, dtype=np.float64))

    def weights(self, Z: Floats) -> Floats:
        return self._fitted.weights(np.asarray(Z, dtype=np.float64))[:, self._places]
