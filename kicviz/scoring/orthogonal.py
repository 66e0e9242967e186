"""Polynomials that are orthonormal on the data, built degree by degree (Arnoldi's process).

High powers of skewed data are so nearly dependent that no factorisation can part them again.
Here they are never formed: each degree comes from the coordinates times the orthonormal
polynomials of the degree below.
"""

import math

import numpy as np

from kicviz.arrays import Floats
from kicviz.scoring.memory import in_blocks, require_memory
from kicviz.scoring.moments import squared_lengths
from kicviz.scoring.monomials import count_monomials
from kicviz.scoring.ordering import RowIndex
from kicviz.scoring.whitening import Whitening


class OrthogonalPolynomials:
    """IC as q(x) = Σ Pⱼ(x)², over the polynomials Pⱼ that are orthonormal on the rows of ``X``."""

    def __init__(self, X: Floats, whitening: Whitening, degree: int) -> None:
        n, p = len(X), whitening.rank
        require_memory(
            n * (count_monomials(p, degree) + 4 * p * count_monomials(p - 1, degree - 1)),
            f"IC at degree {degree} on these {n:,} rows",
            "Lower the degree or use KIC.",
        )
        self._whitening = whitening
        self._rows = RowIndex(X)
        self._steps: list[tuple[Floats, Floats]] = []
        coordinates = whitening(X[self._rows.first]).T
        self._root_shares = np.sqrt(self._rows.counts / n)
        tolerance = min(max(1e-11, 10 * whitening.noise), 1e-6)

        basis = newest = self._root_shares[None, :]
        for k in range(1, degree + 1):
            candidates = _products(coordinates, newest)
            size = np.sqrt(squared_lengths(candidates.T).max())
            overlap = _project_out(candidates, basis)
            rows, lengths, mixtures = np.linalg.svd(candidates.T, full_matrices=False)
            most = min(math.comb(p + k - 1, k), basis.shape[1] - len(basis))
            count = min(most, int(np.sum(lengths > tolerance * size)))
            if count == 0:
                break
            mix = mixtures[:count] / lengths[:count, None]
            newest = np.ascontiguousarray(rows[:, :count].T)
            self._steps.append((mix, mix @ overlap + _project_out(newest, basis)))
            basis = np.vstack([basis, newest])

        self.rank = len(basis)
        self._scores = squared_lengths(basis) / self._root_shares**2
        self.training_scores = self._scores[self._rows.labels]
        # Kept only for the caller to build a pseudo-inverse from.
        self.values: Floats | None = (basis / self._root_shares)[:, self._rows.labels]

    def __call__(self, Z: Floats) -> Floats:
        scores = in_blocks(self._by_recurrence, Z, self.rank)
        # At a remote training row q lies in a pit too narrow for the recurrence to hit.
        labels = self._rows.find(Z)
        return np.where(labels < 0, scores, self._scores[labels])

    def _by_recurrence(self, Z: Floats) -> Floats:
        coordinates = self._whitening(Z).T
        values = np.empty((self.rank, len(Z)))
        values[0] = 1
        start, end = 0, 1
        for mix, overlap in self._steps:
            newest = mix @ _products(coordinates, values[start:end]) - overlap @ values[:end]
            start, end = end, end + len(newest)
            values[start:end] = newest
        return squared_lengths(values)


def _products(coordinates: Floats, polynomials: Floats) -> Floats:
    return (coordinates[:, None] * polynomials).reshape(-1, coordinates.shape[1])


def _project_out(vectors: Floats, basis: Floats) -> Floats:
    """Make the rows of ``vectors`` orthogonal to those of ``basis``; return what was taken off."""
    total = np.zeros((len(vectors), len(basis)))
    for _ in range(2):  # The second pass removes the first one's rounding.
        overlap = vectors @ basis.T
        vectors -= overlap @ basis
        total += overlap
    return total
