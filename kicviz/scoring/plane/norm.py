"""The Frobenius norm of the Gram matrix, which sets ρ, without the matrix."""

import numpy as np
from scipy.spatial import KDTree

from kicviz.scoring.plane.tiles import Sites, Tiling, bell, blocks

# Each of these leaves a relative error of about 1e-12.
_PAIR_REACH = 5.5
_BELL_REACH = 3.8
_SPACING = 0.295
_NODES = 64
# A point costs the lattice about as much as this many points in its tile cost the list of pairs.
_FEW_NEIGHBOURS = 20


def gram_norm(sites: Sites) -> float:
    """‖K‖_F = √(Σᵢⱼ exp(−‖xᵢ − xⱼ‖²)), to about twelve digits."""
    sizes = Tiling(_PAIR_REACH).group(sites.points).sizes
    sparse = np.sum(sizes**2) <= _FEW_NEIGHBOURS * len(sites)
    return float(np.sqrt(_sum_over_pairs(sites) if sparse else _sum_over_lattice(sites)))


def _sum_over_pairs(sites: Sites) -> float:
    points, counts = sites.points, sites.counts
    first, second = KDTree(points).query_pairs(_PAIR_REACH, output_type="ndarray").T
    squares = sum((axis[first] - axis[second]) ** 2 for axis in points.T)
    return float(np.sum(counts**2) + 2 * np.sum(counts[first] * counts[second] * np.exp(-squares)))


def _sum_over_lattice(sites: Sites) -> float:
    """The sum is (4/π) ∫ (Σᵢ exp(−2‖xᵢ − u‖²))² du. Integrate by the trapezoid rule."""
    tiling = Tiling(_NODES * _SPACING)
    nodes = _SPACING * (np.arange(_NODES) - (_NODES - 1) / 2)
    total = 0.0
    for key, rows in tiling.group(sites.points, _BELL_REACH).items():
        density = np.zeros((_NODES, _NODES))
        for block in blocks(rows):
            x, y = (sites.points[block] - tiling.centre(key)).T
            across = bell(nodes[:, None] - x, 2.0) * sites.counts[block]
            density += across @ bell(nodes[:, None] - y, 2.0).T
        total += float(np.sum(density**2))
    return 4 / np.pi * _SPACING**2 * total
