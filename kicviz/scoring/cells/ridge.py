"""Ridge regression as a Christoffel function: predictions, leverages, and rows left out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kicviz.arrays import Floats

PENALTIES = 10.0 ** np.array([-7, -5, -3, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3, 5])


@dataclass(frozen=True)
class Ridge:
    """A fit on features in which the weighted moment matrix is diagonal: see ``diagonalise``."""

    coefficients: Floats
    inverse: Floats
    penalty: float

    @classmethod
    def fit(cls, U: Floats, Y: Floats, weights: Floats, penalties: Floats = PENALTIES) -> Self:
        """Fit (n, t) targets, with the penalty that best predicts each row from the others."""
        squares = U * U
        inverses = 1 / (weights @ squares + penalties[:, None])
        moments = U.T @ (weights[:, None] * Y)
        spare = np.maximum(1 - weights * (inverses @ squares.T), 1e-9)
        fitted = U @ np.hstack(list(inverses[:, :, None] * moments))
        errors = ((fitted.reshape(len(U), len(penalties), -1) - Y[:, None]) ** 2).sum(axis=2)
        best = int(np.argmin(errors.T / spare**2 @ weights))
        return cls(inverses[best][:, None] * moments, inverses[best], float(penalties[best]))

    def predict(self, U: Floats, Y: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Predictions and leverages. A row with a weight in the fit is first taken out of it."""
        fitted, leverage = U @ self.coefficients, np.einsum("ij,ij,j->i", U, U, self.inverse)
        own = weights * leverage
        spare = np.maximum(1 - own, 1e-9)
        pull = np.where(weights[:, None] > 0, Y - fitted, 0)
        return fitted - (own / spare)[:, None] * pull, leverage / spare


def diagonalise(V: Floats, weights: Floats) -> Floats:
    """The rotation of the features ``V`` that makes their weighted moment matrix diagonal."""
    rooted = V * np.sqrt(weights)[:, None]
    return np.linalg.eigh(rooted.T @ rooted)[1]
