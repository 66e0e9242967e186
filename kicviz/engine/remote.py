"""Rows beyond the RBF kernel's reach. They all get one score, so distance must order them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.engine.blame import reference_count
from kicviz.scoring.base import Scorer
from kicviz.scoring.baselines.nearest import k_nearest
from kicviz.scoring.kic import KernelInverseChristoffel
from kicviz.scoring.ordering import canonical_order

_ORDINARY = 0.95  # The share of the rows, from the lowest score up, that others are compared with.
_NEIGHBOUR = 5  # Not the nearest, which may be the row itself or another mistake like it.
_FARTHEST = 1e150  # Squares of larger values overflow.


@dataclass(frozen=True)
class Reach:
    """Of an RBF fit on ``n`` rows. A row that sees only its c fitted copies scores n / (c + ρ).

    ``rounding`` is how far from that, relative to it, the solver may land.
    """

    n: int
    rho: float
    rounding: float

    @classmethod
    def of_solver(cls, name: str, n: int, rho: float) -> Self:
        return cls(n, rho, 1e-6 if name == "plane" else 1e-10)

    @classmethod
    def of(cls, model: Scorer) -> Self | None:
        """None for any other model: its scores go on rising with distance."""
        if isinstance(model, KernelInverseChristoffel) and model.sigma_ is not None:
            return cls.of_solver(model.solver_, len(model.support_), model.rho_)
        return None

    def level(self, scores: Floats) -> tuple[Floats, Ints]:
        """``scores`` with the remote rows' rounding taken out, and the indices of those rows."""
        copies = np.rint(self.n / np.maximum(scores, 1e-300) - self.rho).clip(0, self.n // 2)
        limits = self.n / (copies + self.rho)
        remote = np.abs(scores - limits) <= self.rounding * limits
        return np.where(remote, limits, scores), np.flatnonzero(remote)


def ordinary_rows(levels: Floats, values: Floats) -> Ints:
    """A sample of the rows that score low. It goes by their contents, not their position."""
    low = np.flatnonzero(levels <= np.quantile(levels, _ORDINARY, method="higher"))
    order = low[canonical_order(np.nan_to_num(values[low], copy=False))]
    size = min(len(order), reference_count(values.shape[1]))
    return order[np.linspace(0, len(order) - 1, size).astype(np.intp)]


def levels_and_distances(
    scores: Floats,
    reach: Reach | None,
    features: Callable[[Ints], Floats],
    ordinary: Callable[[Floats], Floats],
) -> tuple[Floats, Floats]:
    """What orders the rows: their scores, and then how far out each remote one is.

    That is its distance to the fifth nearest of the rows that ``ordinary(levels)`` gives; other
    rows get 0. ``features`` gives the scored rows at some indices.
    """
    distances = np.zeros(len(scores))
    if reach is None:
        return scores, distances
    levels, remote = reach.level(scores)
    if len(remote):
        rows, others = (
            np.asarray(own, dtype=np.float64).clip(-_FARTHEST, _FARTHEST)
            for own in (features(remote), ordinary(levels))
        )
        squared, _ = k_nearest(rows, others, min(_NEIGHBOUR, len(others)))
        # With fewer digits, equal distances stay equal when the rows come in another order.
        distances[remote] = rounded(np.sqrt(squared[:, -1]), 30)
    return levels, distances


def rounded(values: Floats, bits: int) -> Floats:
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa * 2**bits), exponent - bits)
