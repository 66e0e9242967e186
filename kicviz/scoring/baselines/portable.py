"""scikit-learn's fitted forest and outlier factor as plain arrays, which score as they do.

scikit-learn can store its objects only as pickles, and promises nothing across its versions.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from sklearn.ensemble import IsolationForest
from sklearn.neighbors import LocalOutlierFactor, NearestNeighbors

from kicviz.arrays import Floats, Ints
from kicviz.scoring.sklearn_private import fitted_rows
from kicviz.scoring.threads import one_blas_thread


def _path_length(rows: Floats) -> Floats:
    """The mean depth that a random tree on so many rows would still need."""
    many = np.maximum(rows, 3.0)
    usual = 2 * (np.log(many - 1) + np.euler_gamma) - 2 * (many - 1) / many
    return np.where(rows > 2, usual, rows - 1.0)


@dataclass(frozen=True)
class Forest:
    """The nodes of all trees in one list. A leaf is its own child on both sides."""

    roots: Ints
    children: Ints
    feature: Ints
    threshold: Floats
    depth: Floats
    usual_depth: float

    @classmethod
    def of(cls, forest: IsolationForest) -> Self:
        trees = [estimator.tree_ for estimator in forest.estimators_]
        roots = np.cumsum([0, *(tree.node_count for tree in trees[:-1])])
        children, depths = [], []
        for root, tree in zip(roots, trees, strict=True):
            own = np.column_stack([tree.children_left, tree.children_right])
            depth = np.zeros(tree.node_count)
            for node in np.flatnonzero(own[:, 0] >= 0):  # A node comes before its children.
                depth[own[node]] = depth[node] + 1
            children.append(root + np.where(own < 0, np.arange(len(own))[:, None], own))
            depths.append(depth + _path_length(tree.n_node_samples))
        return cls(
            roots,
            np.concatenate(children),
            np.concatenate([tree.feature.clip(0) for tree in trees]),
            np.concatenate([tree.threshold for tree in trees]),
            np.concatenate(depths),
            float(_path_length(np.array(forest.max_samples_))),
        )

    def score_samples(self, Z: Floats) -> Floats:
        Z, rows, total = Z.astype(np.float32), np.arange(len(Z)), np.zeros(len(Z))
        for root in self.roots:
            node = np.full(len(Z), root)
            for _ in range(8):  # scikit-learn grows each tree on at most 2⁸ rows, to that depth.
                right = Z[rows, self.feature[node]] > self.threshold[node]
                node = self.children[node, right.astype(np.intp)]
            total += self.depth[node]
        return -(2 ** (-total / (len(self.roots) * self.usual_depth)))


@dataclass(frozen=True)
class Factor:
    """The training rows, each one's distance to its k-th neighbour, and its local density."""

    rows: Floats
    k: int
    reach: Floats
    density: Floats

    @classmethod
    def of(cls, factor: LocalOutlierFactor) -> Self:
        with one_blas_thread():
            distances, near = factor.kneighbors()
        reach = distances[:, -1]
        rows = fitted_rows(factor)
        return cls(rows, int(factor.n_neighbors_), reach, _density(distances, reach[near]))

    @property
    def n_samples_fit_(self) -> int:
        return len(self.rows)

    @property
    def n_features_in_(self) -> int:
        return int(self.rows.shape[1])

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_search"}

    @cached_property
    def _search(self) -> NearestNeighbors:
        return NearestNeighbors(n_neighbors=self.k).fit(self.rows)

    def score_samples(self, Z: Floats) -> Floats:
        with one_blas_thread():
            distances, near = self._search.kneighbors(Z)
        return -self.density[near].mean(axis=1) / _density(distances, self.reach[near])


def _density(distances: Floats, reach: Floats) -> Floats:
    return 1 / (np.maximum(distances, reach).mean(axis=1) + 1e-10)


PORTABLE = {IsolationForest: Forest.of, LocalOutlierFactor: Factor.of}
