"""Explore's panels as one page, with one slider that still works."""

from collections.abc import Callable, Sequence
from dataclasses import asdict

import numpy as np

from kicviz.engine.colouring import SCORE, colouring
from kicviz.engine.panels import Panel
from kicviz.engine.scene import Scene
from kicviz.report.page import render
from kicviz.report.recording import Recorder
from kicviz.report.squeezing import in_sight, places_in, scrambled, squeezed
from kicviz.view import settings
from kicviz.view.explorer import explorer_data
from kicviz.view.packing import packed
from kicviz.view.pictures import axes_data, legend_data
from kicviz.view.settings import Query, Slider


def live_sliders(scene: Scene, panels: Sequence[Panel]) -> list[Slider]:
    """The sliders that change some panel. The first is the one to offer."""
    followed = {"k", *(setting for panel in panels for setting in panel.follows)}
    return [slider for slider in settings.sliders(scene) if slider.setting in followed]


def figure_page(
    scene: Scene,
    panels: Sequence[Panel],
    slider: Slider,
    query: Query,
    progress: Callable[[int, int], object] = lambda done, most: None,
) -> bytes:
    """``panels`` as ``query`` says, but for its selection. ``progress`` hears of each stop."""
    sliders = settings.sliders(scene)
    view, colour = settings.read_view(scene, query), settings.read_colour(scene, query)
    asked = {own.name: f"{own.read(query):.10g}" for own in sliders}
    asked |= {"view": query.get("view", ""), "colour": colour}

    shown = np.concatenate([scene.drawn, scene.detail(view)])
    places, drawn = places_in(view, packed(scene.locate(shown))), len(scene.drawn)
    # A frame's levels go with the dots that are always drawn, so those stay in front.
    order = np.concatenate([scrambled(places[:drawn]), drawn + scrambled(places[drawn:])])
    colours = colouring(scene.dataset, shown, colour)
    recorder = Recorder(scene, panels, slider, asked, places[:drawn], order[:drawn])
    recording = recorder.record(progress)

    explorer = explorer_data(scene, panels, sliders, asked) | {
        "scene": "recorded",  # A scene's key is a secret.
        "sliders": [asdict(slider) | {"steps": recording.stops}],
        "colours": [],
        "notes": [],
        "axes": axes_data(scene.map.axes, view),
    }
    data = {
        "explorer": explorer,
        "slider": slider.name,
        "stops": recording.stops,
        "frames": recording.frames,
        "points": {
            "view": view,
            "xy": squeezed(places[order].T),
            "groups": squeezed((colours.groups * in_sight(places))[order]),
            "legend": legend_data(colours),
        },
    }
    dataset, notes = scene.dataset, _notes(scene)
    return render(
        "figure",
        data,
        title=dataset.title,
        credit=dataset.credit,
        description=scene.description,
        caveat="" if scene.on_map else notes.pop(0),  # What the level sets are, if not the scores.
        notes=notes,
        recording=recording,
        offered=len({*slider.steps, slider.read(query)}),
        rows=len(dataset.X if dataset.table is None else dataset.table),
        dots=int(in_sight(places).sum()),
        sampled=len(shown) < len(scene),
        zoomed=view != scene.home,
        columns=list(scene.map.names) if scene.map.axes else [],
        colour="the score" if colour == SCORE else colours.title,
        labelled=scene.is_outlier is not None,
    )


def _notes(scene: Scene) -> list[str]:
    """Without the one that tells of the lasso and the zoom, which this page lacks."""
    return [note for note in scene.notes if "lasso" not in note.lower()]
