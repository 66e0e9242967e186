"""The Gram form, a tile at a time: for data with few points within σ of each other.

The points near a query hide the distant ones from it. So each tile solves the exact problem on
its window, the points within some radius of it. A window is ordered from the outside in. The
kernel vector of a query in the tile then starts with zeros, and only the last rows and columns of
the Cholesky factor are needed. m rows on one site act as one row with ρ/m on the diagonal.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.spatial.distance import cdist

from kicviz.arrays import Floats, Ints
from kicviz.scoring import triangular
from kicviz.scoring.plane.accuracy import Accuracy
from kicviz.scoring.plane.tiles import Sites, Tiling, blocks
from kicviz.stopping import checkpoint

# Factors past this many bytes are not kept, but computed again for each batch of queries.
_KEPT_BYTES = 400e6
# A window that is widened into a dense crowd stops at this many sites, the nearest.
_WIDEST_WINDOW = 5_000
# The batch that estimates of the work allow for: a picture's grid.
TYPICAL_QUERIES = 20_000
# What lies beyond a window is judged by its rim, whose effect is mostly several times larger.
_RIM_WIDTH = 2.0
_PROBE_SPACING = 1.3
_PROBE_REACH = 3.5
_WIDENING = 1.25


@dataclass(frozen=True)
class _Window:
    """Its sites from the outside in, their Cholesky factor, and how many are out of reach."""

    rows: Ints
    factor: Floats
    far: int

    def near(self) -> tuple[Ints, Floats]:
        return self.rows[self.far :], self.factor[self.far :, self.far :]


class Windows:
    """Plans on construction; ``fit`` does the work.

    Tiles whose windows hold more than ``most`` sites are ``crowded``, and left to the caller.
    """

    def __init__(
        self, sites: Sites, rho: float, accuracy: Accuracy, side: float, most: float = np.inf
    ) -> None:
        self._sites, self._rho, self._accuracy = sites, rho, accuracy
        self.tiling = Tiling(side)
        self._windows = self.tiling.group(sites.points, accuracy.screening)
        self._factors: dict[int, tuple[Ints, Floats]] = {}
        is_crowded = self._windows.sizes > most
        self.crowded = self._windows.keys[is_crowded]
        sizes = self._windows.sizes[~is_crowded].astype(float)
        near = sizes * ((side + 2 * accuracy.kernel_reach) / (side + 2 * accuracy.screening)) ** 2
        self.tile_count = len(is_crowded)
        self.largest = float(sizes.max(initial=0))
        self._most = min(len(sites), max(_WIDEST_WINDOW, int(self.largest)))
        self.work = float(
            np.sum(sizes**3 / 3 + 200 * sizes**2 + 2e7)
            + np.sum(near**2 + 200 * near) * TYPICAL_QUERIES / self.tile_count
        )
        self.peak_bytes = 16 * self.largest**2 + min(_KEPT_BYTES, 4 * float(np.sum(near**2)))

    @property
    def nbytes(self) -> int:
        kept = sum(rows.nbytes + packed.nbytes for rows, packed in self._factors.values())
        return kept + self._sites.nbytes + self._windows.nbytes

    def fit(self) -> Floats:
        """Return φᵢ = ρ − ρ² Aᵢᵢ, with A = (K + ρI)⁻¹, for the sites; NaN in crowded tiles."""
        phi = np.full(len(self._sites), np.nan)
        room = _KEPT_BYTES
        for key, own in self.tiling.group(self._sites.points).items():
            if key in self.crowded:
                continue
            rows, factor = self._factorise(key, own).near()
            inverse, _ = lapack.dtrtri(factor[-len(own) :, -len(own) :], lower=True)
            own, rho = rows[-len(own) :], self._rho / self._sites.counts[rows[-len(own) :]]
            phi[own] = rho - rho**2 * np.sum(inverse**2, axis=0)
            room -= factor.nbytes / 2
            if room > 0:
                self._factors[key] = rows, lapack.dtrttp(factor, uplo="L")[0]
        return phi

    def phi(self, queries: Floats) -> Floats:
        """φ(x) = 1 − ‖L⁻¹ kₓ‖²."""
        phi = np.ones(len(queries))
        for key, batch in self.tiling.group(queries).items():
            if key in self._factors:
                rows, packed = self._factors[key]
                factor, _ = lapack.dtpttr(len(rows), packed, uplo="L")
            elif self._reaches(key):
                rows, factor = self._factorise(key, batch[:0]).near()
            else:
                continue
            for block in blocks(batch):
                solved = _forward(factor, _kernel(queries[block], self._sites.points[rows]))
                phi[block] -= np.einsum("ij,ij->i", solved, solved)
        return phi

    def weights(self, queries: Floats) -> Floats:
        """θ = (K + ρI)⁻¹ kₓ, for one row on each site.

        φ feels the square of an error in θ, so θ needs a wider window than φ does.
        """
        theta = np.zeros((len(queries), len(self._sites)))
        for key, batch in self.tiling.group(queries).items():
            gaps = self._gaps(key, np.arange(len(self._sites)))
            rows = np.flatnonzero(gaps <= 2.5 * self._accuracy.screening)
            rows = rows[np.argsort(gaps[rows])[: self._most]]
            if len(rows):
                k = _kernel(self._sites.points[rows], queries[batch])
                theta[np.ix_(batch, rows)] = lapack.dpotrs(self._cholesky(rows), k, lower=True)[0].T
        return theta / self._sites.counts

    def _gaps(self, key: int, rows: Ints) -> Floats:
        """How far these sites are from a tile."""
        offsets = np.abs(self._sites.points[rows] - self.tiling.centre(key))
        return np.hypot(*np.maximum(offsets - self.tiling.side / 2, 0.0).T)

    def _reaches(self, key: int) -> bool:
        rows = self._windows[key]
        return len(rows) > 0 and bool(self._gaps(key, rows).min() <= self._accuracy.kernel_reach)

    def _factorise(self, key: int, own: Ints) -> _Window:
        """Widen a tile's window until its rim has no effect. The sites ``own`` come last."""
        rows, radius = self._windows[key], self._accuracy.screening
        while True:
            gaps = self._gaps(key, rows)
            gaps[np.isin(rows, own, kind="table")] = -1.0
            order = np.argsort(-gaps)[np.count_nonzero(gaps > radius) :][-self._most :]
            far = np.count_nonzero(gaps[order] > self._accuracy.kernel_reach)
            rim = np.count_nonzero(gaps[order] > radius - _RIM_WIDTH)
            window = _Window(rows[order], self._cholesky(rows[order]), int(far))
            if len(order) == self._most or self._rim_is_idle(key, window, int(rim)):
                return window
            rows, radius = np.arange(len(self._sites)), _WIDENING * radius

    def _rim_is_idle(self, key: int, window: _Window, rim: int) -> bool:
        """Whether the first ``rim`` sites leave φ almost unchanged on the edge of the tile.

        With t their ridge weights and B their block of (K + ρI)⁻¹, they lower it by tᵀB⁻¹t. That is
        at least (uᵀt)² / uᵀBu for any u. Of two guesses, u = t is good on scattered points, and
        u = (K + ρI) t on lattices, where the weights die away much more slowly.
        """
        checkpoint()
        if rim == 0:
            return True
        offsets = self._sites.points[window.rows] - self.tiling.centre(key)
        probes = _edge_probes(offsets, self.tiling.side / 2)
        if len(probes) == 0:
            return True
        solved = _forward(window.factor, _kernel(probes, offsets))
        phi = 1 - np.sum(solved**2, axis=1)
        t = triangular.solve(window.factor, solved.T, transposed=True)[:rim].T
        root = window.factor[:rim, :rim]
        half = t @ root
        # ‖half‖² = tᵀ(K + ρI)t is an upper bound, so only the probes where it is high can fail.
        suspects = np.flatnonzero(np.sum(half**2, axis=1) >= self._accuracy.rim_limit * phi)
        if len(suspects) == 0:
            return True
        t, phi = t[suspects], phi[suspects]
        u = np.zeros((2 * len(t), len(window.rows)), order="F")
        u[:, :rim] = np.concatenate([t, half[suspects] @ root.T])
        gain = np.sum(u[:, :rim].reshape(2, -1, rim) * t, axis=2) ** 2
        curvature = np.sum(_forward(window.factor, u) ** 2, axis=1).reshape(2, -1)
        return bool(np.all(gain < self._accuracy.rim_limit * phi * curvature))

    def _cholesky(self, rows: Ints) -> Floats:
        checkpoint()
        points = self._sites.points[rows]
        gram = np.zeros((len(rows), len(rows)), order="F")
        for start in range(0, len(rows), 64):  # the lower triangle, in pieces that fit the cache
            piece = slice(start, start + 64)
            gram[start:, piece] = _kernel(points[start:], points[piece])
            gram[piece, piece] = np.tril(gram[piece, piece])
        np.fill_diagonal(gram, 1 + self._rho / self._sites.counts[rows])
        if not triangular.factorise(gram):
            raise np.linalg.LinAlgError("K + ρI is not positive definite")
        return gram


