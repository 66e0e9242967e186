"""The scalings that the app and the command line apply before scoring."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kicviz.arrays import Floats

Scaling = Literal["standard", "robust", "none", "map"]

_NORMAL_IQR = 1.3489795003921634


@dataclass(frozen=True)
class Scaler:
    """The map x -> (x - centre) / spread."""

    centre: Floats
    spread: Floats

    def __call__(self, X: Floats) -> Floats:
        scaled = X - self.centre
        scaled /= self.spread
        return scaled


def fit_scaler(X: Floats, scaling: Scaling = "standard") -> Scaler:
    """Measure ``X`` for a scaling. A constant column becomes zeros under all but ``"none"``.

    ``"standard"`` uses each column's mean and population standard deviation. ``"robust"`` uses the
    median and the interquartile range, in units that equal the standard deviation on normal data;
    a column whose quartiles coincide falls back to its standard deviation. ``"map"`` divides all
    columns by one number, the root mean variance, so that shapes are kept.
    """
    p = X.shape[1]
    if scaling == "none":
        return Scaler(np.zeros(p), np.ones(p))
    # Rounding gives a constant column a mean that differs from its value, and so a false spread.
    constant = X.min(axis=0) == X.max(axis=0)
    centre = np.where(constant, X[0], X.mean(axis=0, dtype=np.float64))
    spread = np.where(constant, 0.0, X.std(axis=0, dtype=np.float64))
    if scaling == "robust":
        low, centre, high = np.percentile(X, [25, 50, 75], axis=0)
        spread = np.where(high > low, (high - low) / _NORMAL_IQR, spread)
    elif scaling == "map":
        spread = np.full(p, np.sqrt(np.mean(spread**2)))
    return Scaler(centre, np.where(spread > 0, spread, 1.0))


def scale(X: Floats, scaling: Scaling = "standard") -> Floats:
    """Return ``X`` scaled by its own measurements."""
    return fit_scaler(X, scaling)(X)
