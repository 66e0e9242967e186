"""Explore's panels as a Plotly figure, for a page that works without the server."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.basedatatypes import BaseTraceType
from plotly.subplots import make_subplots

from kicviz.arrays import Floats, Ints
from kicviz.engine.colouring import SCORE, colouring
from kicviz.engine.landscape import levels_by_rank
from kicviz.engine.panels import Fit, columns_for
from kicviz.engine.plane import View
from kicviz.engine.relief import Relief, relief
from kicviz.plots.text import plain
from kicviz.view import palette
from kicviz.view.pictures import group_colours

_SIDE, _GUTTER, _TITLE = 440, 75, 50


def contour_traces(
    view: View, surface: Floats, span: tuple[float, float], cut: float
) -> list[go.Contour]:
    """Filled contours over ``span``, and the red contour at the level ``cut``."""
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


def level_sets_figure(
    fits: Sequence[Fit], k: int, view: View, colour: str | None = None
) -> go.Figure:
    """Square panels with linked zoom. ``colour`` is as ``colouring`` takes it."""
    axes, reliefs = fits[0].scene.map.axes, [relief(fit, k) for fit in fits]
    columns = columns_for(len(fits))
    rows = math.ceil(len(fits) / columns)
    gutter = _GUTTER if axes else 15
    width, height = (_SIDE + gutter) * columns - gutter, (_SIDE + gutter + _TITLE) * rows
    height -= gutter + _TITLE
    titles = [
        f"<b>{fit.panel.method.label}</b>  {fit.caption}" + f"<br>{own.truth}" * bool(own.truth)
        for fit, own in zip(fits, reliefs, strict=True)
    ]
    spacing = {"horizontal_spacing": gutter / width, "vertical_spacing": (gutter + _TITLE) / height}
    figure = make_subplots(rows, columns, subplot_titles=titles, **spacing)
    for number, (fit, own) in enumerate(zip(fits, reliefs, strict=True)):
        traces = [
            *contour_traces(view, own.surface(view, own.grid), _span(fit, fits, reliefs), own.cut),
            *_point_traces(fit, k, colour, legend=number == 0),
        ]
        figure.add_traces(traces, rows=number // columns + 1, cols=number % columns + 1)

    frame = {"showticklabels": bool(axes), "showgrid": False, "zeroline": False, "showline": True}
    frame |= {"mirror": True}
    x, y = (ends.tolist() for ends in view.axes(2))
    figure.update_xaxes(range=x, matches="x", linecolor=palette.MUTED, **frame)
    figure.update_yaxes(range=y, matches="y", linecolor=palette.MUTED, **frame)
    updates = (figure.update_xaxes, figure.update_yaxes)
    for axis, ends, update in zip(axes, (x, y), updates, strict=False):
        ticks = axis.ticks(*ends)
        title = {"text": plain(axis.title), "standoff": 4}
        update(tickvals=[at for at, _ in ticks], ticktext=[plain(t) for _, t in ticks], title=title)
    scene = fits[0].scene
    key = "Score" if colour == SCORE else colouring(scene.dataset, scene.rows[:1], colour).title
    figure.update_annotations(font_size=14)
    figure.update_layout(
        template="plotly_white",
        width=width + gutter + 10,
        height=height + gutter + _TITLE + 50,
        margin={"l": gutter, "r": 10, "t": _TITLE, "b": gutter + 50},
        legend={"orientation": "h", "y": -gutter / height, "yanchor": "top"},
        legend_itemsizing="constant",
        legend_title=plain(key),
    )
    return figure


def level_sets_html(fits: Sequence[Fit], k: int, view: View, colour: str | None = None) -> str:
    """A page that holds the figure, its caveats and plotly.js, and loads nothing."""
    scene = fits[0].scene
    figure = level_sets_figure(fits, k, view, colour).to_html(
        full_html=False, include_plotlyjs=True, config=palette.CONFIG
    )
    lines = [
        f"Darker bands are higher scores. Rings mark each method's top {k:,}.",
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


def _span(fit: Fit, fits: Sequence[Fit], reliefs: Sequence[Relief]) -> tuple[float, float]:
    """The levels of all panels that share this one's colours."""
    sharing = [other.panel.colour_scale == fit.panel.colour_scale for other in fits]
    spans = np.array([own.span for own in reliefs])[sharing]
    return spans.min(), spans.max()


def _point_traces(fit: Fit, k: int, colour: str | None, legend: bool) -> list[BaseTraceType]:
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
    if colour == SCORE:
        marker = {"size": size, "color": levels_by_rank(ranking.scores[scene.drawn])}
        marker |= {"colorscale": list(palette.SCORE["light"])}
        traces.append(markers(scene.drawn, marker, name="darker is higher", showlegend=legend))
    else:
        colours = colouring(scene.dataset, scene.rows[scene.drawn], colour)
        named = zip(colours.names or ("rows",), group_colours(colours), strict=True)
        for group, (name, own) in enumerate(named):
            members, marker = scene.drawn[colours.groups == group], {"size": size, "color": own}
            traces.append(
                markers(members, marker, name=plain(name), legendgroup=group, showlegend=legend)
            )
    ring = {"size": size + 5, "color": "black", "symbol": "circle-open", "line": {"width": 1.5}}
    traces.append(markers(ranking.order[:k], ring, name=f"top {k:,}", showlegend=legend))
    return traces
