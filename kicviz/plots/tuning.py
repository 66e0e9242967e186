"""A number for each cell of a sweep."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from kicviz.arrays import Floats
from kicviz.view.palette import SELECTED

# Translucent, so that one scale serves both themes and the text stays readable on it.
_SCALE = ("rgba(59, 125, 221, 0.06)", "rgba(59, 125, 221, 0.62)")
_GREY = "rgba(138, 148, 163, 0.3)"


def cell_figure(
    cells: Floats,
    rows: Sequence[str],
    columns: Sequence[str],
    *,
    symbol: str,
    style: str,
    span: tuple[float, float],
    height: int,
    marks: Mapping[str, tuple[int, int]],
    best: tuple[int, int] | None = None,
) -> go.Figure:
    """A heat map laid out like the contact sheet, with values in the format ``style``.

    Colours run over ``span``. Cells that are NaN are grey, and the cell ``best`` is outlined.
    Each of the ``marks`` is a sign, drawn in a corner of its cell.
    """
    common = {"xgap": 3, "ygap": 3, "showscale": False, "hoverinfo": "skip"}
    figure = go.Figure(
        [
            go.Heatmap(z=np.where(np.isnan(cells), 1, np.nan), colorscale=[_GREY] * 2, **common),
            go.Heatmap(z=cells, colorscale=list(_SCALE), zmin=span[0], zmax=span[1], **common),
        ]
    )
    # As one trace, the numbers are drawn far sooner than as an annotation each.
    down, across = np.indices(cells.shape).reshape(2, -1).tolist()
    texts = ["–" if np.isnan(value) else format(value, style) for value in cells.flat]
    figure.add_scatter(x=across, y=down, text=texts, mode="text", hoverinfo="skip")
    notes = []
    for side, (sign, (row, column)) in zip((-1, 1), marks.items(), strict=False):
        corner = {"x": column + 0.36 * side, "y": row - 0.3, "text": sign}
        notes.append(corner | {"font": {"size": 9}})
    figure.update_layout(
        annotations=[note | {"showarrow": False} for note in notes],
        height=height,
        showlegend=False,
        margin={"l": 0, "r": 4, "t": 0, "b": 0},
    )
    if best:
        row, column = best
        outline = {"color": SELECTED, "width": 3}
        figure.add_shape(x0=column - 0.5, x1=column + 0.5, y0=row - 0.5, y1=row + 0.5, line=outline)
    axis = {"showgrid": False, "zeroline": False, "fixedrange": True, "ticks": ""}
    figure.update_xaxes(
        title={"text": symbol, "standoff": 8},
        tickvals=list(range(len(columns))),
        ticktext=list(columns),
        range=[-0.5, len(columns) - 0.5],
        **axis,
    )
    figure.update_yaxes(
        title={"text": "C", "standoff": 8},
        tickvals=list(range(len(rows))),
        ticktext=list(rows),
        range=[len(rows) - 0.5, -0.5],
        **axis,
    )
    return figure
