"""The lessons' charts, in type large enough for a projector."""

import math
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from kicviz.arrays import Floats
from kicviz.engine.plane import View
from kicviz.view.palette import ACCENT, CLASSES, CUT, FIELD, MUTED

_FONT = {"size": 16}


def memory_text(side: float) -> str:
    """The memory of a square matrix of doubles, in decimal units."""
    size = 8.0 * side**2
    units = ("bytes", "kB", "MB", "GB", "TB", "PB", "EB", "ZB", "YB")
    power = min(int(math.log10(size) // 3), len(units) - 1)
    return f"{float(f'{size / 1000**power:.3g}'):,.10g} {units[power]}"


def curves_figure(
    x: Floats,
    curve: tuple[str, Floats],
    points: tuple[Floats, Floats],
    guides: Mapping[str, Floats],
    y_range: tuple[float, float],
) -> go.Figure:
    """A named score along a line, the data on that curve, and dashed curves to compare it with."""
    figure = go.Figure()
    figure.add_scatter(x=x, y=curve[1], name=curve[0], line={"color": ACCENT, "width": 4})
    for (name, y), colour in zip(guides.items(), (MUTED, CLASSES[2]), strict=False):
        figure.add_scatter(x=x, y=y, name=name, line={"color": colour, "width": 3, "dash": "dash"})
    dots = {"color": CLASSES[1], "size": 9}
    figure.add_scatter(x=points[0], y=points[1], name="the data", mode="markers", marker=dots)
    floor = np.full(len(points[0]), 1.12 * y_range[0])
    rug = {"color": CLASSES[1], "size": 16, "symbol": "line-ns-open"}
    figure.add_scatter(x=points[0], y=floor, mode="markers", marker=rug, showlegend=False)
    figure.update_traces(hoverinfo="skip")
    figure.update_xaxes(title="x", range=[x[0], x[-1]])
    figure.update_yaxes(title="score", type="log", range=np.log10(y_range).tolist(), dtick=1)
    return _finish(figure)


def growth_figure(
    features: Floats,
    sizes: Mapping[int, Floats],
    chosen: tuple[int, int, int],
    rows: int,
    limit: int,
) -> go.Figure:
    """The side s of the moment matrix against p, for each degree. ``chosen`` is (d, p, s)."""
    degree, p, s = chosen
    figure = go.Figure()
    for d, sides in sizes.items():
        line = {"color": ACCENT, "width": 4} if d == degree else {"color": MUTED, "width": 1.5}
        figure.add_scatter(x=features, y=sides, mode="lines", line=line, showlegend=False)
        label = {"text": f"d = {d}", "xshift": 32, "showarrow": False, "font": _FONT}
        figure.add_annotation(x=math.log10(features[-1]), y=math.log10(sides[-1]), **label)
    for side, name, colour in (
        (limit, f"IC's limit, s = {limit:,}", CUT),
        (rows, f"Gram matrix, n = {rows:,}", CLASSES[2]),
    ):
        line = {"color": colour, "width": 2.5, "dash": "dash"}
        figure.add_scatter(x=features[[0, -1]], y=[side] * 2, mode="lines", line=line, name=name)
    dot = {"color": CLASSES[1], "size": 18}
    figure.add_scatter(x=[p], y=[s], mode="markers", marker=dot, showlegend=False, yaxis="y2")
    figure.update_traces(hoverinfo="skip")
    ticks = [10**power for power in range(1, 11, 2)]
    axis = {"type": "log", "range": [0, 10.6], "tickvals": ticks}
    figure.update_layout(
        xaxis={"title": "features p", "type": "log", "dtick": 1},
        yaxis=axis | {"title": "monomials s", "ticktext": [f"{tick:,}" for tick in ticks]},
        yaxis2=axis | {"title": "memory", "ticktext": list(map(memory_text, ticks))},
    )
    figure.update_layout(yaxis2={"overlaying": "y", "side": "right", "showgrid": False})
    return _finish(figure)


def surface_figure(
    view: View, surface: Floats, points: Floats, levels: Floats, cut: float
) -> go.Figure:
    """log₁₀ scores as a landscape, with the points on its floor. Its steep rim is cut off."""
    x, y = view.axes(len(surface))
    ceiling = levels.max() + 0.5
    figure = go.Figure()
    figure.add_surface(
        x=x,
        y=y,
        z=np.minimum(surface, ceiling),
        colorscale=[*FIELD["light"], FIELD["dark"][-1]],
        contours_z={
            "show": True,
            "start": cut,
            "end": cut + 1,
            "size": 2,
            "color": CUT,
            "width": 5,
        },
        lighting={"ambient": 0.9, "diffuse": 0.4},
        showscale=False,
        hoverinfo="skip",
    )
    dots = {"color": ACCENT, "size": 2.5}
    figure.add_scatter3d(
        x=points[:, 0],
        y=points[:, 1],
        z=levels + 0.08,
        mode="markers",
        marker=dots,
        hoverinfo="skip",
    )
    bare = {"visible": False}
    figure.update_scenes(
        xaxis=bare,
        yaxis=bare,
        zaxis=bare,
        aspectratio={"x": 1, "y": 1, "z": 0.2},
        camera_eye={"x": 0.3, "y": -1.1, "z": 1.6},
    )
    return figure.update_layout(height=520, margin={"l": 0, "r": 0, "t": 0, "b": 0})


def _finish(figure: go.Figure) -> go.Figure:
    figure.update_xaxes(title_font=_FONT, tickfont=_FONT, fixedrange=True)
    figure.update_yaxes(title_font=_FONT, tickfont=_FONT, fixedrange=True)
    legend = {"orientation": "h", "y": 1, "yanchor": "bottom", "font": _FONT}
    return figure.update_layout(height=520, legend=legend, margin={"t": 30, "b": 0})
