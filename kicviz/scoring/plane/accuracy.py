"""Every cut-off of the plane solvers, as a function of how well the data pin the surface down."""

from dataclasses import dataclass
from math import ceil, log, pi, sqrt

import numpy as np

from kicviz.scoring.plane.tiles import Sites, Tiling


@dataclass(frozen=True)
class Accuracy:
    """Cut-offs that keep the relative error of φ under 1e-4. Lengths are in units of σ.

    ``contrast`` is about the ratio of φ far from the data, which is 1, to its smallest value.
    An absolute error must shrink with it. The forms below come from the Gaussian's tails, and the
    constants from comparisons with the dense solver.
    """

    contrast: float
    # A feature whose squares sum to less than this times ρ over the data keeps its prior.
    unseen: float = 1e-7

    @classmethod
    def of(cls, sites: Sites, rho: float) -> "Accuracy":
        """m points on one spot leave φ = 1 / (1 + m/ρ) there. The kernel's area is 2π."""
        tiles = Tiling(sqrt(2 * pi)).group(sites.points)
        crowd = float(np.add.reduceat(sites.counts[tiles.rows], tiles.bounds[:-1]).max())
        return cls(max(1 + crowd / rho, 100.0))

    def finer(self) -> "Accuracy":
        """Stricter cut-offs, as far as rounding allows."""
        return Accuracy(min(1e3 * self.contrast, 1e9), 1e-5 * self.unseen)

    @property
    def influence(self) -> float:
        """Farther than this from all data, φ is 1."""
        return sqrt(log(1e6 * self.contrast))

    @property
    def kernel_reach(self) -> float:
        """The kernel between a query and a point farther than this counts as zero."""
        return sqrt(2 * log(100 * self.contrast))

    @property
    def screening(self) -> float:
        """Points farther than this from a query are usually hidden from it by those between.

        Among dense data, the ridge weights fall as exp(−κr), where κ = π / √(2 log contrast) is
        the imaginary part of the nearest pole of their spectrum. φ feels their square.
        """
        decay = pi / sqrt(2 * log(self.contrast))
        return max(13 / (2 * decay), self.kernel_reach)

    @property
    def rim_limit(self) -> float:
        """A window is widened if its outermost points lower φ by this fraction or more."""
        return min(1.4e-4, 6e-5 * (1e5 / self.contrast) ** 0.3)

    @property
    def spacing(self) -> float:
        """The lattice step h, which leaves a relative ripple of 2 exp(−π² / 2h²) in the kernel."""
        return pi / sqrt(2 * log(1e5 * self.contrast))

    @property
    def amplitude(self) -> float:
        """A feature that stays below this on a tile is left out there.

        That is an error of up to six times the amplitude at first order, on the edges of tiles,
        and of its square times the contrast at second order.
        """
        return min(1.5e-5, sqrt(3e-6 / self.contrast))

    def table_size(self, side: float) -> int:
        """Chebyshev nodes along a tile. The spectrum of φ falls as exp(−ω²/8)."""
        return ceil(0.44 * side * sqrt(8 * log(1e6 * self.contrast))) + 10
