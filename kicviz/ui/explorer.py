"""The row of panels and its live sliders."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal

import streamlit as st

from kicviz.engine.panels import Panel, columns_for
from kicviz.engine.scene import Scene
from kicviz.ui import url
from kicviz.ui.component import mount
from kicviz.view import settings
from kicviz.view.frames import MOST_PLACED
from kicviz.view.settings import Query, Slider

Mode = Literal["select", "look", "probe", "edit"]


def show_panels(
    scene: Scene,
    panels: Sequence[Panel],
    sliders: Sequence[Slider],
    query: Query,
    *,
    key: str = "panels",
    hidden: Collection[str] = (),
    mode: Mode = "select",
) -> None:
    """Show ``panels`` of ``scene`` as ``query`` says, and write what the person does to the URL.

    The sliders named in ``hidden`` keep their values but are not shown. ``mode`` is what a click
    does: select rows, nothing, move a probe, or add and remove points.
    """
    defaults = {slider.name: slider.default for slider in sliders}
    seen = f"{key}_gestures_seen"

    def write(event: dict[str, Any]) -> None:
        st.session_state[seen] = event["count"]
        state = event["state"]
        changes = {name: _spell(value, defaults.get(name)) for name, value in state.items()}
        if any(_selection(changes)) and _selection(changes) != _selection(url.current()):
            changes["tab"] = "why"
        url.update(**changes)

    state: dict[str, Any] = {slider.name: slider.read(query) for slider in sliders}
    view = settings.read_view(scene, query)
    state["view"] = [] if view == scene.home else list(view)
    if mode == "select":
        state["rows"] = scene.row_numbers[settings.read_rows(scene, query)].tolist()
        state["lasso"] = settings.read_lasso(query).ravel().tolist()
    elif mode == "probe":
        state["probe"] = settings.read_points(query.get("probe"), 1).ravel().tolist()
    elif mode == "edit":
        state["points"] = settings.read_points(query.get("points"), MOST_PLACED).ravel().tolist()

    names = {slider.setting: slider.name for slider in sliders}
    data = {
        "scene": scene.key,
        "home": list(scene.home),
        "onMap": scene.on_map,
        "notes": [scene.description, *scene.notes],
        "columns": columns_for(len(panels)),
        "mode": mode,
        "mostPlaced": MOST_PLACED,
        "sliders": [dataclasses.asdict(s) for s in sliders if s.name not in hidden],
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
        "state": state,
        "seen": st.session_state.get(seen, 0),
        "pictures": st.session_state.get("pictures_asked", 0),
    }
    mount("explorer", data, key=key, on_event=write)


def ask_for_picture() -> None:
    """Have the panels save themselves as a PNG."""
    st.session_state["pictures_asked"] = st.session_state.get("pictures_asked", 0) + 1


def _selection(query: Mapping[str, str | None]) -> tuple[str | None, str | None]:
    return query.get("rows"), query.get("lasso")


def _spell(value: float | list[float], default: float | None) -> str | None:
    """A value as the URL has it. Defaults and empty lists are left out."""
    if isinstance(value, list):
        return ",".join(f"{number:.10g}" for number in value) or None
    return None if value == default else f"{value:.10g}"
