"""How each method's scores are spread, and where the top k begins."""

import math
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from kicviz.engine.panels import colour_span, columns_for, log_scores
from kicviz.engine.ranking import Ranking
from kicviz.view.palette import CUT, MUTED

_BINS = 50


def distribution_figure(rankings: Mapping[str, Ranking], k: int) -> go.Figure:
    """One histogram for each method. Both axes are logarithmic, so single rows stay visible."""
    columns = columns_for(len(rankings))
    rows = math.ceil(len(rankings) / columns)
    figure = make_subplots(rows, columns, subplot_titles=list(rankings), vertical_spacing=0.2)
    for number, ranking in enumerate(rankings.values()):
        cell = {"row": number // columns + 1, "col": number % columns + 1}
        high = colour_span(ranking.scores, None)[1]
        low = min(np.log10(ranking.scores[ranking.scores > 0].min(initial=10**high)), high - 1e-3)
        levels = log_scores(ranking.scores).clip(low, high)
        edges = np.linspace(low, high, _BINS + 1)
        everyone = np.histogram(levels, edges)[0]
        flagged = np.histogram(levels[ranking.order[:k]], edges)[0]
        for name, counts, colour in (("rows", everyone, MUTED), (f"in the top {k}", flagged, CUT)):
            bars = go.Bar(
                x=10 ** edges[:-1],
                width=np.diff(10**edges),
                offset=0,
                y=counts,
                marker={"color": colour, "line_width": 0},
                hovertemplate=f"%{{y:,}} {name} from %{{x:.4g}}<extra></extra>",
            )
            figure.add_trace(bars, **cell)
        figure.add_vline(max(ranking.cut(k), 10**low), line_color=CUT, line_width=2, **cell)
        ticks = [float(f"{score:.3g}") for score in np.logspace(low, high, 5)]
        figure.update_xaxes(tickvals=ticks, ticktext=[f"{tick:,g}" for tick in ticks], **cell)
        figure.update_yaxes(range=[-0.3, np.log10(everyone.max()) + 0.15], **cell)
    figure.update_xaxes(type="log", title="score")
    figure.update_yaxes(type="log", dtick=1)
    figure.update_yaxes(title="rows", col=1)
    figure.update_layout(
        barmode="overlay", showlegend=False, height=290 * rows, margin={"t": 40, "b": 0}
    )
    return figure
