"""The coordinates in which ``AutoChristoffel`` works. They do not depend on a column's units."""

import math

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.records import Records

TAIL = 0.98  # A column's spread, and every fence, ignore what lies beyond this quantile.
_KNEE = 3.0  # Standard deviations beyond which a coordinate grows like a logarithm.
_FARTHEST = 1e30  # Standard deviations. Auto takes their fourth power, which must stay finite.
_MOST_CODES = 32


class Columns:
    """Measure the fields of ``sample``. ``span`` is each field's range over all the rows.

    The coordinates are the numbers and then the categories' codes, with NaN for a blank. Two
    categories, like the values of a two-valued number, are √2 apart, as two rows are on average in
    a standardised column.

    Attributes
    ----------
    discrete : for each coordinate, whether it comes from a category or a two-valued number.
    planar : whether the fields that vary are two numbers.
    """

    def __init__(self, sample: Records, span: Floats, rng: np.random.Generator) -> None:
        is_category = np.array([field.kind == "category" for field in sample.fields])
        self._numbers = np.flatnonzero(~is_category)
        self._centre, self._spread, flags = _measure(
            sample.values[:, self._numbers], span[self._numbers]
        )
        self._categories = [
            (int(j), *_codes(sample.values[:, j], rng)) for j in np.flatnonzero(is_category)
        ]
        width = sum(codes.shape[1] for _, _, codes in self._categories)
        self.discrete = np.concatenate([flags, np.ones(width, dtype=bool)])
        self.planar = bool(np.count_nonzero(span) == 2 and not span[is_category].any())

    def standard(self, values: Floats) -> Floats:
        """z, each number's distance from its column's median in standard deviations."""
        with np.errstate(over="ignore"):
            z = (values[:, self._numbers] - self._centre) / self._spread
        return np.clip(z, -_FARTHEST, _FARTHEST, out=z)

    def place(self, values: Floats) -> Floats:
        """3 asinh(z / 3), so that long tails cannot drown the rest, and the categories' codes."""
        parts = [_KNEE * np.arcsinh(self.standard(values) / _KNEE)]
        for j, known, codes in self._categories:
            column = values[:, j]
            part = codes[np.where(np.isin(column, known), np.searchsorted(known, column), -1)]
            part[np.isnan(column)] = np.nan
            parts.append(part)
        return np.hstack(parts)


def tail_rank(n: Ints | int) -> Ints:
    """The place of the quantile ``TAIL`` among n ascending values.

    In small data it is the third highest, so that one or two outliers cannot move it.
    """
    return np.maximum(np.minimum(np.int_(TAIL * n), n - 3), n // 2)


def _measure(X: Floats, span: Floats) -> tuple[Floats, Floats, np.ndarray]:
    """Each column's median and standard deviation, and whether it has just two values."""
    X = np.sort(X, axis=0)
    X[0, np.isnan(X[0])] = 0  # A column of blanks.
    columns, known = np.arange(X.shape[1]), (~np.isnan(X)).sum(axis=0)
    low, high = X[0], X[known - 1, columns]
    centre = X[(known - 1) // 2, columns] / 2 + X[known // 2, columns] / 2
    flags = (low < high) & ~((low < X) & (high > X)).any(axis=0)

    deviations = np.sort(np.abs(X - centre), axis=0)
    cap = deviations[tail_rank(known), columns]
    cap = np.where(cap > 1e-12 * np.abs(centre), cap, deviations[known - 1, columns])
    # Squares are taken in units of the cap, where they cannot overflow.
    shares = np.minimum(deviations, cap) / np.where(cap > 0, cap, 1)
    spread = np.where(
        flags, (high - low) / math.sqrt(2), cap * np.nanmean(shares**2, axis=0) ** 0.5
    )
    # A column that varies only outside the sample counts as if one sampled row had differed.
    unseen = np.where(span > 0, span / math.sqrt(len(X)), 1.0)
    return centre, np.where(spread > 0, spread, unseen), flags


def _codes(column: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The categories met twice or more, and a unit vector for each and a last one for any other.

    The vectors are one-hot, or random if there are too many categories for that.
    """
    met, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    known = met[counts > 1]
    if len(known) <= _MOST_CODES:
        return known, np.eye(len(known) + 1)
    codes = np.zeros((len(known) + 1, _MOST_CODES + 1))
    codes[:-1, :-1] = rng.choice([-1, 1], (len(known), _MOST_CODES)) / math.sqrt(_MOST_CODES)
    codes[-1, -1] = 1
    return known, codes
