"""Why one row scores as it does: the features, the rows that rebuild it, and a slice through it."""

import math
from dataclasses import dataclass

import numpy as np
from sklearn.base import clone

from kicviz.arrays import Floats, Ints
from kicviz.data.dataset import Dataset
from kicviz.data.scaling import fit_scaler
from kicviz.engine import jobs
from kicviz.engine.attribution import attribute, most_moved_singly
from kicviz.engine.maps import sample_rows
from kicviz.engine.panels import Fit, log_scores
from kicviz.engine.scene import Scene
from kicviz.errors import KicvizError
from kicviz.scoring.base import RecordScorer, Scorer
from kicviz.scoring.ic import InverseChristoffel
from kicviz.scoring.kic import KernelInverseChristoffel
from kicviz.scoring.memory import blocks, in_blocks

MOST_ROWS = 2_500
LISTED = 6

_MOST_VALUES = 2**23
_ORDINARY = 0.8
_REFERENCES = 5
_NEGLIGIBLE_WEIGHT = 1e-6
_DEEP_DIP = 2.0
_C_OF_IC = 1e6
_SLICE_OPERATIONS = 2e10


@dataclass(frozen=True)
class Slice:
    """The panel's own score as one or two ``features`` vary and the others keep the row's values.

    ``axes``, the row's ``point`` and the ``cloud`` of other rows are in the features' own units.
    ``levels`` holds log₁₀ scores, with one line for each step of the second axis.
    """

    features: Ints
    axes: tuple[Floats, ...]
    levels: Floats
    point: Floats
    cloud: Floats

    @property
    def level_at_row(self) -> float:
        cell = [np.abs(axis - at).argmin() for axis, at in zip(self.axes, self.point, strict=True)]
        return float(self.levels[tuple(cell[::-1])])


@dataclass(frozen=True)
class Explanation:
    """Everything that is shown about one row under one method.

    Attributes
    ----------
    shares : (p,) each feature's part in the score's rise. Their absolute values add up to 1, unless
        no feature matters; a negative one makes the row more ordinary.
    leading : the features with the largest shares, from the first.
    values, usual : the row's values of those, and (3, len(leading)) their 5th, 50th and 95th
        percentiles, in their own units.
    rows, weights : the indices of the rows that best rebuild this one, and their ridge weights. If
        the method has none, or all are negligible, these are the nearest rows, and None.
    """

    shares: Floats
    leading: Ints
    values: Floats
    usual: Floats
    rows: Ints
    weights: Floats | None
    slice: Slice
    notes: tuple[str, ...]


def has_own_features(scene: Scene) -> bool:
    """Whether the scored columns are the data's own, as they also are on a map of 2-D data."""
    return not scene.on_map or scene.feature_names == scene.dataset.feature_names


def explain(fit: Fit, index: int) -> Explanation:
    """Explain row ``index`` of ``scene.X``."""
    scene, model, scores = fit.scene, fit.model(), fit.outcome.ranking.scores
    degree = model.degree if isinstance(model, InverseChristoffel) else 0
    lane = jobs.lane_for(scene.X, degree, ic=degree > 0)
    return jobs.run(None, lambda: _explain(scene, scores, model, index), lane)


