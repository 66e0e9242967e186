"""A column laid along one side of a picture, and its ticks in the column's own units."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from kicviz.arrays import Floats
from kicviz.engine.variables import Variable
from kicviz.records import Field

Spacing = Literal["even", "log", "log beyond zero"]
Tick = tuple[float, str]

_BLANK_GAP = 0.14  # Between the blanks and the lowest value, as a share of the values' range.
_LOG_GAIN = 0.6  # In entropy: a logarithm must spread the rows over nearly twice as much room.
_MOST_TICKS, _MOST_NAMES, _LONGEST_NAME = 7, 12, 14
_DATE_STEPS = (
    *(("m", minutes) for minutes in (1, 5, 15, 60, 180, 720)),
    *(("D", days) for days in (1, 2, 7, 14)),
    *(("M", months) for months in (1, 3, 6)),
    *(("Y", years) for years in (1, 2, 5, 10, 20, 50, 100, 500, 2000)),
)


@dataclass(frozen=True)
class Axis:
    """A value's place is (bend(value) − centre) / spread.

    "log beyond zero" bends by asinh(value / knee), which is even near zero and logarithmic past the
    ``knee``. ``blank`` is where blanks lie, on the bent scale, if there are any.
    """

    field: Field
    centre: float = 0.0
    spread: float = 1.0
    spacing: Spacing = "even"
    knee: float = 1.0
    blank: float | None = None

    @classmethod
    def of(cls, variable: Variable) -> Self:
        """An axis on which the column runs from 0 to 1, logarithmic if that helps."""
        known = variable.values[~np.isnan(variable.values)]
        axis = cls(variable.field)
        if not len(known):
            return replace(axis, blank=0.0)
        if variable.field.kind == "number" and known.any():
            sizes = np.abs(known[known != 0])
            knee = float(np.percentile(sizes, 10))
            bent = replace(axis, spacing="log" if known.min() > 0 else "log beyond zero", knee=knee)
            if _entropy(bent._bend(known)) - _entropy(known) > _LOG_GAIN:
                axis = bent
        low, high = axis._bend(np.array([known.min(), known.max()])).tolist()
        if len(known) < len(variable.values):
            low -= _BLANK_GAP * (high - low or 1.0)
            axis = replace(axis, blank=low)
        return replace(axis, centre=low, spread=high - low or 1.0)

    def scaled(self, centre: float, spread: float) -> Self:
        """The axis whose places are this one's, less ``centre`` and over ``spread``."""
        return replace(self, centre=self.centre + centre * self.spread, spread=self.spread * spread)

    @property
    def title(self) -> str:
        return self.field.name + " (log scale)" * (self.spacing != "even")

    def place(self, values: Floats) -> Floats:
        bent = self._bend(values)
        if self.blank is not None:
            bent = np.where(np.isnan(bent), self.blank, bent)
        return (bent - self.centre) / self.spread

    def ticks(self, low: float, high: float) -> list[Tick]:
        """Round values between two places, each with its place."""
        ticks, start = [], low
        if self.blank is not None:
            at = (self.blank - self.centre) / self.spread
            ticks = [(at, "blank")] if low <= at <= high else []
            start = max(low, at + (high - low) / 11)
        if start >= high:
            return ticks
        first, last = self._unbend(np.array([start, high]) * self.spread + self.centre).tolist()
        if self.field.kind == "category":
            values, labels = _names(self.field.categories, first, last)
        elif self.field.kind == "date":
            values, labels = _dates(first, last)
        else:
            values = self._decades(first, last, (high - low) / _MOST_TICKS) or _steps(first, last)
            labels = [_written(value) for value in values]
        return ticks + list(zip(self.place(np.array(values, float)).tolist(), labels, strict=True))

    def _bend(self, values: Floats) -> Floats:
        if self.spacing == "even":
            return values
        return np.log(values) if self.spacing == "log" else np.arcsinh(values / self.knee)

    def _unbend(self, bent: Floats) -> Floats:
        if self.spacing == "even":
            return bent
        bent = bent.clip(-300, 300)
        return np.exp(bent) if self.spacing == "log" else np.sinh(bent) * self.knee

    def _decades(self, first: float, last: float, gap: float) -> list[float]:
        """Ticks such as 1, 3, 10, 30, at least ``gap`` apart; none if the range is too narrow."""
        if self.spacing == "even" or first == last:
            return []
        least, most = first if self.spacing == "log" else self.knee, max(-first, last)
        powers = range(math.floor(math.log10(least)), math.ceil(math.log10(most)) + 1)
        for multiples in ((1,), (1, 3), (1, 2, 5)):
            sizes = [float(f"{m}e{power}") for power in powers for m in multiples]
            kept: dict[float, float] = {}
            for value in (v for v in (0.0, *sizes, *(-s for s in sizes)) if first <= v <= last):
                at = float(self.place(np.array(value)))
                if all(abs(at - other) >= 0.8 * gap for other in kept.values()):
                    kept[value] = at
            if len(kept) >= 4:
                return sorted(kept)
        return []


def _entropy(values: Floats) -> float:
    bins = ((values - values.min()) * (31.99 / (np.ptp(values) or 1.0))).astype(np.intp)
    shares = np.bincount(bins) / len(values)
    return float(-shares[shares > 0] @ np.log(shares[shares > 0]))


def _steps(first: float, last: float) -> list[float]:
    """Even steps of 1, 2 or 5 times a power of ten."""
    if not (rough := (last - first) / _MOST_TICKS) > 0:
        return []
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next((m * unit for m in (1, 2, 5) if m * unit >= rough), 10 * unit)
    return [i * step for i in range(math.ceil(first / step), math.floor(last / step) + 1)]


def _written(value: float) -> str:
    """With a comma only from 10,000, so that years read as years."""
    for size, letter in ((1e9, "bn"), (1e6, "m")):
        if size <= abs(value) < 1e12 and len(short := f"{value / size:.12g}") <= 5:
            return f"{short} {letter}".replace("-", "−")
    return (f"{value:,.12g}" if abs(value) >= 1e4 else f"{value:.12g}").replace("-", "−")


def _names(names: tuple[str, ...], first: float, last: float) -> tuple[list[float], list[str]]:
    codes = range(max(math.ceil(first), 0), min(math.floor(last) + 1, len(names)))
    codes = codes[:: math.ceil(len(codes) / _MOST_NAMES) or 1]
    shown = (names[code] for code in codes)
    return list(codes), [n[: _LONGEST_NAME - 1] + "…" if n[_LONGEST_NAME:] else n for n in shown]


def _dates(first: float, last: float) -> tuple[list[float], list[str]]:
    """Whole years, months, days or minutes between two days since 1970."""
    ends = (np.array([first, last]).clip(-719_000, 2_900_000) * 86_400).astype("datetime64[s]")
    for unit, step in _DATE_STEPS:
        origin = 1970 * (unit == "Y")
        low, high = (ends.astype(f"datetime64[{unit}]").astype(int) + origin).tolist()
        counts = range((low // step + 1) * step, high + 1, step)
        if len(counts) <= (_MOST_TICKS if unit == "Y" else 5):
            break
    dates = (np.array(counts, int) - origin).astype(f"datetime64[{unit}]")
    days = dates.astype("datetime64[s]").astype(float) / 86_400
    return days.tolist(), [str(date).replace("T", " ")[5 * (unit == "m") :] for date in dates]
