"""The influence score of Lucic, Bachem and Krause (2016)."""

import math
from typing import Any, ClassVar

import numpy as np
from sklearn.utils import check_random_state

from kicviz.arrays import Floats, Ints
from kicviz.scoring.baselines.base import COUNT, SEED, Baseline
from kicviz.scoring.baselines.nearest import k_nearest, nearest
from kicviz.scoring.ordering import TIE

_CLUSTERINGS = 15
_FEWEST_PROPOSALS = 32


class INF(Baseline):
    """Score a point by a bound on its influence on a k-means cost, averaged over several k.

    With k centres drawn by D² sampling, D(x) the squared distance to the nearest, c̄ the mean of D,
    B(x) the rows that share x's centre and a = 16 (log₂ k + 2),

        influence(x) = 2a D(x) / c̄ + 4a mean(D over B(x)) / c̄ + 4n / |B(x)|

    The average is over k = ⌊m / i⌋ for i = 1…15, where m = min(``max_centres``, 0.8 n).

    Parameters
    ----------
    max_centres : int, the cap on m.
    random_state : int, RandomState or None, the seed of the centres.
    contamination, novelty : as for ``InverseChristoffel``.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        **Baseline._parameter_constraints,
        "max_centres": COUNT,
        "random_state": SEED,
    }

    def __init__(
        self,
        max_centres: int = 500,
        random_state: int | np.random.RandomState | None = 0,
        contamination: float = 0.1,
        novelty: bool = False,
    ) -> None:
        self.max_centres = max_centres
        self.random_state = random_state
        self.contamination = contamination
        self.novelty = novelty

    def _fit_rows(self, X: Floats) -> tuple[Floats, Floats | None]:
        rng = check_random_state(self.random_state)
        most = min(self.max_centres, 4 * len(X) // 5)
        self._clusterings = []
        scores, held_out = np.zeros(len(X)), np.zeros(len(X))
        for i in range(1, _CLUSTERINGS + 1):
            k = max(most // i, 1)
            drawn, squared, labels = draw_centres(X, k, rng)
            clustering = Clustering(X[drawn], squared, labels, k)
            self._clusterings.append(clustering)
            scores += clustering.influence(squared, labels)
            if self.novelty:
                held_out += clustering.held_out(squared, labels, drawn)
        return scores / _CLUSTERINGS, held_out / _CLUSTERINGS if self.novelty else None

    def _score_new(self, Z: Floats) -> Floats:
        total = np.zeros(len(Z))
        for clustering in self._clusterings:
            total += clustering.influence(*nearest(Z, clustering.centres))
        return total / _CLUSTERINGS


class Clustering:
    """One set of centres, with the size and the cost of each one's cluster."""

    def __init__(self, centres: Floats, squared: Floats, labels: Ints, k: int) -> None:
        self.centres = centres
        self._n = len(labels)
        self._sizes = np.bincount(labels, minlength=len(centres))
        self._costs: Floats = np.bincount(labels, squared, minlength=len(centres)).astype(float)
        # If every row lies on a centre, c̄ is zero, and new points need some other unit.
        unit = squared.mean() or centres.var(axis=0).sum() / self._n or 1.0
        self._weight = 16 * (math.log2(k) + 2) / unit

    def influence(self, squared: Floats, labels: Ints) -> Floats:
        """The influence of points at these squared distances from these centres."""
        return self._formula(squared, self._costs[labels], self._sizes[labels])

    def held_out(self, squared: Floats, labels: Ints, drawn: Ints) -> Floats:
        """Each training row's influence as a new point: in no cluster's totals, and no centre."""
        scores = self._formula(
            squared, self._costs[labels] - squared, np.maximum(self._sizes[labels] - 1, 1)
        )
        if len(drawn) > 1:
            to_other, other = k_nearest(self.centres, self.centres, 2)
            scores[drawn] = self.influence(to_other[:, 1], other[:, 1])
        return scores

    def _formula(self, squared: Floats, costs: Floats, sizes: Ints) -> Floats:
        return 2 * self._weight * squared + 4 * (self._weight * costs + self._n) / sizes


def draw_centres(X: Floats, k: int, rng: np.random.RandomState) -> tuple[Ints, Floats, Ints]:
    """Draw k rows, each with probability in proportion to D, or fewer if all D reach zero.

    Returns the drawn rows, and each row's D and nearest centre.

    Bringing every D up to date after every draw would take k passes over ``X``. Instead, a batch is
    proposed from the last D, and each proposal is accepted with probability (its D now) / (its last
    D). That is rejection sampling, so the centres have exactly the same distribution.
    """
    drawn = [int(rng.randint(len(X)))]
    squared, labels = nearest(X, X[drawn])
    while len(drawn) < k and squared.any():
        cumulative = np.cumsum(squared)
        count = max(_FEWEST_PROPOSALS, 2 * len(drawn))
        proposals = cumulative.searchsorted(rng.random_sample(count) * cumulative[-1], side="right")
        bars = rng.random_sample(count) * squared[proposals]
        accepted = proposals[_accept(X[proposals], bars, k - len(drawn))]
        to_new, new_labels = nearest(X, X[accepted])
        closer = to_new < squared * (1 - TIE)  # Of centres that tie, the first keeps the row.
        squared[closer], labels[closer] = to_new[closer], new_labels[closer] + len(drawn)
        squared[accepted], labels[accepted] = 0, len(drawn) + np.arange(len(accepted))
        drawn += accepted.tolist()
    return np.array(drawn), squared, labels


def _accept(proposals: Floats, bars: Floats, most: int) -> list[int]:
    """Accept, in turn, each proposal farther than its bar from all those accepted before it."""
    products = proposals @ proposals.T
    lengths = products.diagonal()
    # The margin covers the rounding of these distances, so that no copy of a centre gets through.
    too_near = lengths + lengths[:, None] - 2 * products <= bars + 1e-13 * lengths
    rejected = np.zeros(len(bars), dtype=bool)
    accepted: list[int] = []
    for j in range(len(bars)):
        if not rejected[j] and len(accepted) < most:
            accepted.append(j)
            rejected |= too_near[j]
    return accepted
