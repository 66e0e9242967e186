"""Rough fits, which stand in for slow ones while a slider is dragged. See docs/dragging.md."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from kicviz.arrays import Floats
from kicviz.engine import jobs
from kicviz.engine.evaluation import auprc
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.panels import GRID, MOST_FLAGGED, Fit, Outcome, colour_span, log_scores
from kicviz.engine.plane import View
from kicviz.engine.ranking import Ranking
from kicviz.errors import KicvizError
from kicviz.scoring.kic import count_kept
from kicviz.scoring.landmarks import LANDMARKS, Landmarks, rough_scores
from kicviz.scoring.monomials import count_monomials
from kicviz.scoring.plane.sketch import Sketch

LANE = jobs.Lane(2)  # A preview never waits for an exact fit.

# With fewer rows than these, the exact fit is as quick.
_FEWEST_ON_MAP, _FEWEST_ON_FEATURES, _FEWEST_PER_TILE = 200, 600, 6
# These keep a preview under about 250 MB.
_MOST_TILES, _MOST_ON_FEATURES = 2_500, 60_000

_landmarks: Memo[Landmarks] = Memo(80 * MEGABYTE)


@dataclass(frozen=True, eq=False)
class Preview(Fit):
    """A fit's stand-in. It has an outcome and, on the map, a surface, but no model of its own."""

    rough: Outcome
    sketch: Sketch | None

    @property
    def key(self) -> tuple[Hashable, ...]:
        return *super().key, "preview"

    @property
    def outcome(self) -> Outcome:
        return self.rough

    def surface(self, view: View, size: int = GRID) -> Floats:
        if self.sketch is None:
            return super().surface(view, size)
        return log_scores(self.sketch.score(view.grid(size))).reshape(size, size)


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
    found = jobs.run((*fit.key, "preview"), lambda: _attempt(fit), LANE) if slow else None
    return Preview(fit.scene, fit.panel, fit.sliders, *found) if found else fit


def _attempt(fit: Fit) -> tuple[Outcome, Sketch | None] | None:
    """Whatever goes wrong is left to the exact fit, which either copes or says why it cannot."""
    scene = fit.scene
    try:
        with np.errstate(all="ignore"):
            scores, sketch = _on_map(fit) if scene.on_map else (_on_features(fit), None)
    except (np.linalg.LinAlgError, KicvizError):
        return None
    if scores is None or not np.isfinite(scores).all():
        return None
    order = np.argsort(-scores)
    outcome = Outcome(
        Ranking(scores, order),
        leaders=scene.locate(order[:MOST_FLAGGED]),
        span=colour_span(scores, sketch.score(scene.home.grid(3)) if sketch else None),
        auprc=None if scene.is_outlier is None else auprc(scene.is_outlier, scores),
        notes=(),
    )
    return outcome, sketch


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
