"""Ranks and the top k, the same for the app, its downloads and the command line."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.engine.remote import Reach, levels_and_distances, ordinary_rows
from kicviz.scoring.ordering import TIE, order_by_score


def default_top(n: int) -> int:
    """How many of ``n`` rows are flagged unless the person says: 50, or a tenth of small data."""
    return min(50, max(1, n // 10))


@dataclass(frozen=True)
class Ranking:
    """Scores, and their rows from the most outlying to the least.

    ``remote`` holds the indices of any rows that are beyond an RBF kernel's reach, and
    ``distances`` how far out each of those is.
    """

    scores: Floats
    order: Ints
    remote: Ints = field(default_factory=lambda: np.empty(0, np.intp))
    distances: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def with_distances(cls, scores: Floats, order: Ints, distances: Floats) -> Self:
        """``distances`` has a value for every row: 0 for those within reach."""
        remote = np.flatnonzero(distances)
        return cls(scores, order, remote, distances[remote])

    @property
    def ranks(self) -> Ints:
        """Each row's place in the order; 1 is the most outlying."""
        ranks = np.empty_like(self.order)
        ranks[self.order] = np.arange(1, len(ranks) + 1)
        return ranks

    def flags(self, k: int) -> Bools:
        """Whether each row is in the top ``k``."""
        return self.ranks <= k

    def clear_flags(self, k: int) -> Bools:
        """The top ``k``, less any rows that tie with one outside it."""
        if k >= len(self.order):
            return self.flags(k)
        return self.flags(k) & ~self._tied_with(self.order[k])

    def cut(self, k: int) -> float:
        """The ``k``-th highest score."""
        return float(self.scores[self.order[min(k, len(self.order)) - 1]])

    def tie_note(self, k: int) -> str | None:
        """Say so if the cut after ``k`` rows falls among equal scores."""
        if k >= len(self.order):
            return None
        tied = self._tied_with(self.order[k - 1])[self.order]
        if tied[k:].any():
            return (
                f"{tied.sum():,} rows tie at rank {k:,}; the top {k:,} includes an arbitrary "
                f"{tied[:k].sum():,} of them."
            )
        beside = self.order[k - 1 : k + 1]
        if np.isin(beside, self.remote).all() and np.isclose(*self.scores[beside]):
            return (
                f"{len(self.remote):,} rows tie at the highest possible score; "
                f"the top {k:,} includes those that lie farthest out."
            )
        return None

    def _tied_with(self, index: int) -> Bools:
        distances = np.zeros(len(self.scores))
        distances[self.remote] = self.distances
        alike = np.isclose(self.scores, self.scores[index], rtol=TIE, atol=0)
        return alike & (distances == distances[index])


def rank(scores: Floats, X: Floats, reach: Reach | None = None) -> Ranking:
    """Order the rows of ``X`` by falling score, and those beyond ``reach`` by falling distance.

    Other ties go by the rows' contents, not their place.
    """
    levels, distances = levels_and_distances(
        scores, reach, X.__getitem__, lambda levels: X[ordinary_rows(levels, X)]
    )
    order = order_by_score(levels, X)[::-1]
    places = np.flatnonzero(distances[order])
    remote = order[places]
    order[places] = remote[np.lexsort((-distances[remote], -levels[remote]))]
    return Ranking.with_distances(scores, order, distances)
