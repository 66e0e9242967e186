"""The Christoffel function of degree 1, measured from the nearest of a few groups of rows."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from kicviz.arrays import Bools, Floats, Ints
from kicviz.stopping import checkpoint

KEEP = 0.9  # The share of the rows that is fitted on.
_SMALLEST = 0.05  # A smaller share of the rows is no group, so a clump of outliers cannot hide.
_FEWEST = 5
_MOVES = 5
_MOST_COLUMNS = 128


@dataclass(frozen=True)
class Fold:
    """Add the coordinates of a wide table into 128, with random signs. It keeps distances."""

    into: Ints
    signs: Floats

    def apply(self, X: Floats) -> Floats:
        starts = np.arange(len(self.into) + 1)
        matrix = csc_array((self.signs, self.into, starts), (_MOST_COLUMNS, len(self.into)))
        return np.asarray(matrix @ X.T).T


@dataclass(frozen=True)
class Groups:
    """q(x) = 1 + the least (x - c)ᵀ S⁻¹ (x - c), over the groups' means c.

    S is the regularised covariance within the groups, and S⁻¹ = ``whiten`` · ``whiten``ᵀ.
    """

    means: Floats
    whiten: Floats
    fold: Fold | None = None

    def score(self, X: Floats) -> Floats:
        seen = X if self.fold is None else self.fold.apply(X)
        return 1 + self.distances(seen).min(axis=0)

    def distances(self, X: Floats) -> Floats:
        return _squared_distances(self.means @ self.whiten, X @ self.whiten)


def fit_groups(
    X: Floats, count: int, ridge: float, floor: Floats, rng: np.random.Generator, keep: float = KEEP
) -> tuple[Groups, Floats]:
    """Find up to ``count`` groups by k-means, leaving out the rows that are farthest from any.

    S gains ``ridge`` times its mean variance, and each coordinate's ``floor``, on its diagonal.
    Also return each row's score had it been left out of its group's mean and of S.
    """
    checkpoint()
    fold, (n, p) = None, X.shape
    if p > _MOST_COLUMNS:
        fold = Fold(rng.permutation(p) % _MOST_COLUMNS, rng.choice([-1.0, 1.0], p))
        X, floor = fold.apply(X), np.bincount(fold.into, floor).astype(np.float64)
    distances = _squared_distances(X[rng.choice(n, min(count, n), replace=False)], X)
    for _ in range(_MOVES):
        belongs = _assign(distances, keep)
        distances = _squared_distances(_means(X, belongs), X)
    first = _fit(X, _assign(distances, keep), ridge, floor, fold)
    # The rows that fit worst may be a kind of their own, which k-means passed over.
    worst = np.argsort(first.distances(X).min(axis=0).round(9))[int((1 - _SMALLEST) * n) :]
    if count > 1:
        first = Groups(np.vstack([first.means, X[worst].mean(axis=0)]), first.whiten)
    belongs = _assign(first.distances(X), keep)
    groups = _fit(X, belongs, ridge, floor, fold)

    distances = groups.distances(X)
    sizes = belongs.sum(axis=1, keepdims=True)
    stretch = sizes / np.maximum(sizes - 1, 1)
    left_out = stretch**2 * distances / np.maximum(1 - stretch * distances / sizes.sum(), 1e-3)
    return groups, 1 + np.where(belongs.any(axis=0), left_out, distances).min(axis=0)


def _assign(distances: Floats, keep: float) -> Bools:
    """(groups, n): the rows that each group keeps. Groups that are too small are dropped."""
    # Rounded, so that equal distances tie whatever the columns' units.
    distances = distances.round(9)
    nearest, own = distances.argmin(axis=0), distances.min(axis=0)
    last = int(keep * (len(own) - 1))
    kept = own <= np.partition(own, last)[last]
    sizes = np.bincount(nearest[kept])
    least = min(max(_SMALLEST * len(nearest), _FEWEST), sizes.max())
    return kept & (nearest == np.flatnonzero(sizes >= least)[:, None])


def _means(X: Floats, belongs: Bools) -> Floats:
    return belongs @ X / belongs.sum(axis=1, keepdims=True)


def _fit(X: Floats, belongs: Bools, ridge: float, floor: Floats, fold: Fold | None) -> Groups:
    means = _means(X, belongs)
    groups, rows = np.nonzero(belongs)
    residuals = X[rows] - means[groups]
    S = residuals.T @ residuals / len(rows)
    # Few rows in many columns have chance correlations, and need a larger ridge.
    ridge += 0.1 * len(S) / len(rows)
    S += np.diag(floor + ridge * max(S.diagonal().mean(), 1e-3))
    return Groups(means, np.linalg.inv(np.linalg.cholesky(S)).T, fold)


def _squared_distances(means: Floats, X: Floats) -> Floats:
    distances = (-2 * means) @ X.T
    distances += np.einsum("ij,ij->i", X, X)
    distances += np.einsum("ij,ij->i", means, means)[:, None]
    return distances
