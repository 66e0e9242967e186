"""The pictures that explain one row: its features' shares, and the slice through it."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from kicviz.arrays import Floats
from kicviz.engine.explain import LISTED, Explanation, Slice
from kicviz.engine.panels import log_scores
from kicviz.plots.text import plain
from kicviz.view.palette import ACCENT, CUT, MUTED, SELECTED

_HEIGHT = 300
_BANDS = 12
_LONGEST_NAME = 26
_PAPER = "#f3f5f8"
# Plotly paints each band over the last, so one faint tint deepens by itself, in either theme.
_TINT = [[0, "rgba(59,125,221,0.02)"], [1, "rgba(59,125,221,0.07)"]]
_LAYOUT = {"height": _HEIGHT, "showlegend": False, "margin": {"l": 0, "r": 4, "t": 4, "b": 0}}


def number(value: float) -> str:
    """A value to about four digits, with no exponent unless it is huge or tiny."""
    return f"{value:,.0f}" if 1_000 <= abs(value) < 1e12 else f"{value + 0.0:.4g}"


def short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def against_usual(value: float, usual: Floats) -> str:
    """Such as ``912 (usually 20 to 45)``, from the 5th, 50th and 95th percentiles."""
    low, _, high = map(number, usual)
    return f"{number(value)} (usually {low if low == high else f'{low} to {high}'})"


def shares_figure(explanation: Explanation, names: Sequence[str]) -> go.Figure:
    """A bar for each leading feature, under its value and the range that is usual."""
    shares = explanation.shares[explanation.leading]
    places = np.arange(len(shares))
    figure = go.Figure(
        go.Bar(
            x=np.abs(shares),
            y=places,
            orientation="h",
            width=0.26,
            marker_color=[ACCENT if share >= 0 else MUTED for share in shares],
            text=[f"{round(100 * share)}%" for share in shares],
            textposition="outside",
            constraintext="none",
            hovertext=[
                f"{plain(names[j])}: median {number(median)}"
                for j, median in zip(explanation.leading, explanation.usual[1], strict=True)
            ],
            hoverinfo="text",
        )
    )
    for place, feature in enumerate(explanation.leading):
        value = against_usual(explanation.values[place], explanation.usual[:, place])
        figure.add_annotation(
            text=f"<b>{plain(short(names[feature]))}</b> = {value}",
            x=0,
            y=place - 0.14,
            xanchor="left",
            yanchor="bottom",
            showarrow=False,
            font_size=14,
            opacity=1,
        )
    figure.update_xaxes(visible=False, range=[0, 1.15], fixedrange=True)
    figure.update_yaxes(visible=False, range=[len(shares) - 0.7, -0.7], fixedrange=True)
    return figure.update_layout(_LAYOUT, height=_HEIGHT * len(shares) // LISTED + 4)


def pixels_figure(row: Floats, shares: Floats, shape: tuple[int, int]) -> go.Figure:
    """The image, and beside it each pixel's share: red adds to the score and blue takes away."""
    figure = make_subplots(1, 2, horizontal_spacing=0.03)
    largest = np.abs(shares).max() or 1.0
    ink = go.Heatmap(
        z=row.reshape(shape),
        colorscale=[_PAPER, "black"],
        hovertemplate="value %{z:.3g}<extra></extra>",
        showscale=False,
    )
    # The square root keeps the lesser pixels visible beside the leading ones.
    blame = go.Heatmap(
        z=(np.sign(shares) * np.sqrt(np.abs(shares) / largest)).reshape(shape),
        customdata=shares.reshape(shape),
        zmin=-1,
        zmax=1,
        colorscale=[ACCENT, _PAPER, CUT],
        hovertemplate="share %{customdata:.1%}<extra></extra>",
        showscale=False,
    )
    figure.add_traces([ink, blame], rows=1, cols=[1, 2])
    figure.update_xaxes(visible=False, fixedrange=True, constrain="domain")
    for column, anchor in ((1, "x"), (2, "x2")):
        figure.update_yaxes(
            autorange="reversed",
            scaleanchor=anchor,
            constrain="domain",
            constraintoward="top",
            visible=False,
            fixedrange=True,
            col=column,
        )
    return figure.update_layout(_LAYOUT, height=220)


def slice_figure(through: Slice, names: Sequence[str], cut: float, *, square: bool) -> go.Figure:
    """Level sets on the slice, or a curve if there is one feature, with the row and the cut."""
    level = float(log_scores(np.array(cut)))
    titles = [plain(short(names[feature])) for feature in through.features]
    spans = [[axis[0], axis[-1]] for axis in through.axes]
    if len(titles) == 1:
        figure = go.Figure(go.Scatter(x=through.axes[0], y=10**through.levels, line_color=ACCENT))
        figure.add_hline(10**level, line_color=CUT)
        figure.update_yaxes(type="log", title="score")
        point = [through.point[0], 10**through.level_at_row]
    else:
        figure = go.Figure([*_contours(through, level), _cloud(through.cloud)])
        figure.update_yaxes(title=titles[1], range=spans[1], showgrid=False, zeroline=False)
        point = through.point.tolist()
    marker = {"size": 13, "color": SELECTED, "line": {"width": 1.5, "color": "black"}}
    figure.add_scatter(
        x=point[:1], y=point[1:], marker=marker, hovertemplate="this row<extra></extra>"
    )
    figure.update_xaxes(title=titles[0], range=spans[0], showgrid=False, zeroline=False)
    if square:
        figure.update_xaxes(constrain="domain", constraintoward="left")
        figure.update_yaxes(scaleanchor="x", constrain="domain")
    return figure.update_layout(_LAYOUT, xaxis_title_standoff=6, yaxis_title_standoff=14)


def _contours(through: Slice, level: float) -> list[go.Contour]:
    low, high = through.levels.min(), through.levels.max()
    high = max(high, low + 1e-6)
    common = {"x": through.axes[0], "y": through.axes[1], "z": through.levels, "showscale": False}
    bands = go.Contour(
        contours={"start": low, "end": high, "size": (high - low) / _BANDS},
        colorscale=_TINT,
        line={"width": 0.4, "color": MUTED},
        customdata=10**through.levels,
        hovertemplate="%{x:.4g}, %{y:.4g}<br>score %{customdata:.4g}<extra></extra>",
        **common,
    )
    line = go.Contour(
        contours={"start": level, "end": level, "size": 1, "coloring": "none"},
        line={"width": 2, "color": CUT},
        hoverinfo="skip",
        **common,
    )
    return [bands, line]


def _cloud(points: Floats) -> go.Scatter:
    marker = {"size": 3.5, "color": MUTED, "opacity": 0.6}
    return go.Scatter(
        x=points[:, 0], y=points[:, 1], mode="markers", marker=marker, hoverinfo="skip"
    )
