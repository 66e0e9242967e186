"""What a panel draws under its points, whether the map or all features were scored."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kicviz.arrays import Bools, Floats, Ints, fingerprint
from kicviz.engine import jobs
from kicviz.engine.landscape import (
    SMOOTHED_GRID,
    Exact,
    Sketched,
    Smoothed,
    gap_between,
    levels_by_rank,
)
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.pairs import Pair, pair, pair_on
from kicviz.engine.panels import GRID, Fit, log_scores
from kicviz.engine.plane import View
from kicviz.engine.previews import LANE, Preview

_TICKS = 5
_PREVIEW_SHARE = 0.43  # Of a sharp grid's side.


@dataclass(frozen=True, eq=False)
class Relief:
    """``surface(view, size)`` gives the levels on a grid, which is sharp at the size ``grid``.

    Attributes
    ----------
    span, cut : the levels that the colours cover, and the red line's.
    outside, strays : on all features, how many of the top k lie outside the line, and what share
        of the other drawn rows do.
    ticks : levels and their scores, if levels are not log₁₀ of scores.
    """

    surface: Callable[[View, int], Floats]
    grid: int
    span: tuple[float, float]
    cut: float
    k: int
    outside: int | None = None
    strays: float = 0.0
    ticks: list[tuple[float, float]] | None = None

    @property
    def truth(self) -> str:
        """How true the picture is, if it is not of the very scores."""
        if self.outside is None:
            return ""
        verb = "lies" if self.outside == 1 else "lie"
        return (
            f"{self.outside:,} of the top {self.k:,} {verb} outside the line, "
            f"and {self.strays:.1%} of the rest"
        )


_smoothed: Memo[tuple[Smoothed, Bools, list[tuple[float, float]]]] = Memo(60 * MEGABYTE)
_sketched: Memo[Pair] = Memo(20 * MEGABYTE)
_gaps: Memo[float] = Memo(MEGABYTE)


def coarse(grid: int) -> int:
    """The size of a preview's grid."""
    return int(grid * _PREVIEW_SHARE)


def relief(fit: Fit, k: int) -> Relief:
    """The level sets of ``fit``, with its top ``k`` marked. A ``Preview``'s grid is coarse."""
    scene, outcome = fit.scene, fit.outcome
    top = outcome.ranking.order[:k]
    rough = isinstance(fit, Preview)
    lane = LANE if rough else jobs.SMALL
    if scene.on_map:
        cut = float(log_scores(np.array(outcome.ranking.cut(k))))
        return Relief(fit.surface, coarse(GRID) if rough else GRID, outcome.span, cut, k)
    if scene.map.paired and rough:
        key = scene.key, fingerprint(np.sort(top))  # Neighbouring stops often have the same top.
        shown = _sketched.get(key, lambda: pair_on(scene.map, scene.drawn, top, Sketched), lane)
        return replace(_of(lane, shown.landscape, shown.marked), grid=coarse(Sketched.grid))
    if scene.map.paired:
        x, y = scene.map.names
        shown = pair(scene.scored_key, scene.dataset, (x, y), top)
        return _of(lane, shown.landscape, shown.marked)
    grid = coarse(SMOOTHED_GRID) if rough else SMOOTHED_GRID
    return _of(lane, *_smoothed.get((*fit.key, k), lambda: _smooth(fit, top, grid), lane))


def _of(
    lane: jobs.Lane,
    landscape: Exact | Smoothed,
    marked: Bools,
    ticks: list[tuple[float, float]] | None = None,
) -> Relief:
    def surface(view: View, size: int) -> Floats:
        return jobs.run(None, lambda: landscape.surface(view, size), lane)

    outside, k = landscape.outside, int(marked.sum())
    strays = float(outside[~marked].sum() / max(len(marked) - k, 1))
    count = int(outside[marked].sum())
    return Relief(surface, landscape.grid, landscape.span, landscape.cut, k, count, strays, ticks)


def _smooth(fit: Fit, top: Ints, grid: int) -> tuple[Smoothed, Bools, list[tuple[float, float]]]:
    """Over the rows that are on the picture."""
    scene = fit.scene
    others = np.setdiff1d(scene.drawn, top)
    points = np.vstack([fit.outcome.leaders[: len(top)], scene.locate(others)])
    scores = fit.outcome.ranking.scores[np.concatenate([top, others])]
    levels, marked = levels_by_rank(scores), np.arange(len(scores)) < len(top)
    gap = _gaps.get((scene.key,), lambda: gap_between(scene.locate(scene.drawn), scene.home))
    landscape = Smoothed(points, levels, marked, scene.home, gap, grid)
    at = np.linspace(*landscape.span, _TICKS)
    ticked = np.interp(at, np.sort(levels), np.sort(scores))
    return landscape, marked, list(zip(at.tolist(), ticked.tolist(), strict=True))
