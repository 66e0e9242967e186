"""The feature form with local features: for data with many points within σ of each other.

With k(x, y) = v(x)·v(y) and H = I + Σ v(xᵢ)v(xᵢ)ᵀ/ρ, φ(x) = v(x)ᵀ H⁻¹ v(x). A tile sees a few
hundred features, so H is sparse, and φ on a tile needs one small block of H⁻¹. The fit turns each
block into a Chebyshev series of φ, which is all that is kept.
"""

from math import ceil

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from kicviz.arrays import Floats, Ints
from kicviz.scoring import triangular
from kicviz.scoring.plane.accuracy import Accuracy
from kicviz.scoring.plane.basis import LineBasis
from kicviz.scoring.plane.dissection import Dissection
from kicviz.scoring.plane.tiles import STRIDE, Sites, Tiling, blocks, position

# Smaller tiles share most of their features, and larger ones have large dense blocks.
TILE_SIDE = 9.0
# The most that a finer fit, for the ridge weights, may hold.
_FINER_BYTES = 300e6


class Features:
    """Plans on construction; ``fit`` does the work."""

    def __init__(self, sites: Sites, rho: float, accuracy: Accuracy) -> None:
        points = sites.points
        self._sites, self._rho, self._accuracy = sites, rho, accuracy
        self._tiling = _fitted_tiling(points, accuracy)
        self._basis = LineBasis(self._tiling.side, accuracy)
        self._table_size = accuracy.table_size(self._tiling.side)
        self._members = self._tiling.group(points)
        keys = self._tiling.group(points, accuracy.influence).keys
        self._keys: list[int] = keys.tolist()
        self._pairs, variables = self._choose_features(keys, accuracy)
        self._tree = Dissection(np.array([position(key) for key in self._keys]), variables)
        self._pairs = [p[:, order] for p, order in zip(self._pairs, self._tree.order, strict=True)]
        self.work = self._tree.work + sum(
            (len(self._members[key]) + 1000) * len(used) ** 2
            for key, used in zip(self._keys, variables, strict=True)
        )
        self.peak_bytes = self._tree.peak_bytes
        self._series: dict[int, Floats] = {}

    @property
    def nbytes(self) -> int:
        tiles = sum(array.nbytes for array in [*self._series.values(), *self._pairs])
        return tiles + self._sites.nbytes + self._members.nbytes + self._tree.nbytes

    def _choose_features(self, keys: Ints, accuracy: Accuracy) -> tuple[list[Ints], list[Ints]]:
        """Each tile's features, as pairs of line features and as numbers common to all tiles.

        A feature that no training point sees needs no variable.
        """
        basis = self._basis
        a, b = np.nonzero(np.outer(basis.height, basis.height) > accuracy.amplitude)
        _, owners = np.unique(
            keys[:, None] + basis.owner[a] * STRIDE + basis.owner[b], return_inverse=True
        )
        names = (owners * basis.per_tile + basis.slot[a]) * basis.per_tile + basis.slot[b]
        energy = np.zeros(names.max() + 1)
        for key, tile_names in zip(self._keys, names, strict=True):
            for rows in blocks(self._members[key]):
                u, w = self._line_features(key, self._sites.points[rows])
                energy[tile_names] += ((u**2 * self._sites.counts[rows]) @ (w**2).T)[a, b]
        seen = energy > accuracy.unseen * min(self._rho, 1.0)
        numbers = np.cumsum(seen) - 1
        pairs = [np.stack([a, b])[:, seen[tile_names]] for tile_names in names]
        return pairs, [numbers[tile_names[seen[tile_names]]] for tile_names in names]

    def _line_features(self, key: int, points: Floats) -> tuple[Floats, Floats]:
        x, y = (points - self._tiling.centre(key)).T
        return self._basis(x), self._basis(y)

    def _features(self, tile: int, points: Floats, scale: Floats | float = 1.0) -> Floats:
        """scale · v(x) for points in a tile, of shape (points, features), in Fortran order."""
        u, w = self._line_features(self._keys[tile], points)
        a, b = self._pairs[tile]
        features = (u * scale)[a]
        features *= w[b]
        return features.T

    def _normal_block(self, tile: int) -> Floats:
        block = np.zeros((self._pairs[tile].shape[1],) * 2, order="F")
        for rows in blocks(self._members[self._keys[tile]], 512):
            v = self._features(tile, self._sites.points[rows], np.sqrt(self._sites.counts[rows]))
            triangular.add_outer(block, 1 / self._rho, v.T)
        return block

    def fit(self) -> Floats:
        """Return φ for the training points."""
        nodes = chebpts1(self._table_size)
        at_nodes = self._basis(nodes * self._tiling.side / 2)
        transform = _chebyshev_terms(nodes, len(nodes)).T * (2 / len(nodes))
        transform[:, 0] /= 2
        products = (at_nodes[:, None] * at_nodes).reshape(-1, len(nodes)) @ transform
        products = products.reshape(len(at_nodes), len(at_nodes), -1)
        points, counts = self._sites.points, self._sites.counts
        phi = np.empty(len(points))
        for tile, inverse in self._tree.invert(self._normal_block):
            if inverse.size == 0:
                continue
            key = self._keys[tile]
            self._series[key] = _chebyshev_series(inverse, self._pairs[tile], products)
            for rows in blocks(self._members[key]):
                phi[rows] = self._evaluate(key, points[rows])
                # Leaving a point out divides by ρ − φ, which for a lone point is too small for
                # the series. vᵀH⁻¹v is exact for the kernel of the features, so errors cancel.
                lone = rows[phi[rows] * counts[rows] > 0.8 * self._rho]
                if len(lone):
                    v = self._features(tile, points[lone])
                    phi[lone] = np.einsum("ij,ji->i", v, triangular.symmetric_product(inverse, v.T))
        return phi

    def phi(self, queries: Floats) -> Floats:
        phi = np.ones(len(queries))
        for key, rows in self._tiling.group(queries).items():
            if key in self._series:
                for block in blocks(rows, 4096):
                    phi[block] = self._evaluate(key, queries[block])
        return phi

    def weights(self, queries: Floats) -> Floats:
        """θᵢ = v(xᵢ)ᵀ H⁻¹ v(x) / ρ for one row on each site.

        Dividing by ρ magnifies the errors of the features, so take finer ones if they fit.
        """
        finer = Features(self._sites, self._rho, self._accuracy.finer())
        return (finer if finer.peak_bytes < _FINER_BYTES else self)._solve_for_weights(queries)

    def _solve_for_weights(self, queries: Floats) -> Floats:
        groups = self._tiling.group(queries)
        right = np.zeros((self._tree.size, len(queries)))
        for tile, key in enumerate(self._keys):
            if len(rows := groups[key]):
                v = self._features(tile, queries[rows])
                right[np.ix_(self._tree.numbers[tile], rows)] = v.T
        solved = self._tree.solve(self._normal_block, right)
        theta = np.empty((len(self._sites), len(queries)))
        for tile, key in enumerate(self._keys):
            for rows in blocks(self._members[key]):
                v = self._features(tile, self._sites.points[rows], 1 / self._rho)
                theta[rows] = v @ solved[self._tree.numbers[tile]]
        return theta.T

    def _evaluate(self, key: int, queries: Floats) -> Floats:
        local = (queries - self._tiling.centre(key)).T * (2 / self._tiling.side)
        terms = _chebyshev_terms(local.ravel(), self._table_size)
        x, y = terms[:, : len(queries)], terms[:, len(queries) :]
        return np.einsum("ij,ij->j", x, self._series[key] @ y)


