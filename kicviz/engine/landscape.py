"""Level sets on a plane, for rows that were scored on all their features. See docs/maps.md.

Both kinds of landscape have a line round the ordinary rows, and say which rows lie outside it.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree
from scipy.special import ndtri
from scipy.stats import rankdata

from kicviz.arrays import Bools, Floats
from kicviz.engine.plane import View
from kicviz.scoring.kic import KernelInverseChristoffel
from kicviz.scoring.plane.sketch import Sketch

# Of the ordinary rows, at most this share lies outside the line, and at most this many.
STRAY_SHARE, _MOST_STRAYS = 0.02, 100

# A smoothed landscape's two Gaussians: each one's width, in gaps between rows, and its weight.
_KERNEL = ((0.33, 1.0), (1.4, 0.02))
_NEIGHBOUR = 5  # The gap between rows is the median distance to this neighbour.
_EMPTY = 0.03  # The weight with which the highest level counts everywhere.
_LATTICE = 512
SMOOTHED_GRID = 256

# An exact landscape's σ, in standard deviations of the ordinary rows, and its C. A higher C would
# bend the line round single rows, and so leave out more rows that are nothing unusual.
_SIGMA, _C = 0.5, 5.0
EXACT_GRID = 150


class Landscape:
    """Levels over a plane. ``outside`` says which of the given points lie above the ``cut``."""

    span: tuple[float, float]
    cut: float
    outside: Bools
    grid: int

    def surface(self, view: View, size: int) -> Floats:
        """The levels on ``view.grid(size)``, as a square array."""
        raise NotImplementedError


def levels_by_rank(scores: Floats) -> Floats:
    """Scores respaced to follow a bell curve, in the same order. Equal scores stay equal."""
    return ndtri(rankdata(scores) / (len(scores) + 1))


def _cut(levels: Floats) -> float:
    """The lowest level that only the strays exceed."""
    return float(np.sort(levels)[-1 - min(int(STRAY_SHARE * len(levels)), _MOST_STRAYS)])


class Smoothed(Landscape):
    """The mean of the nearby rows' ``levels``, which rises to the highest where there are none.

        f(x) = (Σ wᵢ(x) levelᵢ + ε highest) / (Σ wᵢ(x) + ε)

    The line lies at a level that nearly all unmarked rows stay under, both in their own levels and
    as drawn. Without the first condition, it would circle any lone marked row.

    ``gap`` is the points' ``gap_between``, if known. ``grid`` is the size at which it is drawn.
    """

    def __init__(
        self,
        points: Floats,
        levels: Floats,
        marked: Bools,
        home: View,
        gap: float | None = None,
        grid: int = SMOOTHED_GRID,
    ) -> None:
        self._home, self._highest, self.grid = home, float(levels.max()), grid
        self._gap = gap or gap_between(points, home)
        places = (points - home[:2] + home.radius) / (2 * home.radius)
        self._counts, self._sums = _on_lattice(places, levels - self._highest)

        self._whole = self._smooth(home, grid)
        drawn = map_coordinates(self._whole, places.T[::-1] * (grid - 1), order=1, mode="nearest")
        low = float(np.percentile(drawn, 2))
        self.span = low, max(self._highest, low + 1e-3)
        others = ~marked
        self.cut = max(_cut(levels[others]), _cut(drawn[others])) if others.any() else low - 1e3
        self.outside = drawn > self.cut

    def surface(self, view: View, size: int) -> Floats:
        return self._whole if (view, size) == (self._home, self.grid) else self._smooth(view, size)

    def _smooth(self, view: View, size: int) -> Floats:
        sums, weights = np.zeros((size, size)), np.full((size, size), _EMPTY)
        sides = list(zip(view.axes(size), self._home.axes(_LATTICE), strict=True))
        for width, weight in _KERNEL:
            across, up = (_bell((at - on[:, None]) / (width * self._gap)) for at, on in sides)
            sums += weight * (up.T @ (self._sums @ across))
            weights += weight * (up.T @ (self._counts @ across))
        return self._highest + sums / weights


def _bell(distances: Floats) -> np.ndarray:
    """A Gaussian that ends, since products of very small numbers are slow."""
    bell, near = np.zeros(distances.shape, np.float32), np.abs(distances) < 6
    bell[near] = np.exp(-0.5 * distances[near] ** 2)
    return bell


def gap_between(points: Floats, home: View) -> float:
    """Rows that share a spot count once, or many copies would shrink the gap to nothing."""
    cell = 2 * home.radius / (SMOOTHED_GRID - 1)
    spots = np.unique(np.round(points * (2 / cell)) @ [1, 1j]).view(float).reshape(-1, 2) * cell / 2
    neighbour = min(_NEIGHBOUR + 1, len(spots))
    gap = float(np.median(KDTree(spots).query(spots, [neighbour])[0]))
    return max(gap, 2 * cell)  # Finer detail could not be drawn.


def _on_lattice(places: Floats, weights: Floats) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Ones, and the weights, shared among the four lattice points round each place in [0, 1]²."""
    whole, part = np.divmod(np.clip(places, 0, 1 - 1e-9) * (_LATTICE - 1), 1)
    corners = np.array([[[0, 0]], [[0, 1]], [[1, 0]], [[1, 1]]])
    shares = np.where(corners, part, 1 - part).prod(axis=2)
    x, y = (whole + corners).astype(np.intp).reshape(-1, 2).T
    both = (shares * (1 + 1j * weights)).ravel().astype(np.complex64)  # One sort serves both.
    lattice = sparse.csr_array((both, (y, x)), (_LATTICE, _LATTICE))
    return lattice.real.copy(), lattice.imag.copy()


class Exact(Landscape):
    """log₁₀ of KIC-RBF's score, fitted on the unmarked points alone."""

    grid = EXACT_GRID

    def __init__(self, points: Floats, marked: Bools, units: Floats) -> None:
        ordinary = ~marked if np.count_nonzero(~marked) >= 2 else np.ones(len(points), bool)
        self._units = units
        scores, rho = self._fit(points[ordinary] / units)
        levels = np.empty(len(points))
        levels[ordinary] = np.log10(scores)
        if not ordinary.all():
            levels[~ordinary] = self._levels(points[~ordinary])
        # Copies of the row at the cut must not fall outside by rounding.
        self.cut = _cut(levels[ordinary]) + 1e-4
        self.outside = levels > self.cut
        low = float(np.percentile(levels, 2))
        self.span = low, max(float(np.log10(ordinary.sum() / rho)), low + 1e-3)

    def surface(self, view: View, size: int) -> Floats:
        return self._levels(view.grid(size)).reshape(size, size)

    def _fit(self, points: Floats) -> tuple[Floats, float]:
        """The points' scores, and ρ."""
        self.model = KernelInverseChristoffel("rbf", sigma=_SIGMA, C=_C).fit(points)
        self._score: Callable[[Floats], Floats] = self.model.outlier_score
        return self.model.decision_scores_, self.model.rho_

    def _levels(self, points: Floats) -> Floats:
        return np.log10(self._score(points / self._units))


class Sketched(Exact):
    """The same landscape from a rough fit, for a preview."""

    def _fit(self, points: Floats) -> tuple[Floats, float]:
        sketch = Sketch(points, _SIGMA, coarse=True)
        if (scores := sketch.fit(_C)) is None:
            return super()._fit(points)
        self._score = sketch.score
        return scores, sketch.rho
