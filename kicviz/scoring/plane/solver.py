"""Choose the cheapest method for the plane, or none."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.scoring.plane.accuracy import Accuracy
from kicviz.scoring.plane.features import TILE_SIDE, Features
from kicviz.scoring.plane.mixed import Mixed
from kicviz.scoring.plane.norm import gram_norm
from kicviz.scoring.plane.tiles import Sites, Tiling
from kicviz.scoring.plane.windows import TYPICAL_QUERIES, Windows
from kicviz.scoring.threads import one_blas_thread

Method = Features | Windows | Mixed

_FEWEST_ROWS = 400
# Past these three, rounding takes over. The first is a distance from the median, in units of σ.
_FARTHEST = 1e9
_HIGHEST_CONTRAST = 1e10
_HIGHEST_RHO = 1e8
# Features lose ρ − φ to rounding sooner, and with it the leave-one-out scores of lone points.
_HIGHEST_FEATURE_CONTRAST = 1e8
_LEAST_FEATURE_RHO = 5e-6
_MOST_BYTES = 1.2e9
_MOST_WORK = 5e12
# A window of this many sites costs about what features cost on the same ground.
_CROWDED = 1500
# An operation takes longer in the windows' small matrices than in the features' large ones.
_WINDOW_SLOWNESS = 1.6


@dataclass(frozen=True)
class PlaneSolver:
    """A fitted φ(x) = 1 − kₓᵀ (K + ρI)⁻¹ kₓ. Row i lies on site ``site_of[i]`` of ``method``."""

    rho: float
    training_phi: Floats
    centre: Floats
    sigma: float
    site_of: Ints
    method: Method

    @property
    def nbytes(self) -> int:
        return self.training_phi.nbytes + self.site_of.nbytes + self.method.nbytes

    def phi(self, Z: Floats) -> Floats:
        """φ at the rows of ``Z`` (m, 2)."""
        with one_blas_thread():
            return self.method.phi(_in_sigmas(Z, self.centre, self.sigma))

    def weights(self, Z: Floats) -> Floats:
        """The ridge weights θ = (K + ρI)⁻¹ kₓ, of shape (m, n). It factorises afresh."""
        with one_blas_thread():
            return self.method.weights(_in_sigmas(Z, self.centre, self.sigma))[:, self.site_of]


def fit_plane(X: Floats, sigma: float, regulariser: Callable[[float], float]) -> PlaneSolver | None:
    """Fit the RBF kernel to ``X`` (n, 2), with ρ = ``regulariser(‖K‖_F)``.

    Returns None where the dense solver is as fast, or where the error could pass 1e-4.
    """
    if len(X) < _FEWEST_ROWS:
        return None
    centre = np.median(X, axis=0)
    points = _in_sigmas(X, centre, sigma)
    if np.abs(points).max() > _FARTHEST:
        return None
    sites, site_of = merge_duplicates(points)
    with one_blas_thread():
        rho = regulariser(gram_norm(sites))
    if not 0 < rho < _HIGHEST_RHO:
        return None
    accuracy = Accuracy.of(sites, rho)
    if accuracy.contrast > _HIGHEST_CONTRAST:
        return None
    with one_blas_thread():
        affordable = [
            plan for plan in _plans(sites, rho, accuracy) if plan.peak_bytes < _MOST_BYTES
        ]
    method = min(affordable, key=_cost, default=None)
    n = float(len(X))
    dense_work = 2 * n**3 / 3 + (n**2 + 200 * n) * TYPICAL_QUERIES
    if method is None or method.work > min(dense_work, _MOST_WORK):
        return None
    with one_blas_thread():
        return PlaneSolver(rho, method.fit()[site_of], centre, sigma, site_of, method)


def _cost(plan: Method) -> float:
    return plan.work * (_WINDOW_SLOWNESS if isinstance(plan, Windows) else 1)


def merge_duplicates(points: Floats) -> tuple[Sites, Ints]:
    """The distinct points, sorted so that row order leaves no trace, and each row's site."""
    distinct, site_of, counts = np.unique(
        points[:, 0] + 1j * points[:, 1], return_inverse=True, return_counts=True
    )
    return Sites(np.column_stack([distinct.real, distinct.imag]), counts.astype(float)), site_of


def _plans(sites: Sites, rho: float, accuracy: Accuracy) -> Iterator[Method]:
    """The plans that could be the cheapest."""
    least = np.inf
    # Features cost about this or more for each tile that holds data, however little.
    floor = 4e8 * len(Tiling(TILE_SIDE).group(sites.points).keys)
    extent, side = np.ptp(sites.points, axis=0).max(), accuracy.screening
    if extent > 2 * side or len(sites) < _CROWDED:
        # Larger tiles mean larger windows, but fewer.
        while (windows := Windows(sites, rho, accuracy, side)).work < 1.2 * least:
            least = min(least, windows.work)
            yield windows
            if side > extent or windows.largest > _CROWDED / 3:
                break
            side *= 1.5
    if accuracy.contrast > _HIGHEST_FEATURE_CONTRAST or rho < _LEAST_FEATURE_RHO:
        return
    if floor < min(least, _MOST_WORK / 10):
        features = Features(sites, rho, accuracy)
        least = min(least, features.work) if features.peak_bytes < _MOST_BYTES else least
        yield features
    # Mixing needs a halo that is wide, and mostly not crowded.
    if least > 2e10 and extent > 6 * accuracy.screening:
        windows = Windows(sites, rho, accuracy, accuracy.screening, _CROWDED)
        if 0 < len(windows.crowded) < windows.tile_count / 3:
            yield Mixed(sites, rho, accuracy, windows)


def _in_sigmas(X: Floats, centre: Floats, sigma: float) -> Floats:
    with np.errstate(over="ignore"):
        return np.clip((X - centre) / sigma, -1e100, 1e100)
