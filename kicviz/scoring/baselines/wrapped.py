"""scikit-learn's Isolation Forest and Local Outlier Factor, behind kicviz's interface."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar, TypeVar

import numpy as np
from sklearn.ensemble import IsolationForest
from sklearn.neighbors import LocalOutlierFactor

from kicviz.arrays import Floats, Ints
from kicviz.scoring.baselines.base import COUNT, SEED, Baseline
from kicviz.scoring.baselines.nearest import others_than_self, tree_blocks
from kicviz.scoring.memory import slices
from kicviz.scoring.threads import one_blas_thread
from kicviz.stopping import checkpoint

T = TypeVar("T")

_FOLDS = 5
_FOREST_ROWS = 50_000
_WIDEST_FOR_TREE = 15  # Past this, scikit-learn compares all pairs.
_RUNAWAY_FACTOR = 1e7  # scikit-learn's sign of a neighbourhood made of copies.


class IForest(Baseline):
    """Score a point by how few random splits isolate it: from 0 to 1, with inliers below 0.5.

    With ``novelty``, the threshold comes from five-fold cross-validation.

    Parameters
    ----------
    n_estimators : int, the number of trees.
    random_state : int, RandomState or None, the seed of the trees.
    contamination, novelty : as for ``InverseChristoffel``.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        **Baseline._parameter_constraints,
        "n_estimators": COUNT,
        "random_state": SEED,
    }

    def __init__(
        self,
        n_estimators: int = 100,
        random_state: int | np.random.RandomState | None = 0,
        contamination: float = 0.1,
        novelty: bool = False,
    ) -> None:
        self.n_estimators = n_estimators
        self.random_state = random_state
        self.contamination = contamination
        self.novelty = novelty

    def _fit_rows(self, X: Floats) -> tuple[Floats, Floats | None]:
        spread = X.std(axis=0)
        self._spread = np.where(spread > 0, spread, 1.0)
        rows = self._in_tree_units(X)
        self._forest = self._grow(rows)
        scores = _isolation(self._forest, rows)
        if not self.novelty:
            return scores, None
        held_out = np.empty(len(X))
        folds = np.arange(len(X)) % _FOLDS
        for fold in np.unique(folds):
            left_out = folds == fold
            held_out[left_out] = _isolation(self._grow(rows[~left_out]), rows[left_out])
        return scores, held_out

    def _score_new(self, Z: Floats) -> Floats:
        return _isolation(self._forest, self._in_tree_units(Z))

    def _grow(self, rows: Floats) -> IsolationForest:
        forest = IsolationForest(n_estimators=self.n_estimators, random_state=self.random_state)
        checkpoint()
        return forest.fit(rows)

    def _in_tree_units(self, Z: Floats) -> Floats:
        """The method ignores each feature's units, but its float32 trees do not."""
        most = float(np.finfo(np.float32).max)
        return np.clip(Z / self._spread, -most, most)


def _isolation(forest: IsolationForest, Z: Floats) -> Floats:
    return -np.concatenate([forest.score_samples(Z[b]) for b in slices(len(Z), _FOREST_ROWS)])


def _search(factor: LocalOutlierFactor, method: Callable[[Floats], T], Z: Floats) -> list[T]:
    """Call a ``method`` that looks for neighbours, in short steps through ``Z``."""
    n, p = factor.n_samples_fit_, factor.n_features_in_
    steps = tree_blocks(len(Z), n, p)
    if p > _WIDEST_FOR_TREE:
        steps = slices(len(Z), max(6_000_000_000 // (n * (p + 30)), 256))
    with one_blas_thread():
        return [method(Z[block]) for block in steps]


def _fit_factor(X: Floats, k: int) -> LocalOutlierFactor:
    """scikit-learn's own fit, with its one long search for the rows' neighbours cut into steps."""
    factor = LocalOutlierFactor(n_neighbors=k, novelty=True)
    find = partial(factor.kneighbors, n_neighbors=k + 1)

    def own_neighbours(n_neighbors: int) -> tuple[Floats, Ints]:
        distances, index = map(np.vstack, zip(*_search(factor, find, X), strict=True))
        others = others_than_self(index)
        return distances[others].reshape(-1, k), index[others].reshape(-1, k)

    factor.kneighbors = own_neighbours
    try:
        return factor.fit(X)
    finally:
        del factor.kneighbors


class LOF(Baseline):
    """Score a point by how much sparser its neighbourhood is than its neighbours' are.

    Inliers score about 1. A training row is never its own neighbour, so ``novelty`` leaves the
    threshold as it is.

    Parameters
    ----------
    n_neighbors : int, the size of a neighbourhood.
    contamination, novelty : as for ``InverseChristoffel``.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        **Baseline._parameter_constraints,
        "n_neighbors": COUNT,
    }

    def __init__(
        self, n_neighbors: int = 20, contamination: float = 0.1, novelty: bool = False
    ) -> None:
        self.n_neighbors = n_neighbors
        self.contamination = contamination
        self.novelty = novelty

    def _fit_rows(self, X: Floats) -> tuple[Floats, Floats | None]:
        k = self._neighbour_count(self.n_neighbors, len(X))
        self._factor = _fit_factor(X, k)
        scores = -self._factor.negative_outlier_factor_
        if scores.max() > _RUNAWAY_FACTOR:
            self._note(f"Some rows have {k} or more copies, which inflates LOF's scores near them.")
        return scores, scores.copy()

    def _score_new(self, Z: Floats) -> Floats:
        return -np.concatenate(_search(self._factor, self._factor.score_samples, Z))
