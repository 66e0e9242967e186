"""Share the rise of a score, from ordinary rows to an odd one, among the features."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from kicviz.arrays import Floats
from kicviz.scoring.memory import blocks

Score = Callable[[Floats], Floats]

_MOST_STEPS, _FEWEST_STEPS = 8, 2
_MOST_MOVES = 2_000
_MOST_VALUES = 2**22
_LEVEL = 0.98


def most_moved_singly(p: int) -> int:
    """How many of ``p`` features are moved one at a time. The others move as one group."""
    return min(p, max(_MOST_VALUES // p, 50), _MOST_MOVES // _FEWEST_STEPS)


def attribute(score: Score, x: Floats, references: Floats) -> Floats:
    """What each feature adds to ``score`` on the way from the ``references`` to ``x``, on average.

    These are integrated gradients along straight lines, by finite differences. Wide rows use
    fewer of the references, from the first, and fewer steps.
    """
    affordable = _MOST_MOVES // (2 * len(x))
    used = references[: max(1, affordable // _MOST_STEPS)]
    steps = int(np.clip(affordable, _FEWEST_STEPS, _MOST_STEPS))
    return np.mean([_along(score, r, _rising_part(score, r, x), steps) for r in used], axis=0)


def _rising_part(score: Score, start: Floats, x: Floats) -> Floats:
    """The move from ``start`` towards ``x``, cut short where a bounded score has levelled off."""
    fractions = 2.0 ** -np.arange(0, 24, 0.5)
    rises = score(start + np.append(fractions, 0)[:, None] * (x - start))
    rises = rises[:-1] - rises[-1]
    level = np.abs(rises - rises[0]) <= (1 - _LEVEL) * abs(rises[0])
    return (x - start) * fractions[max(int(np.cumprod(level).sum()) - 1, 0)]


def _along(score: Score, start: Floats, move: Floats, steps: int) -> Floats:
    """In each step from a to b, feature j adds ½ [q(a + δⱼ) - q(a) + q(b) - q(b - δⱼ)]."""
    step = move / steps
    by_size = np.argsort(-np.abs(step), kind="stable")[: np.count_nonzero(step)]
    singles, rest = np.split(by_size, [most_moved_singly(len(step))])
    groups = [*singles[:, None], rest]

    def change(point: Floats, sign: int) -> Floats:
        scores = []
        for block in blocks(len(groups), len(step)):
            # The unmoved point is scored in the same call, so that it rounds as the others do.
            Z = np.tile(point, (block.stop - block.start + 1, 1))
            for z, group in zip(Z[1:], groups[block], strict=True):
                z[group] += sign * step[group]
            values = score(Z)
            scores.append(values[1:] - values[0])
        return sign * np.concatenate(scores)

    points = start + np.arange(steps + 1)[:, None] * step
    totals = sum(change(a, 1) + change(b, -1) for a, b in pairwise(points))
    added = np.zeros(len(step))
    added[singles] = np.asarray(totals)[:-1] / 2
    if len(rest):
        squares = (step[rest] / step[rest[0]]) ** 2
        added[rest] = np.asarray(totals)[-1] / 2 * squares / squares.sum()
    return added
