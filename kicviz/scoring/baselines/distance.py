"""Scores that are a distance: to the k-th nearest row, or to the nearest of a small sample."""

from typing import Any, ClassVar

import numpy as np
from sklearn.utils import check_random_state

from kicviz.arrays import Floats, Ints
from kicviz.scoring.baselines.base import COUNT, SEED, Baseline
from kicviz.scoring.baselines.nearest import k_nearest, nearest
from kicviz.scoring.ordering import order_by_score


class KNN(Baseline):
    """Score a point by the distance to its k-th nearest training row, itself left out.

    Parameters
    ----------
    n_neighbors : int, the k.
    contamination, novelty : as for ``InverseChristoffel``.

    Examples
    --------
    >>> KNN(n_neighbors=1).fit([[0.0], [1.0], [5.0]]).decision_scores_
    array([1., 1., 4.])
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        **Baseline._parameter_constraints,
        "n_neighbors": COUNT,
    }

    def __init__(
        self, n_neighbors: int = 5, contamination: float = 0.1, novelty: bool = False
    ) -> None:
        self.n_neighbors = n_neighbors
        self.contamination = contamination
        self.novelty = novelty

    def _fit_rows(self, X: Floats) -> tuple[Floats, Floats | None]:
        self._rows = X
        self._k = k = self._neighbour_count(self.n_neighbors, len(X))
        distances = np.sqrt(k_nearest(X, X, min(k + 2, len(X)))[0])  # Column 0 is the row itself.
        # A held-out row would be taken for its copy, if it has one, and lose that neighbour too.
        held_out = np.where(distances[:, 1] == 0, distances[:, -1], distances[:, k])
        return distances[:, k].copy(), held_out

    def _score_new(self, Z: Floats) -> Floats:
        return np.sqrt(k_nearest(Z, self._rows, self._k)[0][:, -1])


class KSP(Baseline):
    """Score a point by the distance to the nearest of a few rows, drawn with replacement.

    Parameters
    ----------
    n_samples : int, how many rows are drawn.
    random_state : int, RandomState or None, the seed of the draw.
    contamination, novelty : as for ``InverseChristoffel``.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        **Baseline._parameter_constraints,
        "n_samples": COUNT,
        "random_state": SEED,
    }

    def __init__(
        self,
        n_samples: int = 20,
        random_state: int | np.random.RandomState | None = 0,
        contamination: float = 0.1,
        novelty: bool = False,
    ) -> None:
        self.n_samples = n_samples
        self.random_state = random_state
        self.contamination = contamination
        self.novelty = novelty

    def _fit_rows(self, X: Floats) -> tuple[Floats, Floats | None]:
        drawn = np.unique(self._draw(X, check_random_state(self.random_state)))
        self._sample = X[drawn]
        scores = self._score_new(X)
        held_out = scores.copy()
        if len(drawn) > 1:
            held_out[drawn] = np.sqrt(k_nearest(self._sample, self._sample, 2)[0][:, 1])
        return scores, held_out

    def _score_new(self, Z: Floats) -> Floats:
        return np.sqrt(nearest(Z, self._sample)[0])

    def _draw(self, X: Floats, rng: np.random.RandomState) -> Ints:
        return rng.randint(len(X), size=self.n_samples)


class KSP2(KSP):
    """``KSP``, then ``KSP`` again with its sample drawn from the half of rows that scored lowest.

    The parameters are those of ``KSP``.
    """

    def _draw(self, X: Floats, rng: np.random.RandomState) -> Ints:
        first_pass, _ = nearest(X, X[super()._draw(X, rng)])
        lower_half = order_by_score(first_pass, X)[: len(X) // 2]
        return rng.choice(np.sort(lower_half), self.n_samples)
