"""The benchmark's heat maps and precision-recall curves."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from kicviz.data.catalogue import CATALOGUE
from kicviz.engine.evaluation import RECALLS
from kicviz.paper.cell import MARKS, Cell
from kicviz.paper.compare import table
from kicviz.paper.published import PAPER_METHODS
from kicviz.scoring.methods import METHODS
from kicviz.view.palette import ACCENT, MUTED, SELECTED

_ROW_HEIGHT = 38
_DIFFERENCE_RANGE = 0.06


def heat_map(cells: Sequence[Cell], chosen: Cell, differences: bool) -> go.Figure:
    """Our AUPRC over the paper's, or their difference. A click gives ``[dataset, method]``."""
    if differences:
        cells = [cell for cell in cells if cell.method in PAPER_METHODS]
    shades = table(cells, lambda cell: _shade(cell, differences)).astype(float)
    rows, columns = list(shades.index), list(shades.columns)
    # Translucent colours suit both themes, and leave the theme's own text readable.
    if differences:
        scale = [_tint(SELECTED, 0.55), _tint(MUTED, 0.08), _tint(ACCENT, 0.7)]
        low, high = -_DIFFERENCE_RANGE, _DIFFERENCE_RANGE
    else:
        scale, low, high = [_tint(ACCENT, 0.02), _tint(ACCENT, 0.62)], 0.1, 1.0
    shading = go.Heatmap(
        z=shades.to_numpy(),
        colorscale=scale,
        zmin=low,
        zmax=high,
        showscale=False,
        xgap=2,
        ygap=2,
        hoverinfo="skip",
    )
    values = go.Scatter(
        x=[columns.index(cell.method) for cell in cells],
        y=[rows.index(cell.dataset) for cell in cells],
        mode="markers+text",
        marker={"color": "rgba(0,0,0,0)"},
        text=[_cell_text(cell, differences) for cell in cells],
        textfont={"size": 12.5},
        customdata=[[cell.dataset, cell.method] for cell in cells],
        hovertext=[_tooltip(cell) for cell in cells],
        hovertemplate="%{hovertext}<extra></extra>",
    )
    figure = go.Figure([shading, values])
    if chosen.method in columns:
        x, y = columns.index(chosen.method), rows.index(chosen.dataset)
        outline = {"color": SELECTED, "width": 2.5}
        figure.add_shape(type="rect", x0=x - 0.5, x1=x + 0.5, y0=y - 0.5, y1=y + 0.5, line=outline)
    figure.update_xaxes(
        tickvals=list(range(len(columns))),
        ticktext=[METHODS[name].label.replace(" ", "<br>") for name in columns],
        range=[-0.55, len(columns) - 0.45],
        side="top",
        tickangle=0,
    )
    figure.update_yaxes(
        tickvals=list(range(len(rows))),
        ticktext=[_short_title(name) for name in rows],
        range=[len(rows) - 0.45, -0.55],
    )
    for update in (figure.update_xaxes, figure.update_yaxes):
        update(showgrid=False, zeroline=False, fixedrange=True, automargin=True)
    return figure.update_layout(
        height=_ROW_HEIGHT * len(rows) + 40,
        margin={"l": 0, "r": 0, "t": 40, "b": 0},
        hovermode="closest",
        hoverdistance=60,
        showlegend=False,
    )


def curves_figure(cells: Sequence[Cell], chosen: Cell) -> go.Figure:
    """The chosen cell's precision-recall curve, over those of the other cells."""
    figure = go.Figure()
    others = [cell for cell in cells if cell.curve and cell.method != chosen.method]
    for cell in others:
        line = {"color": _tint(MUTED, 0.55), "width": 1}
        figure.add_trace(_curve(cell, line, name="other methods", showlegend=cell is others[0]))
    if chosen.curve:
        line = {"color": ACCENT, "width": 3}
        figure.add_trace(_curve(chosen, line, name=METHODS[chosen.method].label, legendrank=1))
    for chance in {cell.chance for cell in cells if cell.chance}:
        line = {"color": MUTED, "width": 1.5, "dash": "dot"}
        figure.add_scatter(x=[0, 1], y=[chance] * 2, mode="lines", line=line, name="chance")
    figure.update_xaxes(title="recall", range=[0, 1], fixedrange=True)
    figure.update_yaxes(title="precision", range=[0, 1.02], fixedrange=True)
    return figure.update_layout(
        height=340,
        margin={"l": 0, "r": 10, "t": 30, "b": 0},
        legend={"orientation": "h", "y": 1.0, "yanchor": "bottom", "itemclick": False},
        hovermode="closest",
    )


def _short_title(dataset: str) -> str:
    """The set's title without its gloss, and marked if none of its cells is comparable."""
    entry = CATALOGUE[dataset]
    return entry.title.partition(" (")[0] + ("*" if entry.caveat else "")


def _curve(cell: Cell, line: dict[str, object], **options: object) -> go.Scatter:
    return go.Scatter(
        x=np.r_[0, RECALLS, 1],
        y=np.pad(cell.curve, 1, mode="edge"),
        mode="lines",
        line={**line, "shape": "hvh"},
        hovertemplate=f"<b>{METHODS[cell.method].label}</b>, AUPRC {cell.auprc:.3f}<br>"
        "precision %{y:.2f} at recall %{x:.2f}<extra></extra>",
        **options,
    )


def _shade(cell: Cell, differences: bool) -> float | None:
    if not differences:
        return cell.auprc
    return cell.difference if cell.comparable else None


def _cell_text(cell: Cell, differences: bool) -> str:
    value = cell.difference if differences else cell.auprc
    if value is None:
        return "-"
    if differences:
        return ("0" if round(value, 3) == 0 else f"{value:+.3f}".replace("-", "−")) + cell.mark
    ours = f"<b>{value:.3f}{cell.mark}</b>"
    if cell.published is None:
        return ours
    return f'{ours}<br><span style="font-size:11px">{cell.published.auprc:.3f}</span>'


def _tooltip(cell: Cell) -> str:
    lines = [f"<b>{METHODS[cell.method].label} on {CATALOGUE[cell.dataset].title}</b>"]
    if cell.auprc is not None:
        lines.append(f"ours {cell.auprc:.3f}")
    if cell.published:
        lines.append(f"paper {cell.published.auprc:.3f}")
    if cell.mark:
        lines.append(MARKS[cell.mark])
    return "<br>".join(lines)


def _tint(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*hex_to_rgb(colour), opacity)
