"""Conjugate gradients on the ridge form of KIC: products with K, and no factorisation."""

import numpy as np

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.scoring.blocked import ONE_CALL_ROWS, product
from kicviz.scoring.kernels import indefinite_error
from kicviz.scoring.memory import in_blocks
from kicviz.scoring.solvers.gram import DenseSolver
from kicviz.stopping import checkpoint


class ConjugateGradientSolver(DenseSolver):
    """φ(x) = min over θ of ‖Σ θᵢ v(xᵢ) - v(x)‖² + ρ‖θ‖².

    With r = kₓ - (K + ρI) θ, the objective is k(x, x) - θ·(kₓ + r), and it is within ‖r‖²/ρ of its
    minimum. Each query stops by that bound on its own, whatever else is in the batch.
    """

    name = "cg"

    def _prepare(self) -> Floats:
        return in_blocks(self._phi, self._rows, len(self._rows))

    def _phi(self, Z: Floats) -> Floats:
        return self._minimise(Z, tolerance=1e-9)[1]

    def _weights(self, Z: Floats) -> Floats:
        return self._minimise(Z, tolerance=1e-20)[0]

    def _times(self, rows: Floats) -> Floats:
        if len(self._matrix) <= ONE_CALL_ROWS:
            return rows @ self._matrix
        return product(self._matrix, rows.T).T

    def _minimise(self, Z: Floats, tolerance: float) -> tuple[Floats, Floats]:
        """θ and φ for each row of ``Z``."""
        targets, own = self._kernel(Z, self._rows), self._kernel.diagonal(Z)
        theta = np.zeros_like(targets)
        active = np.arange(len(Z))
        residual, direction = targets.copy(), targets.copy()
        error, objective = _dots(residual, residual), own.copy()
        limit = 1000 + 50 * len(self._rows)
        for _ in range(limit):
            checkpoint()
            going = error > tolerance * self.rho * np.maximum(objective, 1e-12 * abs(own[active]))
            if not going.all():
                active, error, objective = active[going], error[going], objective[going]
                residual, direction = residual[going], direction[going]
            if len(active) == 0:
                return theta, own - _dots(theta, 2 * targets - self._times(theta))
            image = self._times(direction)
            curvature = _dots(direction, image)
            if (curvature <= 0).any():
                raise indefinite_error(self._kernel)
            step = error / curvature
            theta[active] += step[:, None] * direction
            residual -= step[:, None] * image
            objective -= step * error
            error, previous = _dots(residual, residual), error
            direction *= (error / previous)[:, None]
            direction += residual
        raise KicvizError(
            f'Conjugate gradients did not converge in {limit:,} steps. Use solver="auto".'
        )


def _dots(A: Floats, B: Floats) -> Floats:
    return np.einsum("ij,ij->i", A, B)
