"""The lessons whose picture is a chart."""

import numpy as np
import streamlit as st

from kicviz.data.catalogue import CATALOGUE
from kicviz.engine.teaching import line_points
from kicviz.plots.lessons import curves_figure, growth_figure, memory_text
from kicviz.scoring.ic import MOST_MONOMIALS, InverseChristoffel
from kicviz.scoring.kic import KernelInverseChristoffel
from kicviz.scoring.monomials import count_monomials
from kicviz.scoring.parameters import PARAMETERS
from kicviz.ui import url
from kicviz.ui.charts import show_chart
from kicviz.view.settings import Query, number

_LINE = np.linspace(-2.6, 2.6, 400)[:, None]
_BOUND_DEGREE = 5
_FEATURES = (1, 2, 3, 5, 8, 13, 20, 30, 57, 100, 140, 274, 500, 784)


def polynomial(query: Query) -> None:
    degree = _degree(query, default=4, most=8)
    X = line_points()
    model = InverseChristoffel(degree).fit(X)
    mean = model.decision_scores_.mean()
    guides = {"mean over the data": np.full(len(_LINE), mean)}
    if degree == 1:
        guides["1 + Mahalanobis²"] = 1 + (_LINE[:, 0] - X.mean()) ** 2 / X.var()
    _figures(f"Mean score **{mean:.3f}** · monomials s = **{model.n_monomials_}**")
    curve = "q(x)", model.outlier_score(_LINE)
    figure = curves_figure(
        _LINE[:, 0], curve, (X[:, 0], model.decision_scores_), guides, (0.6, 2e3)
    )
    show_chart(figure, key="polynomial")


def growth(query: Query) -> None:
    mnist = CATALOGUE["mnist"]
    left, right = st.columns(2, gap="large")
    with left:
        degree = _degree(query, default=2, most=4)
    p = int(number(query.get("p"), mnist.p, 1, mnist.p))
    right.select_slider("Features p", sorted({*_FEATURES, p}), **url.bind("p", p))
    s = count_monomials(p, degree)
    _figures(
        f"s = **{s:,}** monomials: M takes **{memory_text(s)}**. "
        f"The Gram matrix takes **{memory_text(mnist.n)}**."
    )
    features = np.unique(np.geomspace(1, mnist.p, 60).round())
    sizes = {d: np.array([count_monomials(int(f), d) for f in features]) for d in range(1, 5)}
    figure = growth_figure(features, sizes, (degree, p, s), mnist.n, MOST_MONOMIALS)
    show_chart(figure, key="growth")


def bound(query: Query) -> None:
    steps = [C for C in PARAMETERS["C"].steps if 0.1 <= C <= 1e5]
    C = number(query.get("C"), 5.0, steps[0], steps[-1])
    write = url.bind("C", C, lambda new: url.update(C=f"{new:g}"))
    st.select_slider("Fit C", sorted({*steps, C}), format_func="{:,g}".format, **write)
    X = line_points()
    ic = InverseChristoffel(_BOUND_DEGREE).fit(X)
    kic = KernelInverseChristoffel(degree=_BOUND_DEGREE, C=C).fit(X)
    ratio = np.median(kic.decision_scores_ / ic.decision_scores_)
    _figures(f"ρ = **{kic.rho_:.3g}** · at the median point, KIC is **{ratio:.1%}** of IC")
    figure = curves_figure(
        _LINE[:, 0],
        ("KIC", kic.outlier_score(_LINE)),
        (X[:, 0], kic.decision_scores_),
        {f"IC, also at d = {_BOUND_DEGREE}": ic.outlier_score(_LINE)},
        (0.01, 2e3),
    )
    show_chart(figure, key="bound")


def _degree(query: Query, default: int, most: int) -> int:
    degree = int(number(query.get("d"), default, 1, most))
    st.slider("Degree d", 1, most, **url.bind("d", degree))
    return degree


def _figures(markdown: str) -> None:
    st.container(key="lesson_figures").markdown(markdown)
