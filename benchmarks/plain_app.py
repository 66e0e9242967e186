"""The plain version that Explore is measured against: textbook scores, three Plotly charts.

It has the same data, grid and slider stops, and it too recomputes only the panels that change.
"""

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from sklearn.preprocessing import PolynomialFeatures

from benchmarks.common import grid_over, map_points, textbook
from kicviz.arrays import Floats
from kicviz.scoring.parameters import PARAMETERS
from kicviz.view.settings import MOST_DEGREE

SIDE, TOP = 150, 50


@st.cache_data
def points() -> tuple[Floats, Floats]:
    X = map_points()
    return X, grid_over(X, SIDE)


@st.cache_data
def ic(degree: int) -> tuple[Floats, Floats]:
    V, W = map(PolynomialFeatures(degree).fit_transform, points())
    inverse = np.linalg.pinv(np.linalg.qr(V, mode="r"))
    return len(V) * ((V @ inverse) ** 2).sum(axis=1), len(V) * ((W @ inverse) ** 2).sum(axis=1)


@st.cache_data
def kic(degree: int, sigma: float | None, C: float) -> tuple[Floats, Floats]:
    return textbook(*points(), degree=degree, sigma=sigma, C=C)


def figure(title: str, scores: Floats, surface: Floats) -> go.Figure:
    X, grid = points()
    top = np.argsort(scores)[-TOP:]
    z = np.log10(surface.clip(1e-30)).reshape(SIDE, SIDE)
    common = {"x": grid[:SIDE, 0], "y": grid[::SIDE, 1], "z": z, "showscale": False}
    cut = np.log10(scores[top[0]])
    traces = [
        go.Contour(**common),
        go.Contour(contours={"start": cut, "end": cut, "size": 1, "coloring": "none"}, **common),
        go.Scattergl(x=X[:, 0], y=X[:, 1], mode="markers", marker_size=3),
        go.Scattergl(x=X[top, 0], y=X[top, 1], mode="markers", marker_color="black"),
    ]
    return go.Figure(traces, layout={"title": title, "showlegend": False})


st.set_page_config(layout="wide")
first, second, third = st.columns(3)
d = first.select_slider("Degree d", range(1, MOST_DEGREE + 1), 5)
C = second.select_slider("Fit C", PARAMETERS["C"].steps, 500.0)
sigma = third.select_slider("Width σ", PARAMETERS["sigma"].steps, 0.18)
first.plotly_chart(figure(f"d = {d}", *ic(d)))
second.plotly_chart(figure(f"d = {d} · C = {C:,.10g}", *kic(d, None, C)))
third.plotly_chart(figure(f"σ = {sigma:g} · C = {C:,.10g}", *kic(1, sigma, C)))
