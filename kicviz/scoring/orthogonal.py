"""Polynomials that are orthonormal on the data, built degree by degree (Arnoldi's process).

High powers of skewed data are so nearly dependent that no factorisation can part them again.
Here they are never formed: each degree comes from the coordinates times the orthonormal
polynomials of the degree below.
"""

import math

import numpy as np
from numpy.linalg import norm

from kicviz.arrays import Floats
from kicviz.scoring.decompose import decompose
from kicviz.scoring.memory import in_blocks, require_memory
from kicviz.scoring.moments import squared_lengths
from kicviz.scoring.monomials import count_monomials
from kicviz.scoring.ordering import RowIndex
from kicviz.scoring.whitening import Whitening
from kicviz.stopping import checkpoint


def count_candidates(p: int, degree: int) -> int:
    """The number of products from which the polynomials of the top degree are chosen."""
    return p * count_monomials(max(p - 1, 0), degree - 1)


class OrthogonalPolynomials:
    """IC as q(x) = Σ Pⱼ(x)², over the polynomials Pⱼ that are orthonormal on the rows of ``X``.

    Attributes
    ----------
    rank : the number of polynomials.
    error : an estimate of the relative error in q, usually on the high side.
    """

    def __init__(self, X: Floats, whitening: Whitening, degree: int) -> None:
        n, p = len(X), whitening.rank
        require_memory(
            n * (count_monomials(p, degree) + 4 * count_candidates(p, degree)),
            f"IC at degree {degree} on these {n:,} rows",
            "Lower the degree or use KIC.",
        )
        self._whitening = whitening
        self._rows = RowIndex(X)
        self._steps: list[tuple[Floats, Floats]] = []
        coordinates = whitening(X[self._rows.first]).T
        root_shares = np.sqrt(self._rows.counts / n)
        tolerance = min(max(1e-12, 10 * whitening.noise(X)), 1e-6)

        self.error = 0.0
        basis = newest = root_shares[None, :]
        for k in range(1, degree + 1):
            candidates = _products(coordinates, newest)
            size = np.sqrt(squared_lengths(candidates.T).max())
            overlap = _project_out(candidates, basis)
            checkpoint()
            balance = _balance(candidates, p, floor=1e3 * tolerance * size)
            rows, lengths, mixtures = decompose(
                np.linalg.svd, (balance @ candidates).T, full_matrices=False
            )
            most = min(math.comb(p + k - 1, k), basis.shape[1] - len(basis))
            mixtures = mixtures[:most] @ balance
            real = np.flatnonzero(lengths[:most] > tolerance * size * norm(mixtures, axis=1))
            if len(real) == 0:
                break
            if most < len(lengths):
                # There are only ``most`` new polynomials, so any further length is rounding.
                self.error = max(self.error, lengths[most] / lengths[real[-1]])
            mix = mixtures[real] / lengths[real, None]
            newest = np.ascontiguousarray(rows[:, real].T)
            self._steps.append((mix, mix @ overlap + _project_out(newest, basis)))
            basis = np.vstack([basis, newest])

        self.rank = len(basis)
        self._scores = squared_lengths(basis) / root_shares**2

    def __call__(self, Z: Floats) -> Floats:
        scores = in_blocks(lambda block: squared_lengths(self.terms(block)), Z, self.rank)
        # At a remote training row q lies in a pit too narrow for the recurrence to hit.
        labels = self._rows.find(Z)
        return np.where(labels < 0, scores, self._scores[labels])

    def terms(self, Z: Floats) -> Floats:
        """Pⱼ(z) for each row z, as columns."""
        coordinates = self._whitening(Z).T
        values = np.empty((self.rank, len(Z)))
        values[0] = 1
        start, end = 0, 1
        for mix, overlap in self._steps:
            newest = mix @ _products(coordinates, values[start:end]) - overlap @ values[:end]
            start, end = end, end + len(newest)
            values[start:end] = newest
        return values


def _products(coordinates: Floats, polynomials: Floats) -> Floats:
    return (coordinates[:, None] * polynomials).reshape(-1, coordinates.shape[1])


def _balance(candidates: Floats, p: int, floor: float) -> Floats:
    """The matrix that whitens the p coordinates again, on what is left of their products.

    Once the polynomials have dealt with a remote row, the rest are a thin sliver in the first
    whitening, and rounding across the sliver would swamp what lies along it.
    """
    R = np.linalg.qr(candidates.reshape(p, -1).T, mode="r")
    _, spreads, directions = np.linalg.svd(R)
    return np.kron(directions / np.maximum(spreads, floor)[:, None], np.eye(len(candidates) // p))


def _project_out(vectors: Floats, basis: Floats) -> Floats:
    """Make the rows of ``vectors`` orthogonal to those of ``basis``; return what was taken off."""
    total = np.zeros((len(vectors), len(basis)))
    for _ in range(2):  # The second pass removes the first one's rounding.
        checkpoint()
        overlap = vectors @ basis.T
        vectors -= overlap @ basis
        total += overlap
    return total
