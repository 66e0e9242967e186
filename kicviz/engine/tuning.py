"""Sweeps of unfiltered KIC over C and one other setting, and ways to judge their cells.

Arrays are indexed by C first and by the other setting second.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from scipy.stats import rankdata
from sklearn.model_selection import RepeatedStratifiedKFold

from kicviz.arrays import Bools, Floats, Ints
from kicviz.engine import jobs
from kicviz.engine.evaluation import auprc
from kicviz.engine.maps import sample_rows
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.ranking import rank
from kicviz.engine.scene import Scene
from kicviz.errors import KicvizError
from kicviz.scoring.parameters import PARAMETERS
from kicviz.scoring.path import Path, c_path

Setting = Literal["sigma", "degree"]

CS = (0.5, 5.0, 50.0, 500.0, 5_000.0, 50_000.0)
MOST_ROWS = 2_500
THUMBNAIL_GRID = 56
RESAMPLES = 4
SPLITS = 10

# By setting, and by whether the map is scored. On all features σ is a multiple of √p.
_VALUES: dict[tuple[Setting, bool], tuple[float, ...]] = {
    ("sigma", True): (0.05, 0.1, 0.18, 0.3, 0.5, 0.9, 1.6),
    ("sigma", False): (0.04, 0.12, 0.25, 0.5, 1, 2, 4),
    ("degree", True): (1, 2, 3, 4, 5, 7, 10),
    ("degree", False): (1, 2, 3, 4, 5),
}

_paths: Memo[Path] = Memo(80 * MEGABYTE)


@dataclass(frozen=True, eq=False)
class Sweep:
    """Scores of the scene's ``indices`` in every cell.

    Attributes
    ----------
    scores : (len(CS), len(values), m).
    ranks : the same shape; 1 is a cell's most outlying row.
    surfaces : the scores on the scene's home grid in every cell, if the map is scored.
    void : (len(CS), len(values)) why a cell carries no signal, or "" if it carries some.
    halves : for each resample, the positions that it drew and their ranks when fitted alone.
    """

    setting: Setting
    values: tuple[float, ...]
    indices: Ints
    scores: Floats
    ranks: Ints
    surfaces: Floats | None
    void: np.ndarray
    halves: tuple[tuple[Ints, Ints], ...]


@dataclass(frozen=True)
class Choice:
    """The cell with the best AUPRC, and what choosing by AUPRC earns on rows that had no say."""

    cell: tuple[int, int]
    held_out: float | None
    spread: float | None


def swept_indices(scene: Scene) -> Ints:
    """The rows that a sweep uses: at most ``MOST_ROWS``, all of them on the map."""
    return scene.mapped[sample_rows(scene.map.points, MOST_ROWS)]


def sweep(
    scene: Scene,
    indices: Ints,
    setting: Setting,
    *,
    resample: bool = False,
    progress: Callable[[float], None] = lambda done: None,
) -> Sweep:
    """Score the ``swept_indices`` in every cell. All C share one decomposition for each value."""
    X = scene.X[indices]
    grid = scene.home.grid(THUMBNAIL_GRID) if scene.on_map else None
    unit = PARAMETERS[setting].unit(X.shape[1], scene.on_map)
    draws = [sample_rows(X, max(2, len(X) // 2), seed) for seed in range(RESAMPLES * resample)]
    values = _VALUES[setting, scene.on_map]
    columns = []
    for done, value in enumerate(values):
        progress(done / len(values))
        parts = [(X, grid), *((X[draw], None) for draw in draws)]
        columns.append(
            [
                _paths.get(
                    (scene.key, setting, value, i),
                    partial(_path, rows, at, setting, value * unit),
                    jobs.lane_for(rows),
                )
                for i, (rows, at) in enumerate(parts)
            ]
        )
    whole, *halves = zip(*columns, strict=True)
    return Sweep(
        setting,
        values,
        indices,
        scores=np.stack([path.scores for path in whole], axis=1),
        ranks=_ranks(whole, X),
        surfaces=None if grid is None else np.stack([path.at for path in whole], axis=1),
        void=np.array([[reason or "" for reason in path.no_signal] for path in whole]).T,
        halves=tuple(
            (draw, _ranks(paths, X[draw])) for draw, paths in zip(draws, halves, strict=True)
        ),
    )


def _ranks(paths: Sequence[Path], X: Floats) -> Ints:
    return np.stack([[rank(scores, X).ranks for scores in path.scores] for path in paths], axis=1)


def _path(X: Floats, grid: Floats | None, setting: Setting, value: float) -> Path:
    """One column of a sweep. A column that cannot be computed is void, for the error's reason."""
    try:
        if setting == "sigma":
            return c_path(X, CS, kernel="rbf", sigma=value, Z=grid)
        return c_path(X, CS, kernel="poly", degree=int(value), Z=grid)
    except KicvizError as error:
        at = None if grid is None else np.ones((len(CS), len(grid)))
        return Path(np.ones((len(CS), len(X))), at, [str(error)] * len(CS))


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
