"""What assets/js/explorer.js is given, and what its events mean for a link."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from kicviz.engine.panels import Panel, columns_for
from kicviz.engine.scene import Scene
from kicviz.view import settings
from kicviz.view.pictures import axes_data
from kicviz.view.settings import Query, Slider


def explorer_data(
    scene: Scene,
    panels: Sequence[Panel],
    sliders: Sequence[Slider],
    query: Query,
    *,
    seen: int | None = None,
    pictures: int = 0,
) -> dict[str, Any]:
    """``panels`` of ``scene``, as ``query`` says.

    Parameters
    ----------
    seen : the ``count`` of the view's last event that ``query`` takes account of, if any.
    pictures : a count; each time that it rises, the view saves itself as a PNG.
    """
    names = {slider.setting: slider.name for slider in sliders}
    sides = np.ptp(scene.map.points, axis=0)
    return {
        "scene": scene.key,
        "home": list(scene.home),
        "breadth": float(sides.min() / (sides.max() or 1)),
        "onMap": scene.on_map,
        "axes": axes_data(scene.map.axes, scene.home),
        "colours": list(settings.colour_choices(scene.dataset).items()),
        "notes": [scene.description, *scene.notes],
        "columns": columns_for(len(panels)),
        "sliders": [dataclasses.asdict(slider) for slider in sliders],
        "panels": [
            {
                "name": panel.name,
                "label": panel.method.label,
                "summary": panel.method.summary,
                "follows": [names[setting] for setting in panel.follows],
                "scale": panel.colour_scale,
            }
            for panel in panels
        ],
        "state": _state(scene, sliders, query),
        "seen": seen,
        "pictures": pictures,
    }


def link_changes(
    scene: Scene, state: Mapping[str, Any], sliders: Sequence[Slider]
) -> dict[str, str | None]:
    """An event's ``state`` as a link's parameters. Defaults and empty lists are None."""
    defaults: dict[str, float | str] = {slider.name: slider.default for slider in sliders}
    defaults["colour"] = settings.read_colour(scene, {})
    return {name: spell(value, defaults.get(name)) for name, value in state.items()}


def _state(scene: Scene, sliders: Sequence[Slider], query: Query) -> dict[str, Any]:
    view = settings.read_view(scene, query)
    return {
        **{slider.name: slider.read(query) for slider in sliders},
        "view": [] if view == scene.home else list(view),
        "colour": settings.read_colour(scene, query),
        "rows": scene.row_numbers[settings.read_rows(scene, query)].tolist(),
        "lasso": settings.read_lasso(query).ravel().tolist(),
    }


def spell(value: float | str | list[float], default: object) -> str | None:
    """A part of a view's state as a link has it: None if it is empty or the ``default``."""
    if value == default:
        return None
    if isinstance(value, list):
        return ",".join(f"{number:.10g}" for number in value) or None
    return value if isinstance(value, str) else f"{value:.10g}"
