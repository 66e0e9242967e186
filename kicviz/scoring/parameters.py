"""The table of settings. One row makes a keyword, a flag, a slider and a URL parameter."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Parameter:
    """A setting that a person may change.

    Attributes
    ----------
    name : the keyword of ``Detector``, and of the estimators of ``methods``.
    flag, help : in the commands.
    url, symbol, label, hint : in links, in captions, and on the slider and below it.
    steps : the slider's stops, and so the range of a link. With none, there is no slider.
    default, default_on_map : where the slider starts, if the map's start differs.
    per_root_p : whether, on all features, the slider and the link count in multiples of √p.
    """

    name: str
    methods: tuple[str, ...]
    type: type
    flag: str
    help: str
    url: str = ""
    symbol: str = ""
    label: str = ""
    hint: str = ""
    steps: tuple[float, ...] = ()
    default: float = 0
    default_on_map: float | None = None
    per_root_p: bool = False

    def start(self, on_map: bool) -> float:
        return self.default_on_map if on_map and self.default_on_map else self.default

    def unit(self, p: int, on_map: bool) -> float:
        """The estimator's value for a slider's value of 1."""
        return math.sqrt(p) if self.per_root_p and not on_map else 1

    def unit_name(self, on_map: bool) -> str:
        return " √p" if self.per_root_p and not on_map else ""


def _log_steps(mantissas: tuple[float, ...], low: float, high: float) -> tuple[float, ...]:
    steps = (float(f"{m}e{e}") for e in range(-3, 10) for m in mantissas)
    return tuple(step for step in steps if low <= step <= high)


_FINE = (1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 9)
_KERNEL_METHODS = ("kic", "kic2", "rbf", "rbf2")

# fmt: off
_ROWS = (
    Parameter("degree", ("ic", "kic", "kic2"), int, "--degree", "the polynomial's degree",
              "d", "d", "Degree d", "Higher allows more complex shapes",
              tuple(range(1, 13)), 2, default_on_map=5),
    Parameter("sigma", ("rbf", "rbf2"), float, "--sigma",
              "the RBF kernel's width, on the scaled features",
              "sigma", "σ", "Width σ", "Smaller shows finer detail",
              _log_steps(_FINE, 0.02, 4), 0.5, default_on_map=0.18, per_root_p=True),
    Parameter("C", _KERNEL_METHODS, float, "--C", "higher fits the rows more tightly",
              "C", "C", "Fit C", "Higher fits the points more tightly",
              _log_steps((1, 1.5, 2, 3, 5, 7), 0.01, 1e8), 500.0),
    Parameter("keep", _KERNEL_METHODS, float, "--keep", "refit on this share, the lowest scores",
              "keep", "keep", "Kept fraction", "Lower drops top scores and refits",
              tuple(percent / 100 for percent in range(30, 101, 5)), 1.0),
    Parameter("strictness", ("cells",), float, "--strictness", "higher flags fewer rows"),
    Parameter("random_state", ("auto", "cells", "ksp", "ksp2", "inf", "iforest"), int, "--seed",
              "for methods that draw at random; default: 0"),
)
# fmt: on

PARAMETERS = {row.name: row for row in _ROWS}
