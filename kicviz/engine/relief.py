"""What a panel draws under its points, whether the map or all features were scored."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.engine import jobs
from kicviz.engine.landscape import Exact, Smoothed, levels_by_rank
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.pairs import pair
from kicviz.engine.panels import GRID, Fit, log_scores
from kicviz.engine.plane import View

_TICKS = 5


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


def relief(fit: Fit, k: int) -> Relief:
    """The level sets of ``fit``, with its top ``k`` marked."""
    scene, outcome = fit.scene, fit.outcome
    top = outcome.ranking.order[:k]
    if scene.on_map:
        cut = float(log_scores(np.array(outcome.ranking.cut(k))))
        return Relief(fit.surface, GRID, outcome.span, cut, k)
    if scene.map.paired:
        x, y = scene.map.names
        shown = pair(scene.scored_key, scene.dataset, (x, y), top)
        return _of(shown.landscape, shown.marked)
    return _of(*_smoothed.get((*fit.key, k), lambda: _smooth(fit, top), jobs.SMALL))


def _of(
    landscape: Exact | Smoothed, marked: Bools, ticks: list[tuple[float, float]] | None = None
) -> Relief:
    def surface(view: View, size: int) -> Floats:
        return jobs.run(None, lambda: landscape.surface(view, size), jobs.SMALL)

    outside, k = landscape.outside, int(marked.sum())
    strays = float(outside[~marked].sum() / max(len(marked) - k, 1))
    count = int(outside[marked].sum())
    return Relief(surface, landscape.grid, landscape.span, landscape.cut, k, count, strays, ticks)


def _smooth(fit: Fit, top: Ints) -> tuple[Smoothed, Bools, list[tuple[float, float]]]:
    """Over the rows that are on the picture."""
    scene = fit.scene
    others = np.setdiff1d(scene.drawn, top)
    points = np.vstack([fit.outcome.leaders[: len(top)], scene.locate(others)])
    scores = fit.outcome.ranking.scores[np.concatenate([top, others])]
    levels, marked = levels_by_rank(scores), np.arange(len(scores)) < len(top)
    landscape = Smoothed(points, levels, marked, scene.home)
    at = np.linspace(*landscape.span, _TICKS)
    ticked = np.interp(at, np.sort(levels), np.sort(scores))
    return landscape, marked, list(zip(at.tolist(), ticked.tolist(), strict=True))
