"""What a solver offers, and how it learns ρ."""

import math
from collections.abc import Callable
from typing import Protocol

from scipy.linalg import blas

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.scoring.moments import overflow_error

# Maps ‖K‖_F to ρ.
Regulariser = Callable[[float], float]


class Solver(Protocol):
    """KIC fitted on n rows."""

    name: str
    rho: float
    training_phi: Floats

    def phi(self, Z: Floats) -> Floats:
        """φ at the m rows of ``Z``."""

    def weights(self, Z: Floats) -> Floats:
        """θ = (K + ρI)⁻¹ kₓ for each row of ``Z``: shape (m, n)."""


def regulariser_for(n: int, C: float, rho: float | None = None) -> Regulariser:
    """ρ = ‖K‖_F / (C √n), unless ``rho`` is given."""

    def regulariser(norm: float) -> float:
        if not math.isfinite(norm):
            raise overflow_error()
        value = norm / (C * math.sqrt(n)) if rho is None else rho
        if not 0 < value < math.inf:
            raise KicvizError(f"ρ = ‖K‖ / (C √n) comes to {value:g}. Check C and the kernel.")
        return float(value)

    return regulariser


def frobenius_norm(matrix: Floats) -> float:
    """‖matrix‖_F, with no copy and no overflow in the squares."""
    return float(blas.dnrm2(matrix.ravel(order="K")))
