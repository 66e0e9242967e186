"""RBF on points in the plane, at several C, where σ is small beside their spread.

Sorted along their longer side, points meet only those near them in that order. So K is a band, and
so is its Cholesky factor L. Takahashi's recurrence gives A = (K + ρI)⁻¹ within the band.
"""

import math

import numpy as np

from kicviz.arrays import Floats
from kicviz.scoring import triangular
from kicviz.scoring.kernels import Gaussian, indefinite_error
from kicviz.scoring.memory import slices
from kicviz.scoring.moments import squared_lengths
from kicviz.scoring.ordering import RowIndex

Steps = list[tuple[slice, slice]]
Factors = list[tuple[Floats, Floats]]

_STEP = 96
_QUERIES = 112
_ROUNDING = 1e-16
_NEGLIGIBLE = 1e-4  # Of a kernel value beside ρ. The scores' relative error stays well below it.


class Band:
    """The points ``X`` and their K. It holds one n × n matrix."""

    def __init__(self, X: Floats, kernel: Gaussian) -> None:
        self._kernel, self._axis = kernel, int(np.ptp(X, axis=0).argmax())
        order = np.lexsort((X[:, 1 - self._axis], X[:, self._axis]))
        self._rows, self._along = X[order], X[order, self._axis]
        copies = RowIndex(self._rows)
        self._places = copies.first[copies.labels][np.argsort(order)]
        # K's columns for each step, from the diagonal down.
        self._K = [
            kernel(self._rows[b.start : below.stop], self._rows[b]) for b, below in self._steps(0)
        ]
        self._A = np.empty((len(X), len(X)))
        squares = (2 * np.vdot(own, own) - np.vdot(own[:_STEP], own[:_STEP]) for own in self._K)
        self.norm = math.sqrt(sum(squares))

    def width(self, rho: float) -> float:
        """How many rows a step of the factorisation reaches beyond its own, on average."""
        return float(np.mean([below.stop - below.start for _, below in self._steps(rho)]))

    def phi(self, rho: float, Z: Floats | None) -> tuple[Floats, Floats | None]:
        """φ at the points, and at ``Z`` if it is given."""
        steps, A = self._steps(rho), self._A
        factors = self._factorise(rho, steps)
        for (b, below), (inverse, column) in zip(steps[::-1], factors[::-1], strict=True):
            G = column @ inverse
            A[below, b] = side = -(A[below, below] @ G)
            A[b, below] = side.T
            corner = inverse.T @ inverse - G.T @ side
            A[b, b] = (corner + corner.T) / 2
        own = np.maximum(rho * (1 - rho * A.diagonal()), 0)[self._places]
        if Z is None:
            return own, None
        at, order = np.empty(len(Z)), np.argsort(Z[:, self._axis], kind="stable")
        for some in slices(len(Z), _QUERIES):
            at[order[some]] = 1 - self._explained(Z[order[some]], rho, steps, factors)
        return own, np.maximum(at, 0)

    def _reach(self, rho: float) -> float:
        least = max(_NEGLIGIBLE * min(rho, 1), _ROUNDING)
        return self._kernel.sigma * math.sqrt(-2 * math.log(least))

    def _steps(self, rho: float) -> Steps:
        """Each block of rows, and the later rows that it reaches."""
        ends = np.searchsorted(self._along, self._along + self._reach(rho), side="right")
        return [(b, slice(b.stop, int(ends[b.stop - 1]))) for b in slices(len(ends), _STEP)]

    def _factorise(self, rho: float, steps: Steps) -> Factors:
        """For each step, the inverse of L's block on the diagonal, and L's block below that."""
        factors: Factors = []
        for i, (b, below) in enumerate(steps):
            panel = self._K[i][: below.stop - b.start].copy()
            for (_, reached), (_, column) in zip(steps[:i], factors, strict=True):
                if reached.stop > b.start:
                    rest = column[b.start - reached.start :]
                    panel[: len(rest), : min(len(rest), _STEP)] -= rest @ rest[:_STEP].T
            corner, column = panel[: b.stop - b.start], panel[b.stop - b.start :]
            corner += rho * np.eye(len(corner))
            if not triangular.factorise(corner):
                raise indefinite_error(self._kernel)
            triangular.solve(corner, column.T)
            triangular.invert(corner)
            factors.append((np.tril(corner), column))
        return factors

    def _explained(self, Z: Floats, rho: float, steps: Steps, factors: Factors) -> Floats:
        """kₓᵀ A kₓ: by substitution through the rows that ``Z`` reaches, and by A for the rest."""
        along, reach = Z[:, self._axis], self._reach(rho)
        low, high = np.searchsorted(self._along, [along.min() - reach, along.max() + reach])
        total, used = np.zeros(len(Z)), slice(low // _STEP, -(-high // _STEP))
        if low == high:
            return total
        start, tail = steps[used][0][0].start, steps[used][-1][1]
        left = np.zeros((tail.stop - start, len(Z)))
        left[low - start : high - start] = self._kernel(self._rows[low:high], Z)
        for inverse, column in factors[used]:
            solved, left = inverse @ left[: len(inverse)], left[len(inverse) :]
            total += squared_lengths(solved)
            left[: len(column)] -= column @ solved
        return total + np.einsum("ij,ij->j", left, self._A[tail, tail] @ left)
