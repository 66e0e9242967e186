"""A number given the rest of its row: its expected value, its spread, and the odds against it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import gammaln, ndtri, stdtrit

from kicviz.arrays import Bools, Floats
from kicviz.scoring.cells.columns import Numbers, Warp
from kicviz.scoring.cells.design import Design
from kicviz.scoring.cells.ridge import PENALTIES, Ridge, diagonalise
from kicviz.scoring.cells.rows import Rows

RANGE_SHARE = 0.9
_PERCENTILES = np.linspace(0.01, 0.99, 99)
_TAILS = (3, 5, 9, 16, 30)
_GAINS = 1.12 ** np.arange(-3, 7)
# The share of cells that the choice of a tail allows to be wrong.
_WRONG = 0.007
# The weight of the heaviest tail in every column, so that far values compare across columns.
_FAR = 0.003
# The share of mistakes that are a slipped decimal point.
_SLIPPED = 0.2
# The least spread, in steps between neighbouring values.
_ROUNDING = 0.4
# Added to an error's size before its logarithm is taken.
_OFFSET = 0.3


@dataclass(frozen=True)
class Forecast:
    """For each row, a Student distribution on the scale of ``warp``.

    ``unsure`` is the share of the variance that comes from blanks and from leverage.
    """

    warp: Warp
    centre: Floats
    spread: Floats
    unsure: Floats
    step: float
    tail: float

    def log_density(self, x: Floats) -> Floats:
        """In the column's own units."""
        t = (self.warp(x) - self.centre) / self.spread
        far = _student(t, _TAILS[0])
        ratio = (1 - _FAR) * np.exp(_student(t, self.tail) - far) + _FAR
        return far + np.log(ratio * self.warp.slope(x) / self.spread)

    def log_odds(self, x: Floats) -> Floats:
        """How much likelier ``x`` is as a mistake than as a true value."""
        stray = _stray(self.warp(x)) + np.log((1 - _SLIPPED) * self.warp.slope(x))
        # No factor of ten on the first: x is on its column's grid, and so from one true value.
        slipped = np.logaddexp(self.log_density(x * 10), self.log_density(x / 10) - np.log(10))
        # A rounded value stands for all within half a step, and the nearest of them counts most.
        nearest = x + np.clip(self.warp.back(self.centre) - x, -self.step / 2, self.step / 2)
        return np.logaddexp(stray, slipped + np.log(_SLIPPED / 2)) - self.log_density(nearest)


