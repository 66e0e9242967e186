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
    def fit(
        cls,
        U: Floats,
        Y: Floats,
        weights: Floats,
        penalties: Floats = PENALTIES,
        caution: float = 0.0,
    ) -> Self:
        """Fit (n, t) targets, with the penalty that best predicts each row from the others.

        A smaller penalty must beat a larger one by ``caution`` times the variance of the errors.
        """
        squares = U * U
        inverses = 1 / (weights @ squares + penalties[:, None])
        moments = U.T @ (weights[:, None] * Y)
        spare = np.maximum(1 - weights * (inverses @ squares.T), 1e-9)
        if Y.shape[1] == 1:
            errors = ((inverses * moments.T) @ U.T - Y.T) ** 2
        else:
            errors = np.array(
                [((U @ (v[:, None] * moments) - Y) ** 2).sum(axis=1) for v in inverses]
            )
        totals = errors / spare**2 @ weights
        best = np.flatnonzero(totals <= totals.min() * (1 + caution / weights.sum()))[-1]
        return cls(inverses[best][:, None] * moments, inverses[best], float(penalties[best]))

    def predict(self, U: Floats, Y: Floats, weights: Floats) -> Floats:
        """A row that has a weight in the fit is predicted as if it had been left out."""
        fitted, at = U @ self.coefficients, np.flatnonzero(weights)
        own = weights[at] * self._form(U if len(at) == len(U) else U[at])
        fitted[at] -= (own / np.maximum(1 - own, 1e-9))[:, None] * (Y[at] - fitted[at])
        return fitted

    def leverage(self, U: Floats, weights: Floats) -> Floats:
        """The Christoffel score of the features over n: how far each row is from the others.

        A smaller penalty must beat a larger one by ``caution`` times the variance of the errors.
        """
        form = self._form(U)
        return form / np.maximum(1 - weights * form, 1e-9)

    def _form(self, U: Floats) -> Floats:
        return np.einsum("ij,ij,j->i", U, U, self.inverse)


def diagonalise(V: Floats, weights: Floats) -> Floats:
    """The rotation of the features ``V`` that makes their weighted moment matrix diagonal."""
    rooted = V * np.sqrt(weights)[:, None]
    return np.linalg.eigh(rooted.T @ rooted)[1]
