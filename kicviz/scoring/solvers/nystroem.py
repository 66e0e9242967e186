"""A Nyström approximation of KIC: O(n m²) time and O(m²) memory, for m landmark rows."""

import numpy as np
from scipy.linalg import blas, lapack

from kicviz.arrays import Floats, Ints
from kicviz.scoring.kernels import Custom, Kernel, gram_matrix, indefinite_error
from kicviz.scoring.memory import blocks, in_blocks, require_memory, slices
from kicviz.scoring.moments import overflow_error, squared_lengths
from kicviz.scoring.ordering import RowIndex, canonical_order
from kicviz.scoring.solvers.interface import Regulariser
from kicviz.scoring.triangular import multiply
from kicviz.scoring.workers import for_each, spread

LANDMARKS = 1_500

# The rows whose pairs estimate ‖K‖_F.
_NORM_SAMPLE = 4_000
_BLOCK_VALUES = 2**21


class NystroemSolver:
    """Exact KIC for the kernel f(x)·f(y) + r(x) [x = y].

    f(x) is the projection of v(x) on the span of the landmarks, and r(x) = k(x, x) - ‖f(x)‖² is
    what that misses. Keeping r on the diagonal puts all rows on one footing: without it, an outlier
    that was drawn as a landmark would score far below one that was not.

    A row with c copies counts once, with λ = ρ/c in place of ρ. With D = r + λ,
    B = I + Σ f fᵀ / D and t(x) = f(x)ᵀ B⁻¹ f(x), a new point has φ = r + t, and a training row has
    φ = (λ/D) r + (λ/D)² t.
    """

    name = "nystroem"

    def __init__(self, X: Floats, kernel: Kernel, regulariser: Regulariser, seed: int) -> None:
        n, p = X.shape
        m = min(n, LANDMARKS)
        require_memory(
            5 * m * m + 3 * _NORM_SAMPLE * p + 12 * n,
            f"The Nyström approximation on {n:,} rows",
            "Use fewer rows or features.",
        )
        self._X, self._kernel, self._index = X, kernel, RowIndex(X)
        order = canonical_order(X, seed)
        first, labels = self._index.first, self._index.labels
        distinct = order[first[labels[order]] == order]
        self.landmarks, self.is_exact = min(m, len(first)), len(first) <= m
        self._choose_basis(np.asarray(X[distinct[:m]], dtype=np.float64))
        self.rho = regulariser(self._estimate_norm(distinct[:_NORM_SAMPLE]))

        noise = self.rho / self._index.counts
        self._missed = np.empty(len(first))
        B = np.eye(len(self._basis), order="F")

        def moments_of(block: slice) -> Floats:
            f, self._missed[block] = self._project(X[first[block]])
            f /= np.sqrt(self._missed[block] + noise[block])
            return (f @ f.T).T

        # Blocks of several hundred rows would spend much of their time on adding to B.
        for moments in spread(moments_of, slices(len(first), max(_BLOCK_VALUES // max(m, p), 1))):
            B += moments
        root, failed = lapack.dpotrf(B, lower=True, overwrite_a=True)
        if failed:
            raise indefinite_error(kernel)
        self._inverse_root = lapack.dtrtri(root, lower=True, overwrite_c=True)[0]
        self._total_noise = self._missed + noise

        # One product in place of two, now that r is known.
        both = blas.dtrmm(1.0, self._inverse_root, self._projector, lower=True)
        t = np.empty(len(first))

        def fill(block: slice) -> None:
            t[block] = squared_lengths(multiply(both, self._columns(X[first[block]])))

        for_each(fill, blocks(len(first), max(m, p)))
        share = noise / self._total_noise
        self._known_phi = share * self._missed + share**2 * t
        self.training_phi = self._known_phi[labels]

    def phi(self, Z: Floats) -> Floats:
        return in_blocks(self._phi, Z, len(self._basis))

    def weights(self, Z: Floats) -> Floats:
        index = self._index
        labels = index.find(Z)
        known = np.flatnonzero(labels >= 0)
        own_weight = (self._missed / self._total_noise)[labels[known]]
        terms = multiply(self._inverse_root, self._project(Z)[0])
        terms[:, known] *= 1 - own_weight
        dual = self._projector.T @ (self._inverse_root.T @ terms)
        theta = np.empty((len(Z), len(index.first)))
        for block in blocks(len(index.first), len(dual)):
            theta[:, block] = dual.T @ self._columns(self._X[index.first[block]])
        theta /= self._total_noise
        theta[known, labels[known]] += own_weight
        return (theta / index.counts)[:, index.labels]

    def _phi(self, Z: Floats) -> Floats:
        labels = self._index.find(Z)
        phi, new = self._known_phi[labels], labels < 0
        if new.any():
            f, missed = self._project(Z[new])
            phi[new] = missed + squared_lengths(multiply(self._inverse_root, f))
        return phi

    def _choose_basis(self, landmarks: Floats) -> None:
        """Keep the landmarks that are independent, by a pivoted Cholesky factorisation."""
        K = gram_matrix(self._kernel, landmarks)
        if K.diagonal().min() < 0 or not K.diagonal().any():
            raise indefinite_error(self._kernel)
        scale = np.sqrt(np.where(K.diagonal() > 0, K.diagonal(), 1))
        K /= scale
        K /= scale[:, None]
        L, pivots, rank, _ = lapack.dpstrf(K.T, tol=1e-11, lower=True, overwrite_a=True)
        chosen = pivots[:rank] - 1
        self._basis = landmarks[chosen]
        inverse = lapack.dtrtri(np.tril(L[:rank, :rank]), lower=True)[0]
        self._projector = np.asfortranarray(inverse / scale[chosen])

    def _estimate_norm(self, sample: Ints) -> float:
        """‖K‖_F: exact for pairs of equal rows, and from the pairs in ``sample`` for the rest."""
        index = self._index
        own = in_blocks(self._kernel.diagonal, self._X, 1)
        unit = own.max()
        if not np.isfinite(unit):
            raise overflow_error()
        rows = np.asarray(self._X[sample], dtype=np.float64)
        counts = index.counts[index.labels[sample]].astype(np.float64)
        pairs = 0.0
        for block in blocks(len(rows), len(rows)):
            earlier = np.tril(self._kernel(rows[block], rows[: block.stop]), block.start - 1)
            pairs += 2 * np.einsum(
                "i,ij,j", counts[block], (earlier / unit) ** 2, counts[: block.stop]
            )
        if len(rows) > 1:
            all_pairs = len(self._X) ** 2 - np.sum(index.counts**2.0)
            pairs *= all_pairs / (counts.sum() ** 2 - np.sum(counts**2))
        return float(unit * np.sqrt(np.sum((index.counts * own[index.first] / unit) ** 2) + pairs))

    def _columns(self, Z: Floats) -> Floats:
        return self._kernel(np.asarray(Z, dtype=np.float64), self._basis).T

    def _project(self, Z: Floats) -> tuple[Floats, Floats]:
        """f, as columns, and r for the rows of ``Z``."""
        own = self._kernel.diagonal(np.asarray(Z, dtype=np.float64))
        f = multiply(self._projector, self._columns(Z))
        missed = own - squared_lengths(f)
        if isinstance(self._kernel, Custom) and (missed < -1e-3 * np.abs(own)).any():
            raise indefinite_error(self._kernel)
        return f, np.maximum(missed, 0)
