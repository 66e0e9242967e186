"""A quick, rough KIC fit on any number of features, for previews. See docs/dragging.md.

A few landmark rows give each row features v. What they leave of its k(x, x) counts as that row's
own noise, beside ρ. The rows that then score highest get the exact kernel among themselves, since
an outlier's score depends most on whether another outlier is near it.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.linalg import blas

from kicviz.arrays import Floats
from kicviz.scoring import triangular
from kicviz.scoring.solvers.interface import regulariser_for
from kicviz.stopping import checkpoint

LANDMARKS = 160
_SUSPECTS = 400
_JITTER = 1e-10  # Landmarks may repeat each other.


@dataclass(frozen=True, eq=False)
class Landmarks:
    """What no setting changes: the rows' squared lengths, and their products with the landmarks."""

    rows: np.ndarray
    squares: Floats
    products: Floats

    @classmethod
    def of(cls, X: Floats) -> "Landmarks":
        rows = np.random.default_rng(0).choice(len(X), min(LANDMARKS, len(X)), replace=False)
        products = np.asfortranarray(X @ X[rows].T, dtype=float)
        return cls(rows, np.einsum("ij,ij->i", X, X, dtype=float), products)


def rough_scores(
    X: Floats,
    landmarks: Landmarks,
    C: float,
    *,
    degree: int = 0,
    sigma: float = 0.0,
    fitted: np.ndarray | None = None,
) -> Floats:
    """Each row's score, by the RBF kernel if ``sigma`` is given, and else by the polynomial one.

    The mask ``fitted`` limits the fit to some rows. Raises ``LinAlgError`` if rounding spoils it.
    """
    rows, squares = landmarks.rows, landmarks.squares
    fitted = np.ones(len(X), bool) if fitted is None else fitted
    n = np.count_nonzero(fitted)

    def kernel(products: Floats, down: Floats, across: Floats) -> Floats:
        if not sigma:
            base = products + 1
            power = base.copy(order="K")
            for _ in range(degree - 1):
                power *= base
            return power
        exponent = products - down[:, None] / 2
        exponent -= across / 2
        exponent /= sigma**2
        return np.exp(np.clip(exponent, -60, 0, out=exponent), out=exponent)

    def among(some: np.ndarray) -> Floats:
        own = X[some].astype(float)
        return kernel(blas.dgemm(1.0, own.T, own.T, trans_a=True), squares[some], squares[some])

    diagonal = np.ones(len(X)) if sigma else (1 + squares) ** degree
    K = kernel(landmarks.products, squares, squares[rows])
    rho = regulariser_for(int(n), C)(_gram_norm(K, diagonal, rows, fitted))
    inner = K[rows]
    inner[np.diag_indices_from(inner)] *= 1 + (_JITTER if X.dtype == np.float64 else 1e-4)
    V = _whiten(K, inner)
    checkpoint()

    left_out = np.maximum(diagonal - _squared(V), 0)
    weights = fitted / (rho + left_out)
    weighted = V * np.sqrt(weights)[:, None]
    H = weighted.T @ weighted + np.eye(len(rows))
    seen = _squared(_whiten(V.copy(order="F"), H))
    # The variance of each row, given all the others.
    variance = left_out + seen / np.maximum(1 - seen * weights, 1e-12)
    checkpoint()

    suspects = np.argsort(-variance)[:_SUSPECTS]
    own, kept = np.asfortranarray(V[suspects]), fitted[suspects]
    H -= blas.dsyrk(1.0, weighted[suspects], trans=True, lower=True)
    S = blas.dsyrk(-1.0, own, 1.0, among(suspects), lower=True, overwrite_c=True)
    S = blas.dsyrk(1.0, _whiten(own, H), 1.0, S, lower=True, overwrite_c=True)
    # A row outside the fit is one whose noise is so large that it tells nothing.
    noise = np.where(kept, rho, 1e6 * (S.diagonal() + rho))
    S[np.diag_indices_from(S)] += noise
    variance[suspects] = np.maximum(1 / _squared(_inverse_root(S).T) - noise, 1e-12 * rho)
    return n * variance / np.where(fitted, variance + rho, rho)


def _gram_norm(K: Floats, diagonal: Floats, rows: np.ndarray, fitted: np.ndarray) -> float:
    """‖K‖_F: its diagonal, and the landmarks' columns as a sample of the rest."""
    chosen = fitted[rows]
    columns = np.einsum("ij,ij->j", *[K if fitted.all() else K[fitted]] * 2) - diagonal[rows] ** 2
    rest = max(columns[chosen].sum(), 0) * np.count_nonzero(fitted) / max(chosen.sum(), 1)
    return sqrt(np.sum(diagonal[fitted] ** 2) + rest)


def _inverse_root(matrix: Floats) -> Floats:
    root = np.tril(matrix)
    if not triangular.factorise(root):
        raise np.linalg.LinAlgError("the matrix is not positive definite")
    triangular.invert(root)
    return root


def _whiten(rows: Floats, matrix: Floats) -> Floats:
    """L⁻¹ applied to each row, in place, where ``matrix`` is LLᵀ."""
    return triangular.multiply(_inverse_root(matrix), rows.T).T


def _squared(rows: Floats) -> Floats:
    return np.einsum("ij,ij->i", rows, rows)
