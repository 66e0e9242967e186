"""The Frobenius norm of the Gram matrix, which sets ρ, without the matrix."""

import numpy as np
from scipy.spatial import KDTree

from kicviz.arrays import Floats
from kicviz.scoring.plane.tiles import Tiling, bell, blocks, product

# Each of these leaves a relative error of about 1e-12.
_PAIR_REACH = 5.5
_BELL_REACH = 3.8
_SPACING = 0.295
_NODES = 64
# A point costs the lattice about as much as this many points in its tile cost the list of pairs.
_FEW_NEIGHBOURS = 20


def gram_norm(points: Floats) -> float:
    """‖K‖_F = √(Σᵢⱼ exp(−‖xᵢ − xⱼ‖²)), to about twelve digits."""
    sizes = Tiling(_PAIR_REACH).group(points).sizes
    sparse = np.sum(sizes**2) <= _FEW_NEIGHBOURS * len(points)
    return float(np.sqrt(_sum_over_pairs(points) if sparse else _sum_over_lattice(points)))


def _sum_over_pairs(points: Floats) -> float:
    first, second = KDTree(points).query_pairs(_PAIR_REACH, output_type="ndarray").T
    squares = sum((axis[first] - axis[second]) ** 2 for axis in points.T)
    return len(points) + 2 * float(np.exp(-squares).sum())


def _sum_over_lattice(points: Floats) -> float:
    """The sum is (4/π) ∫ (Σᵢ exp(−2‖xᵢ − u‖²))² du. Integrate by the trapezoid rule."""
    tiling = Tiling(_NODES * _SPACING)
    nodes = _SPACING * (np.arange(_NODES) - (_NODES - 1) / 2)
    total = 0.0
    for key, rows in tiling.group(points, _BELL_REACH).items():
        density = np.zeros((_NODES, _NODES))
        for block in blocks(rows):
            x, y = (points[block] - tiling.centre(key)).T
            density += product(bell(nodes[:, None] - x, 2.0), bell(y[:, None] - nodes, 2.0))
        total += float(np.sum(density**2))
    return 4 / np.pi * _SPACING**2 * total