def _edge_probes(offsets: Floats, half_side: float) -> Floats:
    """Points along the edge of a tile, wherever a site at these offsets is close."""
    depth = np.abs(offsets).max(axis=1, keepdims=True)
    on_edge = np.where(np.abs(offsets) == depth, np.copysign(half_side, offsets), offsets)
    step = half_side / np.ceil(half_side / _PROBE_SPACING)
    close = np.abs(depth[:, 0] - half_side) < _PROBE_REACH
    x, y = np.rint(np.clip(on_edge[close], -half_side, half_side) / step).T
    nodes = np.unique(x + 1j * y)
    # A probe on a site sees nothing else. Scatter them, or on a lattice they could all be so.
    probes = step * nodes + 0.45 * np.exp(2.4j * np.arange(len(nodes)))
    return np.column_stack([probes.real, probes.imag])


def _forward(factor: Floats, rows: Floats) -> Floats:
    """L⁻¹ applied to each row, in place."""
    return triangular.solve(factor, rows.T).T


def _kernel(a: Floats, b: Floats) -> Floats:
    """exp(−‖a − b‖²/2), of shape (len(a), len(b)), in Fortran order, with no subnormal numbers."""
    exponent = cdist(b, a, "sqeuclidean").T
    exponent *= -0.5
    return np.exp(np.maximum(exponent, -80.0, out=exponent), out=exponent)
