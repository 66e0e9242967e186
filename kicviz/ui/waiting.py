"""A page's run waits for its jobs only while its visitor is still there."""

import streamlit as st

from kicviz.stopping import checked_by


def _end_if_stale() -> None:
    """Streamlit ends a run that was replaced, or whose tab closed, when it touches the session."""
    st.session_state.get("page")


# Decorates a page's function.
stops_when_left = checked_by(_end_if_stale)
