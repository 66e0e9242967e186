"""Explore's panels as a Plotly figure, for a page that works without the server."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.basedatatypes import BaseTraceType
from plotly.subplots import make_subplots

from kicviz.arrays import Floats, Ints
from kicviz.engine.colouring import colouring
from kicviz.engine.panels import Fit, columns_for, log_scores
from kicviz.engine.scene import View
from kicviz.plots.text import plain
from kicviz.view import palette

_SIDE = 440


def contour_traces(
    view: View, surface: Floats, span: tuple[float, float], cut: float
) -> list[go.Contour]:
    """Filled contours of log₁₀ scores over ``span``, and the red contour at the level ``cut``."""
    x, y = view.axes(len(surface))
    common = {"x": x, "y": y, "z": surface.astype(np.float32), "hoverinfo": "skip"}
    colours = palette.BANDS["light"]
    (low, high), step = span, (span[1] - span[0]) / len(colours)
    bands = go.Contour(
        contours={"start": low + step, "end": high - step, "size": step},
        colorscale=colours,
        line={"width": 0.3, "color": palette.MUTED},
        showscale=False,
        **common,
    )
    line = go.Contour(
        contours={"start": cut, "end": cut, "size": 1, "coloring": "none"},
        line={"width": 2, "color": palette.CUT},
        showlegend=False,
        **common,
    )
    return [bands, line]


def level_sets_figure(fits: Sequence[Fit], k: int, view: View) -> go.Figure:
    """Square panels with linked zoom."""
    columns = columns_for(len(fits))
    rows = math.ceil(len(fits) / columns)
    titles = [f"<b>{fit.panel.method.label}</b>  {fit.caption}" for fit in fits]
    figure = make_subplots(
        rows, columns, subplot_titles=titles, horizontal_spacing=0.015, vertical_spacing=0.06
    )
    for number, fit in enumerate(fits):
        traces = _panel_traces(fit, k, view, _span(fit, fits), legend=number == 0)
        figure.add_traces(traces, rows=number // columns + 1, cols=number % columns + 1)
    frame = {"showticklabels": False, "showgrid": False, "zeroline": False, "showline": True}
    frame |= {"mirror": True}
    x, y = view.axes(2)
    figure.update_xaxes(range=x.tolist(), matches="x", linecolor=palette.MUTED, **frame)
    figure.update_yaxes(range=y.tolist(), matches="y", linecolor=palette.MUTED, **frame)
    figure.update_layout(
        template="plotly_white",
        width=_SIDE * columns + 20,
        height=(_SIDE + 20) * rows + 70,
        margin={"l": 10, "r": 10, "t": 40, "b": 55},
        legend={"orientation": "h", "y": -0.02, "yanchor": "top", "itemsizing": "constant"},
    )
    return figure


def level_sets_html(fits: Sequence[Fit], k: int, view: View) -> str:
    """A page that holds the figure, its caveats and plotly.js, and loads nothing."""
    scene = fits[0].scene
    figure = level_sets_figure(fits, k, view).to_html(
        full_html=False, include_plotlyjs=True, config=palette.CONFIG
    )
    lines = [
        f"Colours are on a log scale. Rings mark each method's top {k:,}.",
        scene.description,
        *scene.notes,
        *(f"{fit.panel.label}: {note}" for fit in fits for note in fit.outcome.notes),
    ]
    title = plain(scene.dataset.title)
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title} · kicviz</title>'
        f'<body style="font-family: sans-serif"><h2>{title}</h2>{figure}'
        + "".join(f"<p>{plain(line)}</p>" for line in lines)
        + "</body></html>"
    )


def _span(fit: Fit, fits: Sequence[Fit]) -> tuple[float, float]:
    scale = fit.panel.colour_scale
    spans = np.array([f.outcome.span for f in fits if f.panel.colour_scale == scale])
    return spans[:, 0].min(), spans[:, 1].max()


def _panel_traces(
    fit: Fit, k: int, view: View, span: tuple[float, float], legend: bool
) -> list[BaseTraceType]:
    scene, ranking = fit.scene, fit.outcome.ranking
    ranks = ranking.ranks
    names = scene.dataset.row_names

    def markers(indices: Ints, marker: dict[str, object], **style: object) -> go.Scattergl:
        x, y = scene.locate(indices).T.astype(np.float32)
        return go.Scattergl(
            x=x,
            y=y,
            mode="markers",
            marker=marker,
            text=None if names is None else [plain(name) for name in names[scene.rows[indices]]],
            customdata=np.c_[scene.row_numbers[indices], ranking.scores[indices], ranks[indices]],
            hovertemplate="Row %{customdata[0]:,}"
            + " · %{text}" * (names is not None)
            + "<br>score %{customdata[1]:.4g}, rank %{customdata[2]:,}<extra></extra>",
            **style,
        )

    size = float(np.clip(220 / math.sqrt(len(scene.drawn)), 2, 7))
    traces: list[BaseTraceType] = []
    if scene.on_map:
        cut = float(log_scores(np.array(ranking.cut(k))))
        traces += contour_traces(view, fit.surface(view), span, cut)
        colours = colouring(scene)
        for group, name in enumerate(colours.names or ("rows",)):
            members = scene.drawn[colours.groups[scene.drawn] == group]
            marker = {"size": size, "color": palette.CLASSES[group]}
            traces.append(
                markers(members, marker, name=plain(name), legendgroup=group, showlegend=legend)
            )
    else:
        marker = {"size": size, "color": log_scores(ranking.scores[scene.drawn])}
        marker |= {"colorscale": list(palette.SCORE["light"]), "cmin": span[0], "cmax": span[1]}
        traces.append(markers(scene.drawn, marker, showlegend=False))
    ring = {
        "size": size + 5,
        "color": "black" if scene.on_map else palette.CUT,
        "symbol": "circle-open",
        "line": {"width": 1.5},
    }
    traces.append(markers(ranking.order[:k], ring, name=f"top {k:,}", showlegend=legend))
    return traces
