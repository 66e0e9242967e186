"""Kernels. Each maps (a, p) and (b, p) float64 rows to a new (a, b) matrix."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.scoring.memory import blocks
from kicviz.scoring.moments import overflow_error, squared_lengths
from kicviz.scoring.workers import for_each

KernelFunction = Callable[[Floats, Floats], ArrayLike]

# exp(-100) is nothing beside 1, yet keeps products clear of subnormal numbers, which are slow.
_LOWEST_EXPONENT = -100.0

_SIGNATURE = "A callable kernel f(A, B) takes (a, p) and (b, p) arrays and returns an (a, b) matrix"


@dataclass(frozen=True)
class Polynomial:
    """k(x, y) = (1 + x·y)^d."""

    degree: int

    def __call__(self, A: Floats, B: Floats) -> Floats:
        base = A @ B.T
        base += 1
        return _power(base, self.degree)

    def diagonal(self, A: Floats) -> Floats:
        return _power(1 + squared_lengths(A.T), self.degree)


@dataclass(frozen=True)
class Gaussian:
    """k(x, y) = exp(-‖x - y‖² / (2σ²)).

    With a ``centre``, distances come from a matrix product about it, which is faster for wide rows.
    """

    sigma: float
    centre: Floats | None = None

    @classmethod
    def suited_to(cls, X: Floats, sigma: float) -> "Gaussian":
        """Use the matrix product only where its cancellation does no harm."""
        if X.shape[1] <= 4:
            return cls(sigma)
        centre = X.min(axis=0) / np.float64(2) + X.max(axis=0) / np.float64(2)
        with np.errstate(over="ignore"):
            reach = max(squared_lengths((X[b] - centre).T).max() for b in blocks(*X.shape))
        return cls(sigma, centre if math.sqrt(reach) < 500 * sigma else None)

    def __call__(self, A: Floats, B: Floats) -> Floats:
        if self.centre is None:
            exponent = cdist(A, B, "sqeuclidean")
            factor = -0.5
        else:
            A, B = A - self.centre, B - self.centre
            exponent = A @ B.T
            exponent -= squared_lengths(A.T)[:, None] / 2
            exponent -= squared_lengths(B.T) / 2
            factor = 1.0
        with np.errstate(over="ignore"):
            exponent *= factor * min(1 / self.sigma / self.sigma, np.finfo(float).max)
        np.clip(exponent, _LOWEST_EXPONENT, 0, out=exponent)
        return np.exp(exponent, out=exponent)

    def diagonal(self, A: Floats) -> Floats:
        return np.ones(len(A))


@dataclass(frozen=True)
class Custom:
    """A caller's function, with checks on what it returns."""

    function: KernelFunction

    def __call__(self, A: Floats, B: Floats) -> Floats:
        try:
            values = np.array(self.function(A, B), dtype=np.float64, order="C")
        except (TypeError, ValueError) as error:
            cause = " ".join(str(error).split())
            raise KicvizError(f"{_SIGNATURE}, but this one failed: {cause}") from error
        if values.shape != (len(A), len(B)):
            raise KicvizError(
                f"{_SIGNATURE}, but this one returned shape {values.shape}, not {len(A), len(B)}."
            )
        if not np.isfinite(values).all():
            raise KicvizError("The kernel returned NaN or infinity.")
        return values

    def diagonal(self, A: Floats) -> Floats:
        parts = np.array_split(A, math.ceil(len(A) / 64))
        return np.concatenate([self(part, part).diagonal() for part in parts])


Kernel = Polynomial | Gaussian | Custom


def make_kernel(
    kernel: str | KernelFunction, X: Floats, degree: int, sigma: float | None
) -> Kernel:
    """The kernel that the estimator's parameters name. ``sigma=None`` means √p / 2."""
    if callable(kernel):
        custom = Custom(kernel)
        # Unequal sizes expose a function that pairs rows off.
        custom(np.asarray(X[:1], dtype=np.float64), np.asarray(X[:2], dtype=np.float64))
        return custom
    if kernel == "poly":
        return Polynomial(degree)
    return Gaussian.suited_to(X, math.sqrt(X.shape[1]) / 2 if sigma is None else float(sigma))


def gram_matrix(kernel: Kernel, X: Floats) -> Floats:
    """The symmetric matrix K, built in blocks so that it is the only n × n array."""
    n = len(X)
    K = np.empty((n, n))

    def fill(block: slice) -> None:
        values = kernel(X[block], X[: block.stop])
        if isinstance(kernel, Custom):
            mirror = kernel(X[: block.stop], X[block]).T
            if np.abs(values - mirror).max() > 1e-6 * np.abs(values).max():
                raise KicvizError("The kernel is not symmetric: f(A, B) must equal f(B, A).T.")
        K[block, : block.stop] = values
        K[: block.start, block] = values[:, : block.start].T

    with np.errstate(over="ignore", invalid="ignore"):
        for_each(fill, blocks(n, n))
    if isinstance(kernel, Gaussian):
        np.fill_diagonal(K, 1)
    if not np.isfinite(K.trace()):
        raise overflow_error()
    return K


def indefinite_error(kernel: Kernel) -> KicvizError:
    """The error for a K + ρI that is not positive definite."""
    if isinstance(kernel, Custom):
        return KicvizError("The kernel is not positive semi-definite on these rows.")
    return KicvizError("ρ is lost in the rounding of the kernel matrix. Lower C or raise rho.")


def _power(base: Floats, degree: int) -> Floats:
    """base^degree by repeated squaring, many times faster than ``**``. May overwrite ``base``."""
    if degree == 1:
        return base
    if degree % 2:
        return np.multiply(base, _power(base * base, degree // 2), out=base)
    return _power(np.multiply(base, base, out=base), degree // 2)
