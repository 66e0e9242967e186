"""A number given the rest of its row: its expected value, its spread, and the odds against it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import gammaln, stdtrit

from kicviz.arrays import Bools, Floats
from kicviz.scoring.cells.columns import Numbers, Warp
from kicviz.scoring.cells.design import Design, P
from kicviz.scoring.cells.ridge import PENALTIES, Ridge, diagonalise

RANGE_SHARE = 0.9
_LEVELS = np.linspace(0.01, 0.99, 99)
P.update(eps=0.005, slip=0.2, gs=0.5, numin=3, numax=30, off=0.3, rob=4, fl=0.4, gnu=2, lev=1)
_TAILS = (3, 4, 6, 10, 30)


@dataclass(frozen=True)
class Forecast:
    """For each row, a Student distribution on the scale of ``warp``."""

    warp: Warp
    centre: Floats
    spread: Floats
    tail: float

    def log_density(self, x: Floats) -> Floats:
        """In the column's own units."""
        t = (self.warp(x) - self.centre) / self.spread
        return _student(t, self.tail) + np.log(self.warp.slope(x) / self.spread)

    def log_odds(self, x: Floats) -> Floats:
        """How much likelier ``x`` is as a mistake than as a true value."""
        stray = _student(self.warp(x) / P["gs"], P["gnu"]) + np.log(self.warp.slope(x) / P["gs"])
        if P["slip"]:
            moved = np.logaddexp(
                self.log_density(x * 10) + np.log(10), self.log_density(x / 10) - np.log(10)
            )
            stray = np.logaddexp(stray + np.log(1 - P["slip"]), moved + np.log(P["slip"] / 2))
        return stray - self.log_density(x)


@dataclass(frozen=True)
class Amount:
    """Two regressions on the same features: of the value, and of the log size of its error.

    Attributes
    ----------
    projection : takes the design's features to those of the regressions.
    weights : of the sampled rows in both.
    typical : the median size of an error.
    gain, tail : the scale and the degrees of freedom of the errors, once divided by their size.
    quantiles : the percentiles of those errors.
    """

    design: Design
    warp: Warp
    step: float
    projection: Floats
    weights: Floats
    value: Ridge
    size: Ridge
    typical: float
    gain: float = 1.0
    tail: float = 4.0
    quantiles: Floats | None = None

    @classmethod
    def fit(
        cls, column: Numbers, design: Design, codes: Floats, x: Floats, rows: Bools, trusted: Bools
    ) -> Self:
        """Learn from the ``trusted`` rows, and measure the errors on all of ``rows``."""
        codes, x, w = codes[rows], x[rows], trusted[rows].astype(np.float64)
        features = design.features(codes)
        V = design.whitened(features)

        rotation = diagonalise(V, w)
        U, trials = V @ rotation, []
        for warp in column.warps:
            y = warp(x)[:, None]
            ridge = Ridge.fit(U, y, w)
            error = np.abs(y - ridge.predict(U, y, w)[0])[:, 0]
            blur = np.hypot(error, P["fl"] * column.step * warp.slope(x))
            typical = _median(blur, w)
            cost = w @ (np.log(typical / warp.slope(x)) - _student(blur / typical / 1.4, 4))
            trials.append((cost, warp, ridge, error, typical))
        _, warp, ridge, error, typical = min(trials, key=lambda trial: trial[0])

        doubt = design.doubt(codes, design.folded(rotation) @ ridge.coefficients)
        w = w / (1 + (error / (P["rob"] * 1.5 * typical)) ** 2 + doubt / (1.5 * typical) ** 2)
        rotation = diagonalise(V, w)
        U, y = V @ rotation, warp(x)[:, None]
        value = Ridge.fit(U, y, w)
        centre, leverage = value.predict(U, y, w)
        error = (y - centre)[:, 0]
        floor = P["fl"] * column.step * warp.slope(warp.back(centre[:, 0]))
        typical = max(_median(np.abs(error), w), 0.1 * _median(floor, w))
        size = Ridge.fit(U, _log_size(error, leverage, typical), w, PENALTIES[PENALTIES >= 0.1])

        weights = np.zeros(len(rows))
        weights[rows] = w
        model = cls(
            design, warp, column.step, design.folded(rotation), weights, value, size, typical
        )
        return model._calibrated(x, *model._parts(U, codes, x, w))

    def forecast(self, codes: Floats, x: Floats, weights: Floats) -> Forecast:
        U = self.design.features(codes) @ self.projection
        centre, size, fixed = self._parts(U, codes, x, weights)
        return Forecast(self.warp, centre, np.hypot(self.gain * size, fixed), self.tail)

    def quantile(self, forecast: Forecast, level: Floats) -> Floats:
        assert self.quantiles is not None
        shift = np.interp(level, _LEVELS, self.quantiles)
        return self.warp.back(forecast.centre + forecast.spread * shift)

    def _parts(
        self, U: Floats, codes: Floats, x: Floats, weights: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The centre, the size of the error, and the spread that rounding and blanks add."""
        y = self.warp(x)[:, None]
        centre, leverage = self.value.predict(U, y, weights)
        own = _log_size((y - centre)[:, 0], leverage, self.typical)
        log_size = np.clip(self.size.predict(U, own, weights)[0][:, 0], -2, 3)
        size = (
            self.typical
            * np.maximum(np.exp(log_size) - P["off"], 0.15)
            * np.sqrt(1 + P["lev"] * leverage)
        )
        floor = P["fl"] * self.step * self.warp.slope(self.warp.back(centre[:, 0]))
        doubt = self.design.doubt(codes, self.projection @ self.value.coefficients)
        return centre[:, 0], size, np.sqrt(floor**2 + doubt + 1e-18)

    def _calibrated(self, x: Floats, centre: Floats, size: Floats, fixed: Floats) -> Self:
        """Choose the gain and the tail by likelihood, allowing that a few values are wrong."""
        y = self.warp(x)
        stray = np.log(P["eps"] / P["gs"]) + _student(y / P["gs"], P["gnu"])
        gains = 1.12 ** np.arange(-4, 9)
        spreads = np.hypot(gains[:, None] * size, fixed)
        t, logs = (y - centre) / spreads, np.log(spreads)
        tails = [
            tail
            for tail in _TAILS
            if P["numin"] <= tail <= max(min(len(x) / 5, P["numax"]), P["numin"])
        ]
        fits = [
            np.log(np.exp(_student(t, tail) - logs) + np.exp(stray) + 1e-300).sum(axis=1)
            for tail in tails
        ]
        k, g = np.unravel_index(np.argmax(fits), (len(tails), len(gains)))
        if len(x) >= 40:
            quantiles = np.quantile(t[g], _LEVELS, method="weibull")
        else:
            quantiles = stdtrit(tails[k], _LEVELS)
        return replace(self, gain=float(gains[g]), tail=float(tails[k]), quantiles=quantiles)


def _log_size(error: Floats, leverage: Floats, typical: float) -> Floats:
    return np.log(
        np.minimum(np.abs(error) / np.sqrt(1 + P["lev"] * leverage) / typical, 30) + P["off"]
    )[:, None]


def _student(t: Floats, tail: float) -> Floats:
    constant = gammaln((tail + 1) / 2) - gammaln(tail / 2) - np.log(np.pi * tail) / 2
    return constant - (tail + 1) / 2 * np.log1p(t * t / tail)


def _median(x: Floats, weights: Floats) -> float:
    order = np.argsort(x)
    total = np.cumsum(weights[order])
    return float(x[order[np.searchsorted(total, total[-1] / 2)]])
