"""The scalings that the app and the command line apply before scoring."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_array

from kicviz.arrays import Floats
from kicviz.errors import KicvizError

Scaling = Literal["standard", "robust", "none", "map"]

_NORMAL_IQR = 1.3489795003921634
_BLOCK_CELLS = 2**22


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
    width = max(1, _BLOCK_CELLS // len(X))
    blocks = (X[:, start : start + width] for start in range(0, p, width))
    centre, spread = np.hstack([_measure(block, scaling == "robust") for block in blocks])
    if scaling == "map":
        spread = np.full(p, np.sqrt(np.mean(spread**2)))
    return Scaler(centre, np.where(spread > 0, spread, 1.0))


def _measure(X: Floats, robust: bool) -> tuple[Floats, Floats]:
    """Each column's centre and spread. Sorted sums round alike whatever the order of the rows."""
    columns = np.array(X.T, dtype=np.float64, order="C")
    columns.sort()
    # Rounding gives a constant column a mean that differs from its value, and so a false spread.
    constant = columns[:, 0] == columns[:, -1]
    spread = np.where(constant, 0.0, columns.std(axis=1))
    if not robust:
        return np.where(constant, columns[:, 0], columns.mean(axis=1)), spread
    low, median, high = np.percentile(columns, [25, 50, 75], axis=1)
    return median, np.where(high > low, (high - low) / _NORMAL_IQR, spread)


def scale(X: ArrayLike, scaling: Scaling = "standard") -> Floats:
    """Return the table ``X`` scaled by its own measurements, as ``fit_scaler`` describes."""
    if scaling not in get_args(Scaling):
        raise KicvizError(f"scaling must be one of {get_args(Scaling)}, not {scaling!r}.")
    try:
        rows = check_array(X, dtype=[np.float64, np.float32])
    except ValueError as error:
        raise KicvizError(f"Cannot scale the data: {str(error).splitlines()[0]}") from None
    return fit_scaler(rows, scaling)(rows)
