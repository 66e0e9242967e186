"""A quick, rough RBF fit in the plane, for previews. See docs/dragging.md.

Each point moves to the nearest node of a fine lattice. Each square tile then sees only its window,
a square of twice the side, and works out φ on its own nodes.
"""

from functools import lru_cache
from math import log10, sqrt

import numpy as np
from numpy.polynomial import chebyshev
from scipy.linalg import blas, lapack

from kicviz.arrays import Floats, Ints
from kicviz.scoring.plane.tiles import STRIDE, bell
from kicviz.scoring.solvers.interface import regulariser_for
from kicviz.stopping import checkpoint

_SIDE = 4.0  # Of a tile, in σ.
# Nodes along a tile. A wide kernel gets more, so that the lattice stays fine beside the data.
_NODES, _NODES_ACROSS_DATA = (40, 80, 120), 160
# A feature is left at its prior if the window's points tell less than this about it. With
# few tiles there is time for more features.
_UNSEEN, _FEW_TILES = 0.7, 60
_MOST_CONTRAST = 1e11
# A window with few points takes the Gram form, at a contrast that its samples can follow.
_FEW_POINTS, _SAMPLES, _LOW_CONTRAST = 100, 18, 1e5
_FARTHEST = 1e6  # In σ.
_CORNERS = np.array([0, 1, STRIDE, STRIDE + 1])


@lru_cache(len(_NODES))
def _line(nodes: int) -> tuple[Floats, Floats]:
    """The kernel's features on a window's side, and the share of its trace that each has."""
    steps = np.arange(2 * nodes) * (_SIDE / nodes)
    values, vectors = np.linalg.eigh(bell(steps[:, None] - steps, 0.5))
    kept = values > 1e-13 * values[-1]
    return (vectors[:, kept] * np.sqrt(values[kept])).T, values[kept] / len(steps)


