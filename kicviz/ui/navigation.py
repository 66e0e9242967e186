"""The app's pages, and moving between them."""

from typing import NoReturn

import streamlit as st

from kicviz.paths import APP_ROOT
from kicviz.ui.internals import Page

_PAGES = ("review", "explore", "data", "tune", "learn", "benchmark")


def page(name: str) -> Page:
    """The page whose script is ``pages/<name>.py``."""
    script = APP_ROOT / "pages" / f"{name}.py"
    return st.Page(script, title=name.capitalize(), url_path=name, default=name == "explore")


def current_page() -> Page:
    """Draw the navigation bar and return the page that the visitor asked for."""
    chosen = st.navigation([page(name) for name in _PAGES], position="top")
    st.session_state["just_arrived"] = st.session_state.get("page") != chosen.title
    st.session_state["page"] = chosen.title
    return chosen


def just_arrived() -> bool:
    """Whether this is the first run of the page since the visitor came to it."""
    return bool(st.session_state["just_arrived"])


def open_explore(**parameters: object) -> NoReturn:
    """Go to Explore with these URL parameters, keeping the visitor's session."""
    st.switch_page(page("explore"), query_params={k: str(v) for k, v in parameters.items()})


def open_review(**parameters: object) -> NoReturn:
    """Go to Review in the same way."""
    st.switch_page(page("review"), query_params={k: str(v) for k, v in parameters.items()})
