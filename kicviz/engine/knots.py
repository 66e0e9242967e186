"""The few values of σ and C at which rough fits are made. Previews interpolate between them."""

from bisect import bisect_left
from collections.abc import Mapping
from math import log

from kicviz.scoring.parameters import PARAMETERS


def _knots(name: str, every: int) -> list[float]:
    """Both ends of a slider, and stops at even counts from its start on the map."""
    row = PARAMETERS[name]
    first = row.steps.index(row.start(on_map=True)) % every
    return sorted({row.steps[0], *row.steps[first::every], row.steps[-1]})


# Those of σ are about 1.4 times apart, and those of C ten times.
_KNOTS = {"sigma": _knots("sigma", 3), "C": _knots("C", 6)}


def around(sliders: Mapping[str, float]) -> list[tuple[float, dict[str, float]]]:
    """Up to four settings at knots, with weights that are linear in log σ and log C."""
    corners = [(1.0, dict(sliders))]
    for name, knots in _KNOTS.items():
        if name in sliders:
            ends = _between(knots, sliders[name])
            corners = [(w * share, own | {name: at}) for w, own in corners for share, at in ends]
    return corners


def _between(knots: list[float], value: float) -> list[tuple[float, float]]:
    if value in knots or not knots[0] < value < knots[-1]:
        return [(1.0, value)]
    above = bisect_left(knots, value)
    low, high = knots[above - 1 : above + 1]
    share = log(value / low) / log(high / low)
    return [(1 - share, low), (share, high)]
