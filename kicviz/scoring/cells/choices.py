"""One of a few levels, given the rest of its row: the probability of each."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from kicviz.arrays import Bools, Floats, Ints
from kicviz.scoring.cells.design import Design
from kicviz.scoring.cells.ridge import PENALTIES, Ridge, diagonalise
from kicviz.scoring.cells.rows import Rows

# The share of cells that the fit of the softmax allows to be wrong.
_WRONG = 0.005
# How much the variance that blanks add flattens the probabilities.
_CAUTION = 20.0


@dataclass(frozen=True)
class Choice:
    """A regression of the levels' indicators, and a softmax that makes probabilities of it.

    Attributes
    ----------
    projection : takes the design's features to those of the regression.
    weights : of the sampled rows in it.
    shares : each level's share of the rows.
    gains : of the softmax's two terms: the regression's lift over the share, and their log ratio.
    """

    design: Design
    projection: Floats
    weights: Floats
    ridge: Ridge
    shares: Floats
    gains: Floats

    @classmethod
    def fit(cls, shares: Floats, design: Design, rows: Rows, levels: Ints, trusted: Bools) -> Self:
        """Learn from the ``trusted`` rows, and fit the softmax on all."""
        V, w = design.whitened(rows), trusted.astype(np.float64)
        rotation = diagonalise(V, w)
        U = V @ rotation
        ridge = Ridge.fit(U, np.eye(len(shares))[levels] - shares, w, PENALTIES[3::2])
        model = cls(design, design.folded(rotation), rows.by_place(w), ridge, shares, np.zeros(2))
        terms, own = model._terms(U, rows, levels), (np.arange(len(levels)), levels)

        def cost(gains: Floats) -> tuple[float, Floats]:
            p = np.exp(log_softmax(np.log(shares) + terms @ gains, axis=1))
            mixed = p[own] + _WRONG * shares[levels]
            slope = (p[own] / mixed) @ (terms[own] - np.einsum("ij,ijk->ik", p, terms))
            return 0.01 * gains @ gains - np.log(mixed).sum(), 0.02 * gains - slope

        best = minimize(cost, [1, 0.5], jac=True, bounds=[(0, 30), (0, 5)], options={"ftol": 1e-6})
        return replace(model, gains=best.x)

    def log_probabilities(self, rows: Rows, levels: Ints) -> Floats:
        U = self.design.projected(rows, self.projection)
        logits = np.log(self.shares) + self._terms(U, rows, levels) @ self.gains
        return log_softmax(logits, axis=1)

    def _terms(self, U: Floats, rows: Rows, levels: Ints) -> Floats:
        weights = rows.weights(self.weights)
        lift = self.ridge.predict(U, np.eye(len(self.shares))[levels] - self.shares, weights)
        leverage = self.ridge.leverage(U, weights)
        doubt = self.design.doubt(rows, self.projection @ self.ridge.coefficients)
        ratio = np.log(np.maximum(1 + lift / self.shares, 0) + 0.03)
        return (
            np.stack([lift, ratio], axis=2)
            / np.sqrt(1 + leverage + _CAUTION * doubt)[:, None, None]
        )
