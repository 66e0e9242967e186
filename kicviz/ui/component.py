"""Mount one of the JavaScript views in assets/js as a Streamlit component."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from kicviz.paths import ASSETS
from kicviz.view import palette

_CSS = (ASSETS / "css" / "views.css").read_text(encoding="utf-8")
_LOADER = """
export default async (component) => {
  const { mount } = await import(new URL("_kicviz/js/mount.js", location.href));
  return mount(component);
};
"""
_PALETTE = {
    "cut": palette.CUT,
    "selected": palette.SELECTED,
    "classes": palette.CLASSES,
    "field": palette.FIELD,
    "score": palette.SCORE,
}


def mount(view: str, data: dict[str, Any], *, key: str, on_event: Callable[[Any], None]) -> None:
    """Show the view that assets/js/<view>.js exports. It lives on through reruns.

    ``on_event`` hears what the view sends, before the page's script runs.
    """

    def heard() -> None:
        if event := st.session_state[key].get("event"):
            on_event(event["value"])

    # The registry belongs to the running server, so this cannot be done once on import.
    component = st.components.v2.component("kicviz_view", css=_CSS, js=_LOADER)
    data = {**data, "module": view, "palette": _PALETTE}
    component(key=key, data=data, default={"event": None}, on_event_change=heard)
