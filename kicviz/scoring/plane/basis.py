"""Local features of the Gaussian kernel on a line. Those of the plane are their products.

exp(−(x − y)²/2) is proportional to ∫ g(x − u) g(y − u) du with g(t) = exp(−t²), and a sum over a
lattice of u gives the integral almost exactly. So the bells g(x − u) are features. Any rotation of
the bells of one tile gives the same kernel. We take the one that leaves the fewest features
visible from the next tiles, since the work grows as the cube of the number that tiles share.
"""

from math import ceil

import numpy as np
from scipy.linalg import block_diag, eigh

from kicviz.arrays import Floats
from kicviz.scoring.plane.accuracy import Accuracy
from kicviz.scoring.plane.tiles import bell


class LineBasis:
    """The features that are visible on the tile [−side/2, side/2].

    Feature a is number ``slot[a]`` of the ``per_tile`` that belong to the tile ``owner[a]``
    (−1, 0 or 1) steps away. ``height[a]`` is its largest size on this tile.
    """

    def __init__(self, side: float, accuracy: Accuracy) -> None:
        self.per_tile = count = ceil(side / accuracy.spacing)
        step = side / count
        self._lattice = step * (np.arange(3 * count) - (3 * count - 1) / 2)
        samples = np.linspace(-side / 2, side / 2, 4 * count)
        bells = bell(samples[:, None] - self._lattice, 1.0)
        weight = np.sqrt(step * np.sqrt(2 / np.pi))
        rotation = weight * _rotation(weight * bells, accuracy.amplitude)
        mixing = block_diag(rotation, rotation, rotation)
        height = np.abs(bells @ mixing).max(axis=0)
        visible = np.flatnonzero(height > accuracy.amplitude)
        self.height = height[visible]
        self.owner, self.slot = visible // count - 1, visible % count
        self._mixing = np.ascontiguousarray(mixing[:, visible].T)

    def __call__(self, x: Floats) -> Floats:
        """The features at offsets ``x`` from the tile's centre, of shape (features, len(x))."""
        return self._mixing @ bell(self._lattice[:, None] - x, 1.0)


def _rotation(bells: Floats, amplitude: float) -> Floats:
    """Sort a tile's directions by how strongly its left neighbour, its right, or itself sees them.

    ``bells`` samples, on one tile, the bells of the tile before, its own, and the tile after.
    """
    from_right, from_inside, from_left = (part.T @ part for part in np.hsplit(bells, 3))
    strength, directions = eigh(from_left - from_right)
    private = np.abs(strength) < amplitude**2
    if private.any():
        inner = directions[:, private]
        _, turn = eigh(inner.T @ (from_inside @ inner))
        directions[:, private] = inner @ turn
    return directions
