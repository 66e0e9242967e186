"""Ranks and the top k, the same for the app, its downloads and the command line."""

from dataclasses import dataclass

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.scoring.ordering import TIE, order_by_score


def default_top(n: int) -> int:
    """How many of ``n`` rows are flagged unless the person says: 50, or a tenth of small data."""
    return min(50, max(1, n // 10))


@dataclass(frozen=True)
class Ranking:
    """Scores, and their rows from the most outlying to the least."""

    scores: Floats
    order: Ints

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
        return self.flags(k) & ~np.isclose(self.scores, self.cut(k + 1), rtol=TIE, atol=0)

    def cut(self, k: int) -> float:
        """The ``k``-th highest score."""
        return float(self.scores[self.order[min(k, len(self.order)) - 1]])

    def tie_note(self, k: int) -> str | None:
        """Say so if the cut after ``k`` rows falls among equal scores."""
        tied = np.isclose(self.scores[self.order], self.cut(k), rtol=TIE, atol=0)
        if not tied[k:].any():
            return None
        return (
            f"{tied.sum():,} rows tie at the cut; the top {k:,} holds an arbitrary "
            f"{tied[:k].sum():,} of them."
        )


def rank(scores: Floats, X: Floats) -> Ranking:
    """Order the rows of ``X`` by falling score. Ties go by the rows' contents, not their place."""
    return Ranking(scores, order_by_score(scores, X)[::-1])