def _explain(scene: Scene, fitted: Floats, model: Scorer, index: int) -> Explanation:
    X = scene.X
    n, p = X.shape
    if n < 3:
        raise KicvizError("An explanation needs at least 3 rows.")
    x = np.asarray(X[index], dtype=np.float64)
    distances = in_blocks(lambda block: ((block - x) ** 2).sum(axis=1), X, p)
    distances[index] = np.inf

    # A row in a fit digs its own dip in the score, so the features are judged by a fit without it.
    sample = sample_rows(X, min(MOST_ROWS, max(_MOST_VALUES // p, 100)))
    others = sample[sample != index]
    if (distances[others] > 0).mean() > 0.5:
        others = others[distances[others] > 0]
    scores = fitted[others]
    ordinary = others[scores <= np.quantile(scores, _ORDINARY)]
    references = ordinary[np.argsort(distances[ordinary], kind="stable")[:_REFERENCES]]
    with np.errstate(all="ignore"):
        if isinstance(model, RecordScorer):  # It was fitted on records, not on these features.
            model = _refit(model, X[sample], n)
        without = _refit(model, X[others], n - 1)
        added = np.nan_to_num(attribute(without.outlier_score, x, X[references]), posinf=1e300)
        left_out = without.outlier_score(x[None])[0]
        shares = added / (np.abs(added).sum() or 1.0)
        leading = np.argsort(-shares, kind="stable")[:LISTED]
        through = _slice(scene, model, index, leading[:2], others, distances[references[-1]])
        rows, weights = _rebuilders(model, X, index, others, distances)

    notes = []
    if len(sample) < n:
        notes.append(f"The shares come from a fit on a random {len(sample):,} of {n:,} rows.")
    if np.count_nonzero(x != X[references[0]]) > (singly := most_moved_singly(p)):
        notes.append(
            f"The {singly:,} features that differ most were judged singly, the rest as one."
        )
    at_bottom = through.level_at_row <= np.quantile(through.levels, 0.02)
    if at_bottom and left_out > _DEEP_DIP * fitted[index]:
        notes.append(
            "The dip in the level sets is the row's own doing, as it is part of the fit. The "
            "shares come from a fit without it."
        )
    columns = _own_units(scene, leading)
    values, usual = columns[index], _usual(columns)
    return Explanation(shares, leading, values, usual, rows, weights, through, tuple(notes))


def farthest_values(dataset: Dataset, row: int, count: int = 3) -> tuple[Ints, Floats]:
    """The columns in which ``row`` is most standard deviations out, and their usual values.

    No score is involved: this is context for a row that was scored by its place on a map.
    """
    step = max(1, dataset.X.size // _MOST_VALUES)
    distances = np.abs(fit_scaler(dataset.X[::step])(dataset.X[row]))
    columns = np.argsort(-distances, kind="stable")[:count]
    return columns, _usual(dataset.X[:, columns])


def _usual(columns: Floats) -> Floats:
    return np.percentile(columns, [5, 50, 95], axis=0, method="nearest")


def _own_units(scene: Scene, features: Ints) -> Floats:
    if has_own_features(scene):
        return np.asarray(scene.dataset.X[np.ix_(scene.rows, features)], dtype=np.float64)
    return scene.X[:, features]


def _refit(model: Scorer, X: Floats, n: int) -> Scorer:
    """``model`` on ``X``, which stands for ``n`` rows. C acts through ρ/n, which falls as 1/√n."""
    fresh = clone(model)
    if isinstance(fresh, KernelInverseChristoffel):
        keep = min(1.0, max(fresh.keep, 2.01 / len(X)))
        fresh.set_params(C=fresh.C * math.sqrt(n / len(X)), keep=keep)
    return fresh.fit(X)


def _rebuilders(
    model: Scorer, X: Floats, index: int, others: Ints, distances: Floats
) -> tuple[Ints, Floats | None]:
    """Without row i, the ridge weights θ at xᵢ become θⱼ / (1 - θᵢ). IC's are KIC's at large C."""
    theta = np.zeros(len(X))
    if isinstance(model, InverseChristoffel):
        limit = KernelInverseChristoffel(degree=model.degree, C=_C_OF_IC).fit(X[others])
        theta[others] = limit.ridge_weights(X[[index]])[0]
    elif hasattr(model, "ridge_weights"):
        theta = model.ridge_weights(X[[index]])[0]
        theta /= max(1 - theta[index], np.finfo(float).eps)
        theta[index] = 0
    if not theta.max() > _NEGLIGIBLE_WEIGHT:
        return np.argsort(distances, kind="stable")[: min(LISTED, len(X) - 1)], None
    rows = np.argsort(-theta, kind="stable")[:LISTED]
    rows = rows[theta[rows] > _NEGLIGIBLE_WEIGHT]
    return rows, theta[rows]


def _slice(
    scene: Scene, model: Scorer, index: int, features: Ints, others: Ints, reach: float
) -> Slice:
    """``reach`` is the squared distance to the row's references, which sets the view on a map."""
    if scene.on_map:
        features = np.sort(features)  # The same way up as the panels.
    X, x = scene.X, np.asarray(scene.X[index], dtype=np.float64)
    scaled, own = np.asarray(X[:, features], dtype=np.float64), _own_units(scene, features)
    point = x[features]
    if has_own_features(scene):
        low, high = np.percentile(scaled, [0.5, 99.5], axis=0)
        low, high = np.minimum(low, point), np.maximum(high, point)
        margin = np.where(high > low, 0.12 * (high - low), 1.0)
    else:
        low, high, margin = point, point, np.full(2, max(0.6, 2 * math.sqrt(reach)))

    # The row's own values are steps of the grid, so that the picture is exact at the row.
    steps = np.linspace(low - margin, high + margin, _grid_size(model, *X.shape))
    steps[np.abs(steps - point).argmin(axis=0), np.arange(len(features))] = point
    grid = np.stack(np.meshgrid(*steps.T), axis=-1)
    flat = grid.reshape(-1, len(features))
    scores = np.empty(len(flat))
    for block in blocks(len(flat), len(x)):
        Z = np.tile(x, (block.stop - block.start, 1))
        Z[:, features] = flat[block]
        scores[block] = model.outlier_score(Z)

    widths = np.ptp(scaled, axis=0)
    unit = np.divide(np.ptp(own, axis=0), widths, out=np.ones(len(widths)), where=widths > 0)
    axes = tuple((own[index] + (steps - point) * unit).T)
    return Slice(
        features, axes, log_scores(scores).reshape(grid.shape[:-1]), own[index], own[others]
    )


def _grid_size(model: Scorer, n: int, p: int) -> int:
    """Steps along each axis of the slice: fewer where one score takes many operations."""
    rows = n if getattr(model, "solver_", None) == "gram" else min(n, 1_000)
    monomials = getattr(model, "n_monomials_", 0)
    operations = max(rows * (rows + 2 * p), 2 * monomials**2)
    return int(np.clip(math.sqrt(_SLICE_OPERATIONS / operations), 25, 81))
