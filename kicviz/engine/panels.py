"""Panels: a method under the sliders' settings, fitted on a scene."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from kicviz.arrays import Floats
from kicviz.data.files.wording import quote_all
from kicviz.engine import jobs
from kicviz.engine.detector import Detector
from kicviz.engine.evaluation import auprc
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.plane import View
from kicviz.engine.ranking import Ranking
from kicviz.engine.scene import Scene
from kicviz.errors import KicvizError
from kicviz.scoring.auto import AutoChristoffel
from kicviz.scoring.base import Scorer
from kicviz.scoring.methods import Method
from kicviz.scoring.monomials import count_monomials
from kicviz.scoring.parameters import PARAMETERS

MOST_FLAGGED = 1_000
GRID = 150

# Polynomial fits that take milliseconds have their own lane, so that no slow panel delays them.
_QUICK = jobs.Lane(2)
_QUICK_MONOMIALS, _QUICK_ROWS = 100, 50_000


@dataclass(frozen=True)
class Panel:
    """A method, with its degree pinned if it is not to follow the slider."""

    method: Method
    degree: int | None = None

    @property
    def name(self) -> str:
        """As in a link: ``ic``, or ``ic:2`` with a pinned degree."""
        return f"{self.method.name}:{self.degree}" if self.degree else self.method.name

    @property
    def key(self) -> str:
        """As in a column's heading: ``ic``, or ``ic_d2``."""
        return self.name.replace(":", "_d")

    @property
    def label(self) -> str:
        return f"{self.method.label} (d = {self.degree})" if self.degree else self.method.label

    @property
    def colour_scale(self) -> str:
        """Panels with one name here share their colours: IC and KIC, at the same degree."""
        return f"degree {self.degree}" if "degree" in self.method.settings else self.name

    @property
    def follows(self) -> tuple[str, ...]:
        """The settings that sliders change. A method that filters by itself keeps its fraction."""
        fixed = {"degree"} if self.degree else set()
        if self._own_keep < 1:
            fixed.add("keep")
        return tuple(s for s in self.method.settings if PARAMETERS[s].steps and s not in fixed)

    @property
    def _own_keep(self) -> float:
        return float(getattr(self.method.build(2), "keep", 1.0))

    def shown_settings(self, sliders: Mapping[str, float]) -> dict[str, float]:
        """The settings in the sliders' units, in which σ on all features is a multiple of √p."""
        settings = {name: sliders[name] for name in self.follows}
        if self.degree:
            settings["degree"] = self.degree
        if self._own_keep < 1:
            settings["keep"] = self._own_keep
        return settings