def _fitted_tiling(points: Floats, accuracy: Accuracy) -> Tiling:
    """Tiles of about the best size, of which a whole number spans the data."""
    low, high = points.min(axis=0), points.max(axis=0)
    extent = max(float(np.max(high - low)), 1.0) * 1.001
    side = max(extent / ceil(extent / TILE_SIDE), accuracy.influence)
    x, y = ((low + high) / 2 + (np.ceil((high - low) / side) - 1) * side / 2) % side
    return Tiling(side, (float(x), float(y)))


def _chebyshev_terms(x: Floats, count: int) -> Floats:
    """The first ``count`` Chebyshev polynomials at ``x``, of shape (count, len(x))."""
    return np.asarray(chebvander(x, count - 1).T, dtype=np.float64)


def _chebyshev_series(inverse: Floats, pairs: Ints, products: Floats) -> Floats:
    """The coefficients of φ = 1 + vᵀ(H⁻¹ − I)v on a tile.

    ``products[a, c]`` is the series of the product of line features a and c. As v is separable,
    the sum runs over the pairs along x, then over the pairs along y.
    """
    (used_x, a), (used_y, b) = (np.unique(axis, return_inverse=True) for axis in pairs)
    p, q = len(used_x), len(used_y)
    halved = np.triu(inverse.T)
    np.fill_diagonal(halved, (inverse.diagonal() - 1) / 2)
    weights = np.zeros(p * p * q * q)
    weights[(a * p * q * q + b * q)[:, None] + (a * q * q + b)] = halved
    along_x = products[np.ix_(used_x, used_x)].reshape(p * p, -1)
    along_y = products[np.ix_(used_y, used_y)].reshape(q * q, -1)
    series = 2 * (along_x.T @ (weights.reshape(p * p, q * q) @ along_y))
    series[0, 0] += 1
    return series
