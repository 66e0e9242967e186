"""The Gram form, a tile at a time: for data with few points within σ of each other.

The points near a query hide the distant ones from it. So each tile solves the exact problem on
its window, the points within ``Accuracy.screening`` of it. A window is ordered from the outside
in. The kernel vector of a query in the tile then starts with zeros, and only the last rows and
columns of the Cholesky factor are ever used.
"""

import numpy as np
from scipy.linalg import blas, lapack

from kicviz.arrays import Floats, Ints
from kicviz.scoring.plane.accuracy import Accuracy
from kicviz.scoring.plane.tiles import Tiling, blocks, product

# Factors past this many bytes are not kept, but computed again for each batch of queries.
_KEPT_BYTES = 400e6
# With fewer points than this near a tile, Python's overhead outweighs the arithmetic.
_POINTS_NEAR_A_TILE = 120


class Windows:
    """Plans on construction; ``fit`` does the work."""

    def __init__(self, points: Floats, rho: float, accuracy: Accuracy, density: float) -> None:
        self._points, self._rho, self._reach = points, rho, accuracy.kernel_reach
        side = np.sqrt(_POINTS_NEAR_A_TILE / density) - self._reach
        self._tiling = Tiling(float(np.clip(side, accuracy.screening, 1e3)))
        self._windows = self._tiling.group(points, accuracy.screening)
        self._factors: dict[int, tuple[Ints, Floats]] = {}
        sizes = self._windows.sizes.astype(float)
        self.work = float(np.sum(sizes**3 / 3 + 300 * sizes**2 + 1e7))
        self.peak_bytes = 8 * sizes.max() ** 2 * 2 + min(_KEPT_BYTES, 4 * np.sum(sizes**2))

    @property
    def nbytes(self) -> int:
        kept = sum(near.nbytes + packed.nbytes for near, packed in self._factors.values())
        return kept + self._points.nbytes + self._windows.rows.nbytes

    def fit(self) -> Floats:
        """Return φᵢ = ρ − ρ² Aᵢᵢ, with A = (K + ρI)⁻¹, for the training points."""
        phi = np.empty(len(self._points))
        room = _KEPT_BYTES
        for key, own in self._tiling.group(self._points).items():
            near, factor = self._factorise(key, own)
            inverse, _ = lapack.dtrtri(factor[-len(own) :, -len(own) :], lower=True)
            phi[own] = self._rho - self._rho**2 * np.sum(np.tril(inverse) ** 2, axis=0)
            room -= factor.nbytes / 2
            if room > 0:
                self._factors[key] = near, lapack.dtrttp(factor, uplo="L")[0]
        return phi

    def phi(self, queries: Floats) -> Floats:
        """φ(x) = 1 − ‖L⁻¹ kₓ‖²."""
        phi = np.ones(len(queries))
        for key, rows in self._tiling.group(queries).items():
            if key in self._factors:
                near, packed = self._factors[key]
                factor, _ = lapack.dtpttr(len(near), packed, uplo="L")
            elif len(self._windows[key]):
                near, factor = self._factorise(key, rows[:0])
            else:
                continue
            if len(near) == 0:
                continue
            centre = self._tiling.centre(key)
            for block in blocks(rows):
                k = _kernel(self._points[near] - centre, queries[block] - centre).T
                k = blas.dtrsm(1.0, factor, k, side=1, lower=True, trans_a=True, overwrite_b=True)
                phi[block] -= np.einsum("ij,ij->i", k, k)
        return phi

    def _factorise(self, key: int, last: Ints) -> tuple[Ints, Floats]:
        """The points that the tile's kernels reach, ending in ``last``, and their part of L."""
        window = self._windows[key]
        centre = self._tiling.centre(key)
        others = np.delete(window, np.searchsorted(window, last))
        gaps = np.maximum(np.abs(self._points[others] - centre) - self._tiling.side / 2, 0.0)
        is_far = np.hypot(*gaps.T) > self._reach
        near = np.concatenate([others[~is_far], last])
        local = self._points[np.concatenate([others[is_far], near])] - centre
        gram = _kernel(local, local).T
        np.fill_diagonal(gram, 1 + self._rho)
        factor, failed = lapack.dpotrf(gram, lower=True, overwrite_a=True, clean=False)
        if failed:
            raise np.linalg.LinAlgError("K + ρI is not positive definite")
        start = len(local) - len(near)
        return near, factor[start:, start:]


def _kernel(a: Floats, b: Floats) -> Floats:
    """exp(−‖a − b‖²/2), the exponent from one product. Both must be near the origin."""
    left = np.column_stack([a, -0.5 * np.sum(a * a, axis=1), np.ones(len(a))])
    right = np.column_stack([b, np.ones(len(b)), -0.5 * np.sum(b * b, axis=1)])
    exponent = product(left, right.T)
    return np.exp(np.maximum(exponent, -80.0, out=exponent), out=exponent)
