"""The row of panels and its live sliders."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from kicviz.engine.panels import Panel
from kicviz.engine.scene import Scene
from kicviz.ui import url
from kicviz.ui.component import mount
from kicviz.view.explorer import explorer_data, link_changes
from kicviz.view.settings import Query, Slider
from kicviz.view.settling import settling_data


def show_panels(
    scene: Scene, panels: Sequence[Panel], sliders: Sequence[Slider], query: Query
) -> None:
    """Show what ``explorer_data`` describes, and write what the person does to the URL."""
    seen = "panels_gestures_seen"

    def write(event: dict[str, Any]) -> None:
        st.session_state[seen] = event["count"]
        changes = link_changes(scene, event["state"], sliders)
        if any(_selection(changes)) and _selection(changes) != _selection(url.current()):
            changes["tab"] = "why"
        url.update(**changes)

    data = explorer_data(
        scene,
        panels,
        sliders,
        query,
        seen=st.session_state.get(seen),
        pictures=st.session_state.get("pictures_asked", 0),
    )
    mount("explorer", data, key="panels", on_event=write)


def show_settling(scene: Scene, query: Query) -> None:
    """Show the map of a scene with a ``draft`` as it forms."""
    mount("settling", settling_data(scene, query), key="settling", on_event=lambda _: None)


def ask_for_picture() -> None:
    """Have the panels save themselves as a PNG."""
    st.session_state["pictures_asked"] = st.session_state.get("pictures_asked", 0) + 1


def _selection(query: Mapping[str, str | None]) -> tuple[str | None, str | None]:
    return query.get("rows"), query.get("lasso")
