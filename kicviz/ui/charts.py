"""Plotly charts that do not change while they are looked at."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from kicviz.view.assets import SCRIPTS
from kicviz.view.palette import CONFIG


def show_chart(figure: go.Figure, *, key: str, **options: Any) -> Any:
    """Show ``figure`` in the app's theme; ``options`` go to ``st.plotly_chart``."""
    script = SCRIPTS["swipes.js"].read_text(encoding="utf-8")
    st.html(f'<span class="unseen"></span><script>{script}</script>', unsafe_allow_javascript=True)
    return st.plotly_chart(figure, key=key, config={**CONFIG, "displayModeBar": False}, **options)
