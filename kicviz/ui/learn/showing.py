"""A lesson's picture on the page."""

from typing import Any

import streamlit as st

from kicviz.ui import url
from kicviz.ui.component import mount
from kicviz.ui.published import publish
from kicviz.view.lessons.play import Lessons, Play
from kicviz.view.settings import Query


def show_play(play: Play, query: Query) -> None:
    """Show ``play`` as ``query`` says, and write what the person does to the URL."""
    key = f"lesson_{play.view}"
    seen = f"{key}_gestures_seen"

    def write(event: dict[str, Any]) -> None:
        st.session_state[seen] = event["count"]
        url.update(**play.link_changes(event["state"]))

    publish(Lessons())
    mount(play.view, play.data(query, st.session_state.get(seen)), key=key, on_event=write)
