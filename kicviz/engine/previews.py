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
from kicviz.scoring.kernels import Gaussian
from kicviz.scoring.kic import count_kept
from kicviz.scoring.landmarks import LANDMARKS, Landmarks, rough_scores
from kicviz.scoring.monomials import count_monomials
from kicviz.scoring.plane.sketch import Sketch
from kicviz.scoring.solvers.choice import fit_solver
from kicviz.scoring.solvers.interface import regulariser_for

LANE = jobs.Lane(2)  # A preview never waits for an exact fit.

# With fewer rows than these, an exact fit is as quick as a rough one.
_FEWEST_ON_MAP, _FEWEST_ON_FEATURES, _FEWEST_PER_TILE = 200, 600, 6
# These keep a preview under about 250 MB.
_MOST_TILES, _MOST_ON_FEATURES = 2_500, 60_000


class _Sparse:
    """An exact fit in a sketch's place, where points lie so far apart that it is the quicker."""

    def __init__(self, X: Floats, sigma: float, C: float) -> None:
        self._solver = fit_solver("auto", X, Gaussian(sigma), regulariser_for(len(X), C), 0)
        self._unit = len(X) / self._solver.rho
        self.scores = self._solver.training_phi * self._unit

    def score(self, Z: Floats) -> Floats:
        return self._solver.phi(Z) * self._unit


@dataclass(frozen=True, eq=False)
class _Rough:
    """log₁₀ of a rough fit's scores. On the map, its ``model`` scores other points too."""

    key: tuple[Hashable, ...]
    levels: Floats
    model: Sketch | _Sparse | None

    def surface(self, view: View, size: int) -> Floats:
        """Each serves all the stops near its knot."""

        def compute() -> Floats:
            assert self.model
            return log_scores(self.model.score(view.grid(size))).reshape(size, size)

        return _surfaces.get((*self.key, view, size), compute, LANE)


Blend = tuple[tuple[float, _Rough], ...]

_landmarks: Memo[Landmarks] = Memo(80 * MEGABYTE)
_roughs: Memo[_Rough | None] = Memo(150 * MEGABYTE)
_surfaces: Memo[Floats] = Memo(20 * MEGABYTE)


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
        scores = 10 ** np.sum([weight * rough.levels for weight, rough in self.blend], axis=0)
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
        return np.sum([weight * rough.surface(view, size) for weight, rough in self.blend], axis=0)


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


def prepare_around(fit: Fit) -> None:
    """Make the rough fits that a drag of σ or C from here needs first. It starts no slow fit."""
    for name, value in knots.next_stops(fit.panel.shown_settings(fit.sliders)):
        preview(Fit(fit.scene, fit.panel, {**fit.sliders, name: value}))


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
            scores, model = _on_map(fit) if fit.scene.on_map else (_on_features(fit), None)
    except (np.linalg.LinAlgError, KicvizError):
        return None
    if scores is None or not np.isfinite(scores).all():
        return None
    return _Rough(fit.key, log_scores(scores), model)


def _on_map(fit: Fit) -> tuple[Floats | None, Sketch | _Sparse]:
    X, settings = fit.scene.X, fit.settings
    sketch = Sketch(X, settings["sigma"])
    few = len(X) < _FEWEST_PER_TILE * sketch.tile_count
    small = fit.lane is jobs.SMALL and settings["keep"] == 1
    if sketch.tile_count > _MOST_TILES or (few and not small):
        return None, sketch
    if few:
        sparse = _Sparse(X, settings["sigma"], settings["C"])
        return sparse.scores, sparse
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
