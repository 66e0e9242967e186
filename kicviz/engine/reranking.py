"""Rank the rows again, given a person's marks. See docs/detection.md.

Each row starts with a belief, from 0 to 1, that it is a true outlier. A mark is 1 or 0, and a
kernel ridge fit spreads the marks' departures from their beliefs over the rows that are like them.
A *place* is a position in the run's own order. All work goes by places, so that neither the order
of the rows nor that of the marks has any effect.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.engine.findings import Reason
from kicviz.engine.fitted import Fitted
from kicviz.engine.likeness import Points, cause, finding_likeness, place, row_likeness
from kicviz.engine.ranking import Ranking
from kicviz.records import Records
from kicviz.scoring.cells import DEFAULT_STRICTNESS
from kicviz.scoring.memory import blocks
from kicviz.scoring.ordering import TIE
from kicviz.scoring.threads import one_blas_thread
from kicviz.stopping import checkpoint

MOST_MARKS = 100  # Of each kind, in one fit.
NEAR_MISSES = 500
_FIRST_BELIEF = 0.5
_NOISE = 0.1


@dataclass(frozen=True, eq=False)
class Kin:
    """The rows at ``places``, among which marks carry over."""

    places: Ints
    points: Points
    likeness: Callable[[Points, Points], Points]

    def shifts(self, verdicts: Floats, beliefs: Floats) -> Floats:
        """What marks add to each of these rows' ``beliefs``. An unmarked row's verdict is NaN."""
        points, shifts = self.points, np.zeros(len(beliefs))
        used = np.concatenate([_spread(points, np.flatnonzero(verdicts == v)) for v in (0, 1)])
        if len(used):
            marked = points[used]
            gram = self.likeness(marked, marked) + _NOISE * np.eye(len(used))
            weights = np.linalg.solve(gram, (verdicts - beliefs)[used]).astype(np.float32)
            for block in blocks(len(points), len(used)):
                shifts[block] = self.likeness(points[block], marked) @ weights
        return shifts


@dataclass(frozen=True, eq=False)
class Reranker:
    """``beliefs`` and ``tiers`` go by place. No unmarked row passes one of an earlier tier."""

    order: Ints
    beliefs: Floats
    tiers: Ints
    kins: tuple[Kin, ...]

    @classmethod
    def of_rows(cls, records: Records, ranking: Ranking) -> Self:
        """For unusual rows. Scores have no common scale, so belief falls with the log of rank."""
        order, n = ranking.order, len(records)
        scores = ranking.scores[order]
        # Equal rows share a rank, or it would matter which of them was marked.
        falls = np.r_[True, ~np.isclose(scores[1:], scores[:-1], rtol=TIE, atol=0)]
        ranks = np.maximum.accumulate(falls * np.arange(1, n + 1))
        beliefs = _FIRST_BELIEF * (1 - np.log(ranks) / np.log(n + 1))
        with one_blas_thread():
            everyone = Kin(np.arange(n), place(records, order), row_likeness)
        return cls(order, beliefs, np.zeros(n, np.intp), (everyone,))

    @classmethod
    def of_cells(
        cls,
        records: Records,
        ranking: Ranking,
        flags: Bools,
        reasons: Mapping[int, Reason],
        fitted: Fitted,
    ) -> Self:
        """For wrong values. The tiers are the flagged rows, the near misses, and all others."""
        order = ranking.order
        near = ~flags & ranking.flags(int(flags.sum()) + NEAR_MISSES)
        reasons = {**reasons, **fitted.reasons(records, near)}
        by_cause = defaultdict(list)
        for at in np.flatnonzero((flags | near)[order]):
            if reason := reasons.get(order[at]):
                by_cause[cause(records, order[at], reason.finding)].append(at)
        scores = ranking.scores[order]
        points = scores.astype(np.float32)[:, None]
        kins = tuple(Kin(np.array(at), points[at], finding_likeness) for at in by_cause.values())
        beliefs = scores**2 / (scores**2 + DEFAULT_STRICTNESS**2)
        return cls(order, beliefs, np.select([flags, near], [0, 1], 2)[order], kins)

    def __call__(self, marks: Mapping[int, bool]) -> Ints:
        """All indices: the true outliers, the unmarked by their new beliefs, the false alarms."""
        verdicts = np.full(len(self.order), np.nan)
        verdicts[list(marks)] = list(marks.values())
        verdicts, beliefs = verdicts[self.order], self.beliefs.copy()
        with one_blas_thread():
            for kin in self.kins:
                beliefs[kin.places] += kin.shifts(verdicts[kin.places], beliefs[kin.places])
        rest = np.flatnonzero(np.isnan(verdicts))
        rest = rest[np.lexsort((-beliefs[rest], self.tiers[rest]))]
        order = self.order
        return np.concatenate([order[verdicts == 1], order[rest], order[verdicts == 0]])


def _spread(points: Points, marked: Ints) -> Ints:
    """At most ``MOST_MARKS`` of ``marked``, each the farthest from those before it.

    So a group that was marked at once cannot crowd out the marks that were made one by one.
    """
    if len(marked) <= MOST_MARKS:
        return marked
    own = points[marked]
    squares, gaps, chosen = (own * own).sum(axis=1), np.full(len(own), np.inf, np.float32), [0]
    while len(chosen) < MOST_MARKS:
        checkpoint()
        last = chosen[-1]
        np.minimum(gaps, squares + squares[last] - 2 * (own @ own[last]), out=gaps)
        gaps[last] = -np.inf
        chosen.append(int(gaps.argmax()))
    return marked[chosen]
