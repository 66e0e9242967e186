"""The neighbours that a map is made from: exact where that is quick, and otherwise nearly so."""

import numpy as np
from sklearn.cluster import KMeans

from kicviz.arrays import Floats, Ints
from kicviz.scoring.baselines.nearest import k_nearest, others_than_self
from kicviz.scoring.memory import blocks
from kicviz.scoring.threads import one_blas_thread
from kicviz.stopping import checkpoint

_EXACT_ROWS, _EXACT_WIDTH = 10_000, 7
_POINTS_PER_CELL = 200
_TRAINING_PER_CELL = 40


def are_exact(n: int, p: int) -> bool:
    """Whether ``neighbours`` finds the very nearest among ``n`` rows of ``p`` features."""
    return n <= _EXACT_ROWS or p <= _EXACT_WIDTH


def neighbours(X: Floats, k: int) -> tuple[Ints, Floats]:
    """Each row's ``k`` nearest other rows, and their distances. openTSNE's search cannot stop."""
    centred = X - X.mean(axis=0, dtype=np.float64)
    if are_exact(*X.shape):
        squared, index = k_nearest(centred, centred, k + 1)
    else:
        squared, index = nearly_nearest(centred, centred, k + 1, overlap=12)
    others = others_than_self(index)
    return index[others].reshape(-1, k), np.sqrt(squared[others]).reshape(-1, k)


def nearly_nearest(Z: Floats, points: Floats, k: int, overlap: int) -> tuple[Floats, Ints]:
    """Like ``k_nearest``, but each row of ``Z`` searches only the k-means cell that it lies in.

    A point belongs to its ``overlap`` nearest cells, so that few neighbours are lost at borders.
    """
    cells = max(1, len(points) // _POINTS_PER_CELL)
    training = points[:: _POINTS_PER_CELL // _TRAINING_PER_CELL]
    with one_blas_thread():
        means = KMeans(cells, init="random", n_init=1, max_iter=8, random_state=0).fit(training)
    centres = means.cluster_centers_
    belongs = _least(points, centres, min(overlap, cells))
    lies_in = _least(Z, centres, 1)[:, 0]
    central = _least(centres, points, k)  # So that no cell has too few.

    squared, index = np.empty((len(Z), k)), np.empty((len(Z), k), dtype=np.intp)
    for cell in np.unique(lies_in):
        rows = np.flatnonzero(lies_in == cell)
        members = np.union1d(np.flatnonzero(belongs == cell) // belongs.shape[1], central[cell])
        index[rows] = members[_least(Z[rows] - centres[cell], points[members] - centres[cell], k)]
    for block in blocks(len(Z), k * Z.shape[1]):
        gaps = Z[block, None] - points[index[block]]
        lengths = np.einsum("ijk,ijk->ij", gaps, gaps)
        rising = lengths.argsort(axis=1)
        squared[block] = np.take_along_axis(lengths, rising, axis=1)
        index[block] = np.take_along_axis(index[block], rising, axis=1)
    return squared, index


def _least(Z: Floats, points: Floats, k: int) -> Ints:
    """The ``k`` nearest points to each row, in no order, by blocks that fit a processor's cache."""
    index = np.empty((len(Z), k), dtype=np.intp)
    halves, step = 0.5 * np.einsum("ij,ij->i", points, points), max(1, 100_000 // len(points))
    for start in range(0, len(Z), step):
        checkpoint()
        gaps = Z[start : start + step] @ points.T
        np.subtract(halves, gaps, out=gaps)
        if k > 8:
            index[start : start + step] = gaps.argpartition(k - 1, axis=1)[:, :k]
            continue
        for place in range(k):  # A few passes are quicker than a partition.
            index[start : start + step, place] = best = gaps.argmin(axis=1)
            gaps[np.arange(len(gaps)), best] = np.inf
    return index
