"""Mount one of the JavaScript views in assets/js as a Streamlit component."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from kicviz.view.assets import styles
from kicviz.view.palette import FOR_VIEWS

_LOADER = """
export default async (component) => {
  const { render } = await import(new URL("_kicviz/js/streamlit.js", location.href));
  return render(component);
};
"""


def mount(view: str, data: dict[str, Any], *, key: str, on_event: Callable[[Any], None]) -> None:
    """Show the view that assets/js/<view>.js exports. It lives on through reruns.

    ``on_event`` hears what the view sends, before the page's script runs.
    """

    def heard() -> None:
        if event := st.session_state[key].get("event"):
            on_event(event["value"])

    # The registry belongs to the running server, so this cannot be done once on import.
    component = st.components.v2.component(f"kicviz_{view}", css=styles(view), js=_LOADER)
    data = {"view": view, "palette": FOR_VIEWS, "data": data}
    component(key=key, data=data, default={"event": None}, on_event_change=heard)
