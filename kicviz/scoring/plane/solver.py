"""Choose the cheaper of the two methods for the plane, or neither."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kicviz.arrays import Floats
from kicviz.scoring.plane.accuracy import Accuracy
from kicviz.scoring.plane.features import Features
from kicviz.scoring.plane.norm import gram_norm
from kicviz.scoring.plane.windows import Windows

_FEWEST_POINTS = 200
_WIDEST_EXTENT = 1e9
_HIGHEST_CONTRAST = 1e10
_MOST_BYTES = 1e9


@dataclass(frozen=True)
class PlaneSolver:
    """A fitted φ(x) = 1 − kₓᵀ (K + ρI)⁻¹ kₓ."""

    rho: float
    training_phi: Floats
    centre: Floats
    sigma: float
    method: Features | Windows

    @property
    def nbytes(self) -> int:
        return self.training_phi.nbytes + self.method.nbytes

    def phi(self, Z: Floats) -> Floats:
        """φ at the rows of ``Z``, of shape (m, 2)."""
        return self.method.phi((Z - self.centre) / self.sigma)


def fit_plane(X: Floats, sigma: float, regulariser: Callable[[float], float]) -> PlaneSolver | None:
    if len(X) < _FEWEST_POINTS:
        return None
    centre = np.median(X, axis=0)
    points = (X - centre) / sigma
    if not np.abs(points).max() < _WIDEST_EXTENT:
        return None
    norm = gram_norm(points)
    rho = regulariser(norm)
    accuracy = Accuracy.of(points, rho)
    if accuracy.contrast > _HIGHEST_CONTRAST:
        return None
    density = max((norm**2 / len(X) - 1) / np.pi, 1e-9)
    plans: list[Features | Windows] = [Windows(points, rho, accuracy, density)]
    if density > 0.5:
        plans.append(Features(points, rho, accuracy))
    plans = [plan for plan in plans if plan.peak_bytes < _MOST_BYTES]
    if not plans:
        return None
    method = min(plans, key=lambda plan: plan.work)
    return PlaneSolver(rho, method.fit(), centre, sigma, method)
