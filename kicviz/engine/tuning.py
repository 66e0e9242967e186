"""Ways to judge the cells of a finished sweep.

Arrays are indexed by C first and by the other setting second.
"""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from scipy.stats import rankdata
from sklearn.model_selection import RepeatedStratifiedKFold

from kicviz.arrays import Bools, Floats, Ints
from kicviz.engine.evaluation import auprc

Setting = Literal["sigma", "degree"]

SPLITS = 10


@dataclass(frozen=True, eq=False)
class Sweep:
    """Scores of m rows in every cell.

    Attributes
    ----------
    scores : (rows of cells, columns of cells, m).
    ranks : the same shape; 1 is a cell's most outlying row.
    void : for each cell, why it carries no signal, or "" if it carries some.
    halves : for each resample, the positions that it drew and their ranks when fitted alone.
    """

    scores: Floats
    ranks: Ints
    void: np.ndarray
    halves: tuple[tuple[Ints, Ints], ...]


@dataclass(frozen=True)
class Choice:
    """The cell with the best AUPRC, and what choosing by AUPRC earns on rows that had no say."""

    cell: tuple[int, int]
    held_out: float | None
    spread: float | None


def auprcs(result: Sweep, is_outlier: Bools, among: Ints | slice = slice(None)) -> Floats:
    """Each cell's AUPRC on the swept rows at ``among``; NaN where there is no signal."""
    cells = np.apply_along_axis(partial(auprc, is_outlier[among]), -1, result.scores[..., among])
    return np.where(result.void == "", cells, np.nan)


def choose(result: Sweep, is_outlier: Bools) -> Choice:
    """Find the best cell, and cross-validate the act of choosing it.

    Half of the labels choose a cell and the other half mark it, over ``SPLITS`` stratified splits.
    Scores need no labels, so nothing is fitted again.
    """
    cells = auprcs(result, is_outlier)
    row, column = np.unravel_index(np.nanargmax(cells), cells.shape)
    best = int(row), int(column)
    if min(is_outlier.sum(), (~is_outlier).sum()) < 2:
        return Choice(best, None, None)
    marks = []
    splitter = RepeatedStratifiedKFold(n_splits=2, n_repeats=SPLITS // 2, random_state=0)
    for choosers, markers in splitter.split(is_outlier, is_outlier):
        cell = np.unravel_index(np.nanargmax(auprcs(result, is_outlier, choosers)), cells.shape)
        marks.append(auprc(is_outlier[markers], result.scores[cell][markers]))
    return Choice(best, float(np.mean(marks)), float(np.std(marks)))


def stability_under_resampling(result: Sweep, k: int) -> Floats:
    """The share of a half's top k/2, by the whole fit, that a fit on that half alone finds too.

    Both fits have seen the rows compared, which matters as unseen rows always score higher.
    """
    top = max(1, k // 2)
    shares = []
    for draw, alone in result.halves:
        together = rankdata(result.ranks[..., draw], axis=-1)
        shares.append(((alone <= top) & (together <= top)).sum(axis=-1) / top)
    return np.where(result.void == "", np.mean(shares, axis=0), np.nan)


def stability_across_settings(result: Sweep, k: int) -> Floats:
    """The mean share of a cell's top k that the cells above, below and beside it also have."""
    flags, alive = result.ranks <= k, result.void == ""
    total, count = np.zeros(alive.shape), np.zeros(alive.shape)
    for first, second in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        both = alive[first] & alive[second]
        share = (flags[first] & flags[second]).sum(axis=-1) / k
        for side in (first, second):
            total[side] += both * share
            count[side] += both
    return np.divide(total, count, out=np.full(alive.shape, np.nan), where=count > 0)