class _Basis:
    """A window's features vᵢⱼ(x) = aᵢ(x₁) aⱼ(x₂), down to a strength of ``weakest``.

    H = I + Σ vvᵀ/ρ is two products with the window's counts, and vᵀH⁻¹v on all the tile's nodes is
    two more, however many points there are.
    """

    def __init__(self, nodes: int, weakest: float) -> None:
        line, values = _line(nodes)
        kept = values * values[-1] > weakest
        line, values = line[kept], values[kept]
        first, second = np.triu_indices(len(line))
        self._products = line[first] * line[second]
        self._inner = self._products[:, nodes // 2 : nodes // 2 + nodes + 1].copy()
        pair = np.empty((len(line), len(line)), np.intp)
        pair[first, second] = pair[second, first] = np.arange(len(first))
        i, j = np.nonzero(np.outer(values, values) > weakest)
        self._size = len(i)
        rows, columns = np.triu_indices(len(i))  # LAPACK's packed lower triangle.
        self._places = pair[i[rows], i[columns]] * len(first) + pair[j[rows], j[columns]]
        self._diagonal = np.flatnonzero(rows == columns)
        self.left_out = np.maximum(1 - self._on_tile((rows == columns) * 1.0), 0)

    def phi(self, weights: Floats) -> Floats:
        """vᵀH⁻¹v on the tile's nodes, given counts over ρ on the window's."""
        packed = (self._products @ weights @ self._products.T).take(self._places)
        packed[self._diagonal] += 1
        matrix, _ = lapack.dtpttr(self._size, packed, uplo="L")
        root, failed = lapack.dpotrf(matrix, lower=True, overwrite_a=True, clean=False)
        if failed:
            raise np.linalg.LinAlgError("the normal matrix is not positive definite")
        inverse, _ = lapack.dpotri(root, lower=True, overwrite_c=True)
        return self._on_tile(lapack.dtrttp(inverse, uplo="L")[0])

    def _on_tile(self, packed: Floats) -> Floats:
        """vᵀAv for a packed symmetric A, which is overwritten."""
        packed[self._diagonal] /= 2
        count = len(self._inner)
        folded = np.bincount(self._places, packed, count**2).reshape(count, count)
        return 2 * (self._inner.T @ folded @ self._inner)


@lru_cache(48)
def _basis(nodes: int, half_decades: int) -> _Basis:
    return _Basis(nodes, 10 ** (-half_decades / 2))


class _Gram:
    """φ = 1 − kᵀ(K + ρI)⁻¹k, for a window with few points. It is interpolated over the tile."""

    def __init__(self, nodes: int) -> None:
        steps, samples = np.arange(2 * nodes) * (_SIDE / nodes), chebyshev.chebpts1(_SAMPLES)
        self._kernel = bell(steps[:, None] - steps, 0.5)
        self._sampled = bell(steps[:, None] - _SIDE * (1 + samples / 2), 0.5)
        on_nodes = chebyshev.chebvander(np.linspace(-1, 1, nodes + 1), _SAMPLES - 1)
        self._spread = on_nodes @ np.linalg.inv(chebyshev.chebvander(samples, _SAMPLES - 1))

    def phi(self, counts: np.ndarray, rho: float) -> Floats:
        x, y = np.divmod(np.flatnonzero(counts > 0), len(counts))
        K = self._kernel[x].take(x, axis=1) * self._kernel[y].take(y, axis=1)
        K.flat[:: len(x) + 1] += rho / counts[x, y].astype(float)
        root, _ = lapack.dpotrf(K.T, lower=True, overwrite_a=True, clean=False)
        k = (self._sampled[x][:, :, None] * self._sampled[y][:, None]).reshape(len(x), -1).T
        root, _ = lapack.dtrtri(root, lower=True, overwrite_c=True)
        solved = blas.dtrmm(1.0, root, k, side=1, lower=True, trans_a=True, overwrite_b=True)
        phi = 1 - np.einsum("ij,ij->i", solved, solved).reshape(_SAMPLES, _SAMPLES)
        return self._spread @ phi @ self._spread.T


_gram = lru_cache(len(_NODES))(_Gram)


class Sketch:
    """Plans on construction; ``fit`` does the work, which grows with ``tile_count``.

    A ``coarse`` lattice is fine enough for a line, but not for ranking the points.
    """

    def __init__(self, X: Floats, sigma: float, *, coarse: bool = False) -> None:
        low, high = np.array([(axis.min(), axis.max()) for axis in X.T]).T
        tiles_across = float(np.max(high - low)) / (_SIDE * sigma)
        enough = (nodes for nodes in _NODES if nodes * tiles_across >= _NODES_ACROSS_DATA)
        self._nodes = nodes = _NODES[0] if coarse else next(enough, _NODES[-1])
        self._step = _SIDE * sigma / nodes
        # Tiles, which lie half a block off, start at the data's edge.
        self._origin = low - nodes // 2 * self._step
        self._too_wide = not tiles_across * _SIDE < _FARTHEST
        self._sites = np.rint(self._places(X)).astype(np.intp)
        # A window is four blocks, and has the key of its first.
        (i, j), self._within = np.divmod(self._sites, nodes)
        self._blocks, self._block_of = np.unique(i * STRIDE + j, return_inverse=True)
        self._tiles = np.unique(self._blocks[:, None] - _CORNERS)
        self.tile_count = len(self._tiles)

    def fit(self, C: float) -> Floats | None:
        """The points' scores, or None if rounding would spoil them."""
        if self._too_wide:
            return None
        n, nodes, windows = len(self._block_of), self._nodes, self._windows()
        self.rho = regulariser_for(n, C, None)(_gram_norm(windows))
        sizes = windows.sum(axis=(1, 2)).astype(float)
        contrasts = sizes / self.rho
        if not contrasts.max() < _MOST_CONTRAST:
            return None
        seen = np.ones((self.tile_count + 1, nodes + 1, nodes + 1), np.float32)
        whole, unseen = seen.copy(), _UNSEEN * min(self.tile_count / _FEW_TILES, 1) ** 1.5
        for tile, window in enumerate(windows):
            checkpoint()
            if sizes[tile] <= _FEW_POINTS and contrasts[tile] < _LOW_CONTRAST:
                seen[tile] = whole[tile] = _gram(nodes).phi(window, self.rho)
                continue
            basis = _basis(nodes, max(round(2 * log10(contrasts[tile] / unseen)), 7))
            seen[tile] = phi = basis.phi(window * np.float64(1 / self.rho))
            whole[tile] = phi + basis.left_out
        least, self._unit = 0.1 / max(contrasts.max(), 1), n / self.rho
        self._logs = np.log(np.maximum(whole, least))
        # A point pins down the features that were left out, too, where it lies.
        tiles, (x, y) = self._locate(self._sites)
        return np.maximum(seen[tiles, x, y], least, dtype=float) * self._unit

    def score(self, Z: Floats) -> Floats:
        """The scores of any points, from the four nodes round each."""
        whole, (u, v) = np.divmod(self._places(Z), 1)
        tile, (x, y) = self._locate(whole.astype(np.intp))
        left = (1 - v) * self._logs[tile, x, y] + v * self._logs[tile, x, y + 1]
        right = (1 - v) * self._logs[tile, x + 1, y] + v * self._logs[tile, x + 1, y + 1]
        return np.exp((1 - u) * left + u * right) * self._unit

    def _windows(self) -> np.ndarray:
        """The number of points on each node of each tile's window."""
        nodes, (x, y) = self._nodes, self._within
        cells = (self._block_of * nodes + x) * nodes + y
        counts = np.bincount(cells, minlength=(len(self._blocks) + 1) * nodes**2)
        blocks = counts.astype(np.float32).reshape(-1, nodes, nodes)
        four = blocks[_find(self._blocks, self._tiles[:, None] + _CORNERS)]
        return four.reshape(-1, 2, 2, nodes, nodes).swapaxes(2, 3).reshape(-1, 2 * nodes, 2 * nodes)

    def _places(self, Z: Floats) -> Floats:
        """(2, m) coordinates in lattice steps."""
        return np.clip((Z.T - self._origin[:, None]) / self._step, -1e9, 1e9, order="C")

    def _locate(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Each node's tile, and its place there. The last tile stands for all of empty space."""
        (i, j), within = np.divmod(nodes - self._nodes // 2, self._nodes)
        return _find(self._tiles, i * STRIDE + j), within


def _find(keys: Ints, wanted: Ints) -> Ints:
    """Places among sorted ``keys``, and −1 for those that are not there."""
    places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    return np.where(keys[places] == wanted, places, -1)


def _gram_norm(windows: np.ndarray) -> float:
    """‖K‖_F, from the pairs of a point in a tile and one in its window."""
    nodes = windows.shape[1] // 2
    steps, own = np.arange(2 * nodes) * (_SIDE / nodes), slice(nodes // 2, nodes // 2 + nodes)
    squared = np.exp(-np.minimum((steps[own, None] - steps) ** 2, 30)).astype(np.float32)
    return sqrt(np.sum(squared @ windows @ squared.T * windows[:, own, own], dtype=float))