def columns_for(count: int) -> int:
    """How many of ``count`` panels stand side by side."""
    return count if count <= 4 else 3


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is kept of a fit after its model, which may be far larger, has been dropped.

    ``leaders`` are the map coordinates of the highest-scoring rows, in order. ``span`` is the range
    of log₁₀ scores that colours should cover, whatever the zoom.
    """

    ranking: Ranking
    leaders: Floats
    span: tuple[float, float]
    auprc: float | None
    notes: tuple[str, ...]


_detectors: Memo[Detector] = Memo(450 * MEGABYTE)
_outcomes: Memo[Outcome] = Memo(150 * MEGABYTE)


@dataclass(frozen=True, eq=False)
class Fit:
    """A panel on a scene. It is computed when first asked for, and then shared by all visitors."""

    scene: Scene
    panel: Panel
    sliders: Mapping[str, float]
    _kept: list[Outcome] = field(default_factory=list, init=False, repr=False)

    @cached_property
    def settings(self) -> dict[str, float]:
        """The estimator's own settings."""
        shown, p = self.panel.shown_settings(self.sliders), self.scene.X.shape[1]
        return {key: own * PARAMETERS[key].unit(p, self.scene.on_map) for key, own in shown.items()}

    @property
    def caption(self) -> str:
        """The settings as a panel shows them, such as ``d = 5 · C = 500``."""
        shown = self.panel.shown_settings(self.sliders)
        parts = [
            f"{row.symbol} = {shown[name]:,.10g}" + row.unit_name(self.scene.on_map)
            for name, row in PARAMETERS.items()
            if name in shown and (name, shown[name]) != ("keep", 1)
        ]
        return " · ".join(parts)

    @property
    def key(self) -> tuple[Hashable, ...]:
        return self.scene.key, self.panel.method.name, *sorted(self.settings.items())

    @property
    def lane(self) -> jobs.Lane:
        """Where the fit, and other work of its size, takes its turn."""
        degree = int(self.settings.get("degree", 0))
        return jobs.lane_for(self.scene.X, degree, ic=self.panel.method.name == "ic")

    def detector(self) -> Detector:
        """The fitted detector. Only the bounded cache keeps it, since it may be very large."""
        return _detectors.get(self._detector_key, self._fit, self._quick_lane or self.lane)

    def model(self) -> Scorer:
        return self.detector().run.model

    @property
    def outcome(self) -> Outcome:
        # Python 3.11's cached_property has one lock for all instances, so fits would take turns.
        if not self._kept:
            self._kept.append(_outcomes.get(self.key, self._summarise))
        return self._kept[0]

    @property
    def known_outcome(self) -> Outcome | None:
        """The outcome, if that takes no work."""
        return _outcomes.peek(self.key)

    @property
    def is_at_hand(self) -> bool:
        """Whether a picture takes no fitting."""
        fitted = not self.scene.on_map or _detectors.peek(self._detector_key) is not None
        return fitted and self.known_outcome is not None

    def surface(self, view: View, size: int = GRID) -> Floats:
        """log₁₀ of the score on ``view.grid(size)``, as a square array."""
        if not self.scene.on_map:
            raise KicvizError("Scores of all features have no contours on the map.")

        def compute() -> Floats:
            return log_scores(self.model().outlier_score(view.grid(size))).reshape(size, size)

        lane = jobs.SMALL if self.lane is jobs.SMALL else jobs.SURFACES
        return jobs.run(("surface", self.key, view, size), compute, self._quick_lane or lane)

    @property
    def _quick_lane(self) -> jobs.Lane | None:
        (n, p), degree = self.scene.X.shape, int(self.settings.get("degree", 0))
        few = degree and count_monomials(p, degree) <= _QUICK_MONOMIALS
        return _QUICK if few and n <= _QUICK_ROWS else None

    @property
    def _detector_key(self) -> tuple[Hashable, ...]:
        return self.scene.scored_key, self.panel.method.name, *sorted(self.settings.items())

    def _fit(self) -> Detector:
        return Detector(self.panel.method.name, top=None, **self.settings).fit(self.scene.scored)

    def _summarise(self) -> Outcome:
        scene, run = self.scene, self.detector().run
        scores, labels = run.ranking.scores, scene.is_outlier
        border = run.model.outlier_score(scene.home.grid(3)) if scene.on_map else None
        context = [own.field.name for own in run.preparation.codings if not own.feature]
        return Outcome(
            run.ranking,
            leaders=scene.locate(run.ranking.order[:MOST_FLAGGED]),
            span=colour_span(scores, border),
            auprc=None if labels is None else auprc(labels, scores),
            notes=(*run.notes, *[f"It also uses {quote_all(context)}."] * bool(context)),
        )


def suggested_settings(scene: Scene) -> dict[str, Any]:
    """The single method and settings that best agree with ``auto`` on the scene's features."""

    def compute() -> dict[str, Any]:
        return dict(AutoChristoffel().fit(scene.X).suggestion_)

    return dict(jobs.run((scene.scored_key, "suggestion"), compute, jobs.lane_for(scene.X)))


def log_scores(scores: Floats) -> Floats:
    """log₁₀ of scores, which may be zero where a distance is."""
    return np.log10(np.clip(scores, 1e-30, 1e300))


def colour_span(scores: Floats, around: Floats | None) -> tuple[float, float]:
    """From a low score to the highest, or to a typical one of those ``around`` the data.

    The low end is a percentile, because a few distances near zero would take up most of the scale.
    """
    highest = max(scores.max(), 0.0 if around is None else np.median(around))
    lowest = np.percentile(np.append(scores[scores > 0], highest), 2)
    low, high = log_scores(np.array([lowest, highest])).tolist()
    return low, max(high, low + 1e-3)
