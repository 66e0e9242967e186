"""Rough fits, which stand in for slow ones while a slider is dragged. See docs/dragging.md."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np

from kicviz.arrays import Floats
from kicviz.engine import jobs, knots
from kicviz.engine.evaluation import auprc
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.panels import GRID, MOST_FLAGGED, Fit, Outcome, colour_span, log_scores
from kicviz.engine.plane import View
from kicviz.engine.ranking import Ranking
from kicviz.errors import KicvizError
from kicviz.lazy import lazy
from kicviz.scoring.kic import count_kept
from kicviz.scoring.landmarks import LANDMARKS, Landmarks, rough_scores
from kicviz.scoring.monomials import count_monomials
from kicviz.scoring.plane.sketch import Sketch

LANE = jobs.Lane(2)  # A preview never waits for an exact fit.

# With fewer rows than these, the exact fit is as quick.
_FEWEST_ON_MAP, _FEWEST_ON_FEATURES, _FEWEST_PER_TILE = 200, 600, 6
# These keep a preview under about 250 MB.
_MOST_TILES, _MOST_ON_FEATURES = 2_500, 60_000


@dataclass(frozen=True, eq=False)
class _Rough:
    """log₁₀ of a rough fit's scores. On the map, its ``sketch`` scores other points too."""

    levels: Floats
    sketch: Sketch | None


Blend = tuple[tuple[float, _Rough], ...]

_landmarks: Memo[Landmarks] = Memo(80 * MEGABYTE)
_roughs: Memo[_Rough | None] = Memo(150 * MEGABYTE)


@dataclass(frozen=True, eq=False)
class Preview(Fit):
    """A fit's stand-in: a weighted mean of rough fits' levels. It has no model of its own."""

    blend: Blend

    @property
    def key(self) -> tuple[Hashable, ...]:
        return *super().key, "preview"

    @lazy
    def outcome(self) -> Outcome:
        scene = self.scene
        scores = 10 ** sum(weight * rough.levels for weight, rough in self.blend)
        order = np.argsort(-scores)
        border = 10 ** self.surface(scene.home, 3) if scene.on_map else None
        return Outcome(
            Ranking(scores, order),
            leaders=scene.locate(order[:MOST_FLAGGED]),
            span=colour_span(scores, border),
            auprc=None if scene.is_outlier is None else auprc(scene.is_outlier, scores),
            notes=(),
        )

    def surface(self, view: View, size: int = GRID) -> Floats:
        if not self.scene.on_map:
            return super().surface(view, size)
        grid, levels = view.grid(size), np.zeros(size * size)
        for weight, rough in self.blend:
            if rough.sketch:
                levels += weight * log_scores(rough.sketch.score(grid))
        return levels.reshape(size, size)


def preview(fit: Fit) -> Fit:
    """A ``Preview`` at the same settings; or ``fit``, if it is at hand, quick, or all there is."""
    (n, p), settings, on_map = fit.scene.X.shape, fit.settings, fit.scene.on_map
    if "C" not in settings or fit.is_at_hand:
        return fit
    if on_map:
        slow = "sigma" in settings and n >= _FEWEST_ON_MAP
    else:
        many = "sigma" in settings or count_monomials(p, int(settings["degree"])) > LANDMARKS
        slow = many and _FEWEST_ON_FEATURES <= n <= _MOST_ON_FEATURES
    if not slow:
        return fit
    own = fit.panel.shown_settings(fit.sliders)
    # Filtering keeps other rows at each setting, so its scores jump between knots.
    blend = (settings["keep"] == 1 and _blend(fit, knots.around(own))) or _blend(fit, [(1.0, own)])
    return Preview(fit.scene, fit.panel, fit.sliders, blend) if blend else fit


def _blend(fit: Fit, corners: list[tuple[float, dict[str, float]]]) -> Blend:
    """The rough fits at these settings, with their weights; or none, if one cannot be had."""
    blend = []
    for weight, sliders in corners:
        corner = Fit(fit.scene, fit.panel, sliders)
        if not (rough := _roughs.get(corner.key, partial(_attempt, corner), LANE)):
            return ()
        blend.append((weight, rough))
    return tuple(blend)


def _attempt(fit: Fit) -> _Rough | None:
    """Whatever goes wrong is left to the exact fit, which either copes or says why it cannot."""
    try:
        with np.errstate(all="ignore"):
            scores, sketch = _on_map(fit) if fit.scene.on_map else (_on_features(fit), None)
    except (np.linalg.LinAlgError, KicvizError):
        return None
    if scores is None or not np.isfinite(scores).all():
        return None
    return _Rough(log_scores(scores), sketch)


def _on_map(fit: Fit) -> tuple[Floats | None, Sketch]:
    X, settings = fit.scene.X, fit.settings
    sketch = Sketch(X, settings["sigma"])
    if sketch.tile_count > min(len(X) / _FEWEST_PER_TILE, _MOST_TILES):
        return None, sketch
    scores = sketch.fit(settings["C"])
    if scores is None or settings["keep"] == 1:
        return scores, sketch
    kept = _lowest(scores, settings["keep"])
    sketch = Sketch(X[kept], settings["sigma"])
    if (again := sketch.fit(settings["C"])) is None:
        return None, sketch
    scores[kept], scores[~kept] = again, sketch.score(X[~kept])
    return scores, sketch


def _on_features(fit: Fit) -> Floats:
    X, settings = fit.scene.X, fit.settings
    landmarks = _landmarks.get((fit.scene.scored_key,), lambda: Landmarks.of(X), LANE)
    C, degree, sigma = settings["C"], int(settings.get("degree", 0)), settings.get("sigma", 0)
    scores = rough_scores(X, landmarks, C, degree=degree, sigma=sigma)
    if settings["keep"] == 1:
        return scores
    kept = _lowest(scores, settings["keep"])
    return rough_scores(X, landmarks, C, degree=degree, sigma=sigma, fitted=kept)


def _lowest(scores: Floats, keep: float) -> np.ndarray:
    kept = np.zeros(len(scores), bool)
    kept[np.argsort(scores)[: count_kept(keep, len(scores))]] = True
    return kept
