"""The few values of σ and C at which rough fits are made. Previews interpolate between them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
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


def next_stops(sliders: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    """The stops on either side of σ and of C, with the setting's name."""
    for name in filter(sliders.__contains__, _KNOTS):
        steps, value = PARAMETERS[name].steps, sliders[name]
        below, above = steps[: bisect_left(steps, value)], steps[bisect_right(steps, value) :]
        yield from ((name, stop) for stop in (*below[-1:], *above[:1]))


def _between(knots: list[float], value: float) -> list[tuple[float, float]]:
    if value in knots or not knots[0] < value < knots[-1]:
        return [(1.0, value)]
    above = bisect_left(knots, value)
    low, high = knots[above - 1 : above + 1]
    share = log(value / low) / log(high / low)
    return [(1 - share, low), (share, high)]
