"""Explore's exact frames at the stops of one slider, within a time and a size."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from dataclasses import dataclass
from typing import Any

import numpy as np

from kicviz.arrays import Ints
from kicviz.engine.panels import Panel
from kicviz.engine.scene import Scene
from kicviz.errors import KicvizError
from kicviz.report.squeezing import in_sight, places_in, squeezed, squeezed_field, unpacked
from kicviz.stopping import Stopped, checked_by, checkpoint
from kicviz.view.frames import frame
from kicviz.view.packing import Answer, packed
from kicviz.view.settings import Query, Slider

MOST_BYTES, MOST_STOPS = 1_000_000, 25
SECONDS, SLOW_STOPS = 20.0, 8  # A recording may take this long, or as long as this many stops.

_FINENESS, _FINENESS_FOR_ANY_CUT = 512, 2**15
_SHADE_STEPS = 32  # For each unit of a dot's level. A shade of its colour takes about five.


@dataclass(frozen=True)
class Recording:
    """Each panel has a frame for each of ``stops``, or a single one that serves for all."""

    stops: list[float]
    frames: dict[str, list[Answer]]
    out_of_time: bool = False


@dataclass(frozen=True, eq=False)
class Recorder:
    """``query`` is as a panel would send it. ``places`` are the dots', to be kept in ``order``."""

    scene: Scene
    panels: Sequence[Panel]
    slider: Slider
    query: Query
    places: Ints
    order: Ints

    def record(self, progress: Callable[[int, int], object]) -> Recording:
        """The present stop and a neighbour, whatever they take; then others, coarse to fine."""
        slider, present = self.slider, self.slider.read(self.query)
        stops = sorted({*slider.steps, present})
        taken = {present: self._frames(self.panels, present)}
        moving = [panel for panel in self.panels if self._moves(panel)]
        if not moving:
            return Recording(stops, {name: [own] for name, own in taken[present].items()})

        low, high, start = 0, len(stops) - 1, stops.index(present)
        places, most = _coarse_to_fine(len(stops), start), min(len(stops), MOST_STOPS)
        progress(1, most)
        began, neighbour = time.monotonic(), stops[next(places)]
        taken[neighbour] = self._frames(moving, neighbour)
        allowed = max(SECONDS, SLOW_STOPS * (time.monotonic() - began))
        size, out_of_time = _size(taken), False
        for place in places:
            if len(taken) == most:
                break
            if not low <= place <= high:
                continue
            progress(len(taken), most)
            # One slow stop must leave time for the others.
            until = min(began + allowed, time.monotonic() + allowed / 3)
            if (frames := self._frames_until(moving, stops[place], until)) is None:
                low, high = (place + 1, high) if place < start else (low, place - 1)
                out_of_time = True
                continue
            if (size := size + _size(frames)) > MOST_BYTES:
                break
            taken[stops[place]] = frames
        kept = sorted(taken)
        recorded = {name: [own] for name, own in taken[present].items()}
        recorded |= {own.name: [taken[stop][own.name] for stop in kept] for own in moving}
        return Recording(kept, recorded, out_of_time)

    def _moves(self, panel: Panel) -> bool:
        """On a map, the view moves k by itself."""
        if self.slider.name == "k":
            return not self.scene.on_map
        return self.slider.setting in panel.follows

    def _frames_until(self, panels: Sequence[Panel], stop: float, until: float) -> Answer | None:
        outside = copy_context()

        def check() -> None:
            outside.run(checkpoint)
            if time.monotonic() >= until:
                raise Stopped

        try:
            with checked_by(check):
                checkpoint()
                return self._frames(panels, stop)
        except Stopped:
            checkpoint()  # Perhaps it is the whole recording that nobody waits for.
            return None

    def _frames(self, panels: Sequence[Panel], stop: float) -> dict[str, Answer]:
        query, frames = {**self.query, self.slider.name: f"{stop:.10g}"}, {}
        for panel in panels:
            try:
                live = frame(self.scene, query | {"panel": panel.name})
            except KicvizError as error:
                frames[panel.name] = {"error": str(error)}
            else:
                frames[panel.name] = self._squeezed(live, int(query["k"]))
        return frames

    def _squeezed(self, live: Answer, k: int) -> Answer:
        """Only what is drawn: no row numbers, and nothing of the rows that are out of view."""
        any_cut = self.slider.name == "k" and self.scene.on_map
        field, leaders = live["field"], live["leaders"]
        count = int(self.slider.steps[-1]) if any_cut else k
        levels = unpacked(leaders["levels"])[:count]
        cut = float(levels[:k][-1]) if live["cut"] is None else live["cut"]
        fineness = _FINENESS_FOR_ANY_CUT if any_cut else _FINENESS
        kept = {own: live[own] for own in ("caption", "span", "ticks", "truth", "axes", "notes")}
        known = leaders["known"] and unpacked(leaders["known"], "u1")[:count]
        return kept | {
            "auprc": live["auprc"],
            "cut": None if any_cut else cut,
            "field": squeezed_field(field, live["span"], cut, fineness),
            "levels": live["levels"] and self._shades(unpacked(live["levels"])),
            "leaders": {
                "xy": squeezed(places_in(field["view"], leaders["xy"])[:count].T),
                "levels": packed(levels if any_cut else levels[:0]),
                "known": None if known is None else packed(known, "u1"),
            },
        }

    def _shades(self, levels: np.ndarray) -> Answer:
        """The highest level sets the colours, so dots that are out of view stand in for it."""
        seen = np.where(in_sight(self.places), levels, levels.max())[self.order]
        return {"steps": squeezed(np.round(seen * _SHADE_STEPS)), "unit": 1 / _SHADE_STEPS}


def _coarse_to_fine(count: int, start: int) -> Iterator[int]:
    """A neighbour of ``start``, and then always the place that is farthest from those before."""
    gaps = np.abs(np.arange(count) - start)
    place = start - 1 if start else 1
    while gaps.any():
        yield place
        gaps = np.minimum(gaps, np.abs(np.arange(count) - place))
        place = int(gaps.argmax())


def _size(frames: Any) -> int:
    return len(json.dumps(frames))
