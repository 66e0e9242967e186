"""Sums of outer products of features, and quadratic forms in their inverses.

Features are computed block by block, so memory does not grow with the number of rows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import lapack

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.scoring.blocked import (
    ONE_CALL_ROWS,
    STEP,
    cholesky,
    invert_lower,
    mirror_lower,
    product,
)
from kicviz.scoring.memory import blocks, in_blocks, slices, workers_for
from kicviz.scoring.workers import for_each, spread

# Maps m rows to an (s, m) array.
Features = Callable[[Floats], Floats]

# A Cholesky factor's error is about the condition number times 1e-16.
_WORST_CONDITION = 1e9
# The multiplications in one step of a large QR factorisation.
_QR_WORK = 6e9


def overflow_error() -> KicvizError:
    return KicvizError(
        "The values are too large: their powers overflow. Scale the data or lower the degree."
    )


def squared_lengths(columns: Floats) -> Floats:
    """The squared length of each column."""
    return np.einsum("ij,ij->j", columns, columns)


@dataclass(frozen=True)
class SumOfSquares:
    """The function q(x) = ‖T f(x)‖², for features f and a matrix T."""

    features: Features
    T: Floats

    @property
    def rank(self) -> int:
        return len(self.T)

    def terms(self, Z: Floats) -> Floats:
        """T f(z) for each row z, as columns."""
        return product(self.T, self.features(Z))

    def __call__(self, Z: Floats) -> Floats:
        return in_blocks(lambda block: squared_lengths(self.terms(block)), Z, self.T.shape[1])


def moment_sum(features: Features, size: int, X: Floats) -> Floats:
    """Σ f(xᵢ) f(xᵢ)ᵀ, of shape (size, size)."""
    total = np.zeros((size, size))

    def of_block(block: slice) -> Floats:
        values = features(X[block])
        return values @ values.T

    def add_part(values: Floats, part: slice) -> None:
        total[part, : part.stop] += values[part] @ values[: part.stop].T

    with np.errstate(over="ignore", invalid="ignore"), workers_for(size):
        if size <= ONE_CALL_ROWS:
            for term in spread(of_block, blocks(len(X), size)):
                total += term
        else:
            for block in blocks(len(X), size):
                for_each(partial(add_part, features(X[block])), slices(size, STEP))
            mirror_lower(total)
    if not np.isfinite(total.trace()):
        raise overflow_error()
    return total


def inverse_root(matrix: Floats) -> Floats | None:
    """T with TᵀT = matrix⁻¹, or None if that cannot be had accurately. Overwrites ``matrix``."""
    scale = np.sqrt(matrix.diagonal())
    if not scale.all():
        return None
    matrix /= scale
    matrix /= scale[:, None]
    norm = lapack.dlange("1", matrix.T)
    T = np.ascontiguousarray(matrix)
    if not cholesky(T) or lapack.dpocon(T.T, norm)[0] * _WORST_CONDITION < 1:
        return None
    invert_lower(T)
    for part in slices(len(T), STEP):
        T[part] = np.tril(T[part], part.start)
    T /= scale
    return T


def moment_root(features: Features, X: Floats, start: Floats) -> Floats:
    """Triangular R with RᵀR = startᵀ start + Σ f(xᵢ) f(xᵢ)ᵀ, for upper triangular ``start``.

    A QR factorisation never forms the sum, and so loses half as many digits as Cholesky's.
    """
    R = np.asfortranarray(start)
    steps = blocks(len(X), len(R))
    if len(R) > ONE_CALL_ROWS:
        steps = slices(len(X), max(int(_QR_WORK / R.size), 32))
    for block in steps:
        R = lapack.dtpqrt(0, min(32, len(R)), R, features(X[block]).T, overwrite_a=True)[0]
    return R
