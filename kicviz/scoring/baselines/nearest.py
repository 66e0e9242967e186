"""Exact nearest neighbours, in blocks of bounded size."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from kicviz.arrays import Bools, Floats, Ints
from kicviz.scoring.memory import blocks, slices

# A tree beats matrix products only on many points with few features.
_FEWEST_FOR_TREE, _WIDEST_FOR_TREE = 600, 10
_ROUNDING = 1e-13


def nearest(Z: Floats, points: Floats) -> tuple[Floats, Ints]:
    """For each row of ``Z``, the squared distance to its nearest point, and that point's index.

    Of points that are equally near, the first is taken, whatever else is in ``Z``.
    """
    squared, index = np.empty(len(Z)), np.empty(len(Z), dtype=np.intp)
    lengths = _squared_lengths(points)
    for block in blocks(len(Z), max(points.shape)):
        gaps = _shifted_distances(Z[block], points, lengths)
        best = gaps.argmin(axis=1)
        bar = gaps[np.arange(len(gaps)), best] + _ROUNDING * lengths[best]
        index[block] = (gaps <= bar[:, None]).argmax(axis=1)
        squared[block] = _squared_lengths(Z[block] - points[index[block]])
    return squared, index


def k_nearest(Z: Floats, points: Floats, k: int) -> tuple[Floats, Ints]:
    """The (m, k) squared distances to the nearest points, rising, and the points' indices."""
    n, p = points.shape
    squared, index = np.empty((len(Z), k)), np.empty((len(Z), k), dtype=np.intp)
    if n >= _FEWEST_FOR_TREE and p <= _WIDEST_FOR_TREE:
        tree = KDTree(points)
        for block in tree_blocks(len(Z), n, p):
            squared[block], index[block] = tree.query(Z[block], range(1, k + 1))
        return squared**2, index
    lengths = _squared_lengths(points)
    for block in blocks(len(Z), max(n, k * p)):
        near = _shifted_distances(Z[block], points, lengths).argpartition(k - 1, axis=1)[:, :k]
        exact = _squared_lengths(Z[block, None] - points[near])
        rising = exact.argsort(axis=1)
        squared[block] = np.take_along_axis(exact, rising, axis=1)
        index[block] = np.take_along_axis(near, rising, axis=1)
    return squared, index


def others_than_self(index: Ints) -> Bools:
    """Marks all but one of each row's neighbours: itself, or a copy if copies crowd it out."""
    others = index != np.arange(len(index))[:, None]
    others[others.all(axis=1), 0] = False
    return others


def tree_blocks(count: int, n: int, p: int) -> Iterator[slice]:
    """Short steps through queries of a tree, each of which may visit all of its n points."""
    return slices(count, min(max(300_000_000 // (n * p), 256), 20_000))


def _shifted_distances(Z: Floats, points: Floats, lengths: Floats) -> Floats:
    """‖z − x‖² − ‖z‖²: good for choosing neighbours, but it cancels too much to report."""
    gaps = (-2 * Z) @ points.T
    gaps += lengths
    return gaps


def _squared_lengths(vectors: Floats) -> Floats:
    return np.einsum("...i,...i->...", vectors, vectors)
