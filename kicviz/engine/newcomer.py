"""Where a t-SNE puts one more row, if the other rows keep their places."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.spatial.distance import cdist, pdist, squareform
from scipy.special import entr, expit, logsumexp, softmax

from kicviz.arrays import Floats
from kicviz.lazy import lazy


@dataclass(frozen=True, eq=False)
class Mapped:
    """Rows ``X``, and the ``points`` that a t-SNE gave them, not scaled."""

    X: Floats
    points: Floats
    perplexity: float

    def shares(self, row: Floats) -> Floats:
        """How a new row shares out its pull among the others. They add up to 1."""
        squares = ((self.X - row) ** 2).sum(axis=1)
        return softmax(-_sharpness(squares, self.perplexity) * squares)

    def place(self, row: Floats) -> Floats:
        """The place for a new row at which t-SNE's cost, a Kullback-Leibler divergence, is least.

        The other rows pull it too, each with the width that it had before the row came.
        """
        sharpness, totals = self._widths
        returned = expit(-sharpness * ((self.X - row) ** 2).sum(axis=1) - totals)
        pull = (self.shares(row) + returned) / (len(self.X) + 1)

        def cost(places: Floats) -> Floats:
            gaps = 1 + cdist(np.atleast_2d(places), self.points, "sqeuclidean")
            return np.log(gaps) @ pull + np.log(self._closeness + 2 * (1 / gaps).sum(axis=1))

        start = self.points[cost(self.points).argmin()]
        return minimize(lambda place: len(self.X) * cost(place)[0], start, tol=1e-4).x

    @lazy
    def _widths(self) -> tuple[Floats, Floats]:
        """Each row's 1 / 2σ², and the logarithm of what its shares are divided by."""
        n = len(self.X)
        squares = squareform(pdist(self.X, "sqeuclidean"))[~np.eye(n, dtype=bool)].reshape(n, -1)
        sharpness = np.array([_sharpness(own, self.perplexity) for own in squares])
        return sharpness, logsumexp(-sharpness[:, None] * squares, axis=1)

    @lazy
    def _closeness(self) -> float:
        return 2 * float((1 / (1 + pdist(self.points, "sqeuclidean"))).sum())


def _sharpness(squares: Floats, perplexity: float) -> float:
    """The 1 / 2σ² at which a row with these squared distances has ``perplexity`` neighbours."""
    beyond = squares - squares.min()

    def excess(log: float) -> float:
        weights = np.exp(-np.exp(log) * beyond)
        return entr(weights / weights.sum()).sum() - np.log(perplexity)

    return float(np.exp(brentq(excess, -20, 20, xtol=1e-4)))
