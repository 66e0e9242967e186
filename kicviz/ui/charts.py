"""Plotly charts that do not change while they are looked at."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from kicviz.view.palette import CONFIG


def show_chart(figure: go.Figure, *, key: str, **options: Any) -> Any:
    """Show ``figure`` in the app's theme; ``options`` go to ``st.plotly_chart``."""
    return st.plotly_chart(figure, key=key, config={**CONFIG, "displayModeBar": False}, **options)