@dataclass(frozen=True)
class Amount:
    """Two regressions on the same features: of the value, and of the log size of its error.

    Attributes
    ----------
    projection : takes the design's features to those of the regressions.
    weights : of the sampled rows in both.
    typical : the median size of an error.
    gain, tail : the scale and the degrees of freedom of the errors, once divided by their size.
    percentiles : of the errors, once divided by their spread.
    """

    design: Design
    warp: Warp
    step: float
    projection: Floats
    weights: Floats
    value: Ridge
    size: Ridge
    typical: float
    percentiles: Floats
    gain: float = 1.0
    tail: float = _TAILS[0]

    @classmethod
    def fit(cls, column: Numbers, design: Design, rows: Rows, x: Floats, trusted: Bools) -> Self:
        """Learn from the ``trusted`` rows, and measure the errors on all."""
        V = design.whitened(rows)
        warp, w = _scale_and_weights(column, design, rows, V, x, trusted.astype(np.float64))
        rotation = diagonalise(V, w)
        U, y = V @ rotation, warp(x)[:, None]
        value = Ridge.fit(U, y, w)
        error = (y - value.predict(U, y, w))[:, 0]
        least = 0.1 * _ROUNDING * column.step * _median(warp.slope(x), w)
        typical = max(_median(np.abs(error), w), least)
        sizes = _log_size(error, value.leverage(U, w), typical)
        size = Ridge.fit(U, sizes, w, PENALTIES[PENALTIES >= 0.1], caution=2)
        projection, weights = design.folded(rotation), rows.by_place(w)
        model = cls(design, warp, column.step, projection, weights, value, size, typical, x[:0])
        return model._calibrated(y[:, 0], trusted, *model._parts(U, rows, x)[:3])

    def forecast(self, rows: Rows, x: Floats) -> Forecast:
        """``x`` serves only to take a fitted row out of the fit."""
        U = self.design.projected(rows, self.projection)
        centre, size, fixed, unsure = self._parts(U, rows, x)
        spread = np.hypot(self.gain * size, fixed)
        return Forecast(self.warp, centre, spread, unsure, self.step, self.tail)

    def quantile(self, forecast: Forecast, share: Floats) -> Floats:
        """By the errors that were met, or by a bell curve as far as the row is unlike theirs."""
        met = np.interp(share, _PERCENTILES, self.percentiles)
        bell = ndtri(np.clip(share, _PERCENTILES[0], _PERCENTILES[-1]))
        shift = met + forecast.unsure * (bell - met)
        return self.warp.back(forecast.centre + forecast.spread * shift)

    def _parts(self, U: Floats, rows: Rows, x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The centre, the error's size, the spread from rounding and blanks, and ``unsure``."""
        y, weights = self.warp(x)[:, None], rows.weights(self.weights)
        centre, leverage = self.value.predict(U, y, weights)[:, 0], self.value.leverage(U, weights)
        own = _log_size(y[:, 0] - centre, leverage, self.typical)
        size = np.exp(np.clip(self.size.predict(U, own, weights)[:, 0], -2, 3)) - _OFFSET
        size = self.typical * np.maximum(size, _OFFSET / 2) * np.sqrt(1 + leverage)
        rounding = _ROUNDING * self.step * self.warp.slope(self.warp.back(centre))
        doubt = self.design.doubt(rows, self.projection @ self.value.coefficients)
        fixed = np.sqrt(rounding**2 + doubt + 1e-18)
        unsure = (size**2 * leverage / (1 + leverage) + doubt) / (size**2 + fixed**2)
        return centre, size, fixed, unsure

    def _calibrated(
        self, y: Floats, trusted: Bools, centre: Floats, size: Floats, fixed: Floats
    ) -> Self:
        """Choose the gain and the tail by likelihood, allowing that a few values are wrong."""
        spreads = np.hypot(_GAINS[:, None] * size, fixed)
        t, wrong = (y - centre) / spreads, _WRONG * np.exp(_stray(y)) + 1e-300
        # A few rows cannot show that a tail is light.
        tails = [tail for tail in _TAILS if tail <= max(len(y) / 15, _TAILS[0])]
        fits = [np.log(np.exp(_student(t, tail)) / spreads + wrong).sum(axis=1) for tail in tails]
        # A heavy tail hides wrong values, so it must fit better by a margin.
        k, g = np.unravel_index(np.argmax(fits + np.log(tails)[:, None]), (len(tails), len(_GAINS)))
        if trusted.sum() >= 40:
            percentiles = np.quantile(t[g, trusted], _PERCENTILES, method="weibull")
        else:
            percentiles = stdtrit(tails[k], _PERCENTILES)
        return replace(self, gain=float(_GAINS[g]), tail=float(tails[k]), percentiles=percentiles)


def _scale_and_weights(
    column: Numbers, design: Design, rows: Rows, V: Floats, x: Floats, w: Floats
) -> tuple[Warp, Floats]:
    """From a trial fit on each scale: the likeliest scale, and how far to trust each row.

    A row counts for less if it is far from the trial's prediction, or if its blanks matter.
    """
    rotation = diagonalise(V, w)
    U, trials = V @ rotation, []
    for warp in column.warps:
        y, slope = warp(x)[:, None], warp.slope(x)
        ridge = Ridge.fit(U, y, w)
        error = (y - ridge.predict(U, y, w))[:, 0]
        blurred = np.hypot(error, _ROUNDING * column.step * slope)
        spread = 1.5 * _median(blurred, w) + 1e-12
        cost = w @ (np.log(spread / slope) - _student(blurred / spread, 4))
        trials.append((cost, warp, ridge, error, spread))
    _, warp, ridge, error, spread = min(trials, key=lambda trial: trial[0])
    doubt = design.doubt(rows, design.folded(rotation) @ ridge.coefficients)
    return warp, w / (1 + ((error / 4) ** 2 + doubt) / spread**2)


def _log_size(error: Floats, leverage: Floats, typical: float) -> Floats:
    size = np.abs(error) / np.sqrt(1 + leverage) / typical
    return np.log(np.minimum(size, 30) + _OFFSET)[:, None]


def _stray(y: Floats) -> Floats:
    """The log density of a wrong value: a Cauchy distribution as wide as its column."""
    return _student(2 * y, 1) + np.log(2)


def _student(t: Floats, tail: float) -> Floats:
    constant = gammaln((tail + 1) / 2) - gammaln(tail / 2) - np.log(np.pi * tail) / 2
    return constant - (tail + 1) / 2 * np.log1p(t * t / tail)


def _median(x: Floats, weights: Floats) -> float:
    order = np.argsort(x)
    total = np.cumsum(weights[order])
    return float(x[order[np.searchsorted(total, total[-1] / 2)]])
