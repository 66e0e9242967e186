"""The Gram form of KIC: O(n³) time and one n × n matrix."""

import numpy as np
from scipy.linalg import lapack

from kicviz.arrays import Floats
from kicviz.scoring.blocked import cholesky, invert_lower, mirror_lower, solve_lower
from kicviz.scoring.kernels import Kernel, gram_matrix, indefinite_error
from kicviz.scoring.memory import blocks, in_blocks, require_memory
from kicviz.scoring.moments import squared_lengths
from kicviz.scoring.ordering import RowIndex, canonical_order
from kicviz.scoring.solvers.interface import Regulariser, frobenius_norm


class DenseSolver:
    """The start of a solver that holds K + ρI.

    The rows are put in canonical order, so that even the rounding is the same for any row order.
    Fits that differ only in ρ may share ``gram``, which is K for the rows in that order.
    """

    def __init__(
        self, X: Floats, kernel: Kernel, regulariser: Regulariser, gram: Floats | None = None
    ) -> None:
        n, p = X.shape
        require_memory(
            n * (n + 2 * p + 1024),
            f"The Gram matrix of {n:,} rows",
            'Use solver="nystroem" or fewer rows.',
        )
        order = canonical_order(X)
        self._places = np.argsort(order)
        self._rows = np.ascontiguousarray(X[order], dtype=np.float64)
        self._kernel = kernel
        self._matrix = gram_matrix(kernel, self._rows) if gram is None else gram.copy()
        self.rho = regulariser(frobenius_norm(self._matrix))
        self._matrix.flat[:: n + 1] += self.rho
        phi = self._prepare()
        if phi.min() < -1e-6 * self.rho:
            raise indefinite_error(kernel)
        copies = RowIndex(self._rows)
        self.training_phi = np.maximum(phi, 0)[copies.first[copies.labels]][self._places]

    def phi(self, Z: Floats) -> Floats:
        return np.maximum(in_blocks(self._phi, Z, len(self._rows)), 0)

    def weights(self, Z: Floats) -> Floats:
        theta = np.empty((len(Z), len(self._rows)))
        for block in blocks(*theta.shape):
            theta[block] = self._weights(np.asarray(Z[block], dtype=np.float64))[:, self._places]
        return theta

    def _prepare(self) -> Floats:
        """Get ready for queries, and return φ at the rows."""
        raise NotImplementedError

    def _phi(self, Z: Floats) -> Floats:
        raise NotImplementedError

    def _weights(self, Z: Floats) -> Floats:
        raise NotImplementedError


class GramSolver(DenseSolver):
    """φ(x) = k(x, x) - ‖L⁻¹ kₓ‖², where L Lᵀ = K + ρI. A training row has φᵢ = ρ - ρ² Aᵢᵢ."""

    name = "gram"

    def _prepare(self) -> Floats:
        self._matrix = self._matrix.T
        if not cholesky(self._matrix):
            raise indefinite_error(self._kernel)
        phi = self.rho * (1 - self.rho * _inverse_diagonal(self._matrix))
        # Where ρ dwarfs φ, as it does beside one remote row, that difference cancels.
        lost = phi < 1e-6 * self.rho
        phi[lost] = in_blocks(self._phi, self._rows[lost], len(phi))
        return phi

    def _phi(self, Z: Floats) -> Floats:
        columns = self._kernel(Z, self._rows).T
        solved = solve_lower(self._matrix, columns)
        return self._kernel.diagonal(Z) - squared_lengths(solved)

    def _weights(self, Z: Floats) -> Floats:
        return lapack.dpotrs(self._matrix, self._kernel(Z, self._rows).T, lower=True)[0].T


def _inverse_diagonal(L: Floats) -> Floats:
    """The diagonal of A = (L Lᵀ)⁻¹, with the idle upper triangle of ``L`` as the workspace."""
    n = len(L)
    pivots = L.diagonal().copy()
    mirror_lower(L)
    invert_lower(L.T)
    diagonal = np.zeros(n)
    for block in blocks(n, n):
        diagonal[: block.start] += squared_lengths(L[: block.start, block].T)
        diagonal[block] += squared_lengths(np.triu(L[block, block]).T)
    np.fill_diagonal(L, pivots)
    return diagonal
