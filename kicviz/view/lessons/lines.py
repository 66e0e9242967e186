"""The lessons whose picture is a chart."""

from functools import cache

import numpy as np

from kicviz.data.catalogue import CATALOGUE
from kicviz.engine.teaching import line_points, smallest_polynomial
from kicviz.scoring.ic import MOST_MONOMIALS, InverseChristoffel
from kicviz.scoring.kic import KernelInverseChristoffel
from kicviz.scoring.memory import describe_bytes
from kicviz.scoring.monomials import count_monomials
from kicviz.view.lessons.play import Play, State, setting_slider
from kicviz.view.packing import Answer, packed
from kicviz.view.settings import Slider

_REACH = 2.0
_LINE = np.linspace(-_REACH, _REACH, 201)
_BOUND_DEGREE = 5
_MNIST = CATALOGUE["mnist"]
_DEGREES = (1, 2, 3, 4)
# 139 is the most that IC takes at d = 2.
_FEATURES = (1, 2, 3, 5, 8, 13, 20, 30, 40, 57, 75, 100, 139, 200, 274, 380, 500, _MNIST.p)


@cache
def _ic(degree: int) -> tuple[InverseChristoffel, str]:
    """The fit, and its scores along the line."""
    model = InverseChristoffel(degree).fit(line_points())
    return model, packed(model.outlier_score(_LINE[:, None]))


def _polynomial(state: State) -> Answer:
    points, x = line_points()[:, 0], state["probe"]
    model, scores = _ic(state["d"])
    values = smallest_polynomial(points, state["d"], x, np.append(points, _LINE))
    heights, curve = np.split(values, [len(points)])
    return {
        "reach": _REACH,
        "probe": x,
        "points": packed(points),
        "heights": packed(heights),
        "polynomial": packed(curve),
        "meanSquare": float(np.mean(heights**2)),
        "scores": scores,
        "score": float(model.outlier_score([[x]])[0]),
        "meanScore": float(model.decision_scores_.mean()),
    }


def _growth(state: State) -> Answer:
    s = count_monomials(state["p"], state["d"])
    return {
        "features": _FEATURES,
        "sizes": [[count_monomials(p, d) for p in _FEATURES] for d in _DEGREES],
        "chosen": {"d": state["d"], "p": state["p"], "s": s, "memory": describe_bytes(8 * s * s)},
        "limit": MOST_MONOMIALS,
        "rows": _MNIST.n,
        "gram": describe_bytes(8 * _MNIST.n**2),
    }


def _bound(state: State) -> Answer:
    X = line_points()
    ic, scores = _ic(_BOUND_DEGREE)
    kic = KernelInverseChristoffel(degree=_BOUND_DEGREE, C=state["C"]).fit(X)
    return {
        "reach": _REACH,
        "points": packed(X),
        "heights": packed(kic.decision_scores_),
        "ic": scores,
        "kic": packed(kic.outlier_score(_LINE[:, None])),
        "degree": _BOUND_DEGREE,
        "rho": kic.rho_,
        "share": float(np.median(kic.decision_scores_ / ic.decision_scores_)),
    }


_PLACES = tuple(round(x, 2) + 0.0 for x in _LINE.tolist())

POLYNOMIAL = Play(
    "polynomial",
    _polynomial,
    (
        Slider("probe", "probe", "Probe x", "Or drag it in the picture", _PLACES, -0.8),
        Slider("d", "degree", "Degree d", "Higher can bend more often", tuple(range(1, 9)), 4),
    ),
)
GROWTH = Play(
    "growth",
    _growth,
    (
        Slider("p", "p", "Columns p", "How many numbers make a row", _FEATURES, _MNIST.p),
        Slider("d", "degree", "Degree d", "The most factors in a term", _DEGREES, 2),
    ),
)
BOUND = Play(
    "bound", _bound, (setting_slider("C", 5.0, 0.1, 1e5, "Higher is a smaller penalty ρ"),)
)
