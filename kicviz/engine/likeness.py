"""How alike two rows are, or two findings: what carries a mark over from one to the other."""

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.extmath import randomized_svd

from kicviz.arrays import Floats, Ints
from kicviz.records import Finding, Records
from kicviz.scoring.auto_columns import Columns
from kicviz.scoring.auto_fit import evenly
from kicviz.scoring.memory import blocks

Points = NDArray[np.float32]

_SAMPLED_ROWS, _FEWEST_SAMPLED_ROWS, _SAMPLED_VALUES = 2048, 64, 2**22
_MOST_AXES, _FEWEST_AXES, _MOST_VALUES = 64, 8, 2**24
_RIDGE = 0.5
_DIRECTION = 0.6


def place(records: Records, order: Ints) -> Points:
    """The rows in ``order``, as points whose root mean square distance from 0 is 1.

    The axes are the principal ones of Auto's coordinates, each divided by √(variance + ridge), as
    in a Christoffel score of degree 1. So columns that say the same thing count about once.
    """
    values, (n, p) = records.values, records.values.shape
    size = np.clip(_SAMPLED_VALUES // p, _FEWEST_SAMPLED_ROWS, _SAMPLED_ROWS)
    sample = values[evenly(order, size)].astype(np.float64)
    with np.errstate(over="ignore"):
        span = np.nan_to_num(np.fmax.reduce(values) - np.fmin.reduce(values))
    columns = Columns(Records(records.fields, sample), span, np.random.default_rng(0))
    has_blanks = np.isnan(sample).any(axis=0)

    def coordinates(rows: Floats) -> Floats:
        return np.hstack([np.nan_to_num(columns.place(rows)), np.isnan(rows[:, has_blanks])])

    X = coordinates(sample)
    centre, variances = X.mean(axis=0), X.var(axis=0)
    if not np.ptp(X, axis=0).any():
        return np.zeros((n, 1), np.float32)
    count = min(*X.shape, np.clip(_MOST_VALUES // n, _FEWEST_AXES, _MOST_AXES))
    _, lengths, axes = randomized_svd(X - centre, count, random_state=0)
    own = lengths**2 / len(X)
    damped = own + _RIDGE * variances[np.ptp(X, axis=0) > 0].mean()
    turn = axes.T / np.sqrt(damped * (own / damped).sum())

    points = np.empty((n, count), np.float32)
    for block in blocks(n, X.shape[1]):
        points[block] = (coordinates(values[order[block]].astype(np.float64)) - centre) @ turn
    return points


def row_likeness(A: Points, B: Points) -> Points:
    """Rows are alike if they are near, and a little if they depart from the usual the same way.

    The second part is bounded, so that no mark on a mild row can bury a wild one.
    """
    a, b, products = (A * A).sum(axis=1)[:, None], (B * B).sum(axis=1), A @ B.T
    near = np.exp(-np.sqrt(np.abs(a + b - 2 * products)))
    return near + products * (_DIRECTION / np.sqrt(1 + a)) / np.sqrt(1 + b)


def cause(records: Records, index: int, finding: Finding) -> tuple[int, float]:
    """The blamed column, with its category or with whether its value is too high."""
    value = float(records.values[index, finding.column])
    is_category = records.fields[finding.column].kind == "category"
    return finding.column, value if is_category else value > finding.expected


def finding_likeness(A: Points, B: Points) -> Points:
    """Findings with one cause are alike if their scores are: a mild one says little of a gross."""
    return np.exp(-np.abs(A - B.T))
