"""Places for more rows than a t-SNE can take. See docs/maps.md."""

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.engine.neighbours import nearly_nearest
from kicviz.scoring.memory import blocks

_NEIGHBOURS = 5
_FAR_SHARE = 0.05
_NUDGE = 0.2  # In a t-SNE's own units, in which neighbours attract each other up to about 1.


class Anchors:
    """The ``count`` of the distinct rows ``X`` that a t-SNE maps, and how the others follow them.

    ``rows`` are a random sample, and then the rows that lie farthest from it: those have no
    similar rows to be placed among.
    """

    def __init__(self, X: Floats, count: int, seed: int) -> None:
        random, far = np.random.default_rng(seed), int(_FAR_SHARE * count)
        sample = np.sort(random.choice(len(X), count - far, replace=False))
        self._X = X = X - X.mean(axis=0, dtype=np.float64)
        self._squared, self._near = nearly_nearest(X, X[sample], _NEIGHBOURS, overlap=5)
        gaps = self._squared[:, 0].copy()
        gaps[sample] = -1
        self.rows: Ints = np.concatenate([sample, np.argsort(-gaps, kind="stable")[:far]])
        self._slots = np.full(len(X), -1)
        self._slots[self.rows] = np.arange(count)
        self._directions = random.normal(size=(X.shape[1], 2))

    def place(self, points: Floats, rows: Ints) -> Floats:
        """Where ``rows`` go, if the anchors are at ``points``."""
        places = points[self._slots[rows]]
        others = np.flatnonzero(self._slots[rows] < 0)
        for block in blocks(len(others), 8 * _NEIGHBOURS + self._X.shape[1]):
            places[others[block]] = self._between(points, rows[others[block]])
        return places

    def _between(self, points: Floats, rows: Ints) -> Floats:
        """A weighted mean of the nearest anchors' places, nudged by how the row differs."""
        near, squared = self._near[rows], np.maximum(self._squared[rows], 1e-200)
        around = points[near]
        # An anchor in another clump counts for little, or the row would land in the gap between.
        apart = ((around - around[:, :1]) ** 2).sum(axis=2)
        weights = squared[:, :1] / squared / (1 + apart / 4) ** 2
        mean = np.einsum("ij,ijk->ik", weights, around) / weights.sum(axis=1, keepdims=True)
        difference = (self._X[rows] - self._X[self.rows[near[:, 0]]]) / np.sqrt(squared[:, -1:])
        return mean + _NUDGE * difference @ self._directions
