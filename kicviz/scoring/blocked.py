"""Large triangular factorisations in steps, with a checkpoint before each.

One LAPACK call on 10,000 rows takes many seconds. It cannot be stopped, and through SciPy it holds
up every other thread. The steps are NumPy's products, which work on parts of a matrix in place.
"""

import numpy as np
from scipy.linalg import blas, lapack

from kicviz.arrays import Floats
from kicviz.scoring.memory import slices

# Up to this size, one call takes a fraction of a second.
ONE_CALL_ROWS = 3_000
STEP = 384


def cholesky(A: Floats) -> bool:
    """Overwrite the lower triangle of contiguous ``A`` with L, where L Lᵀ = A; False if none is.

    The upper triangle is left as it is.
    """
    n = len(A)
    if n <= ONE_CALL_ROWS:
        matrix, lower = _for_lapack(A)
        return not lapack.dpotrf(matrix, lower=lower, overwrite_a=True, clean=False)[1]
    for b in slices(n, STEP):
        panel = A[b.start :, b] - A[b.start :, : b.start] @ A[b, : b.start].T
        width = b.stop - b.start
        corner, failed = lapack.dpotrf(panel[:width], lower=True)
        if failed:
            return False
        np.copyto(A[b, b], corner, where=np.tri(width, dtype=np.bool_))
        if b.stop < n:
            A[b.stop :, b] = blas.dtrsm(1.0, corner, panel[width:].T, lower=True).T
    return True


def invert_lower(L: Floats) -> None:
    """Overwrite the lower triangle of contiguous ``L`` with its inverse, and leave the upper."""
    n = len(L)
    if n <= ONE_CALL_ROWS:
        matrix, lower = _for_lapack(L)
        lapack.dtrtri(matrix, lower=lower, overwrite_c=True)
        return
    # Each block of the inverse's columns needs only the part of L from that block onwards.
    for b in slices(n, STEP):
        width = b.stop - b.start
        columns = _substitute(L[b.start :, b.start :], np.eye(n - b.start, width))
        np.copyto(L[b.start :, b], columns, where=np.tri(*columns.shape, dtype=np.bool_))


def solve_lower(L: Floats, B: Floats) -> Floats:
    """L⁻¹ B, from the lower triangle of ``L``. It may overwrite ``B``."""
    if len(L) <= ONE_CALL_ROWS or B.shape[1] < 16:
        return blas.dtrsm(1.0, L, B, lower=True, overwrite_b=True)
    return _substitute(L, B)


def product(A: Floats, B: Floats) -> Floats:
    """``A @ B``, for a block ``B`` of a few hundred columns."""
    if A.size <= ONE_CALL_ROWS**2:
        return A @ B
    result = np.empty((len(A), B.shape[1]))
    for b in slices(len(A), 4 * STEP):
        np.matmul(A[b], B, out=result[b])
    return result


def mirror_lower(A: Floats) -> None:
    """Make ``A`` symmetric, from its lower triangle."""
    for b in slices(len(A), STEP):
        A[: b.start, b] = A[b, : b.start].T
        corner = np.tril(A[b, b])
        A[b, b] = corner + np.tril(corner, -1).T


def _substitute(L: Floats, B: Floats) -> Floats:
    for b in slices(len(L), STEP):
        rest = B[b] - L[b, : b.start] @ B[: b.start]
        B[b] = blas.dtrsm(1.0, L[b, b], rest.T, side=1, lower=True, trans_a=1, overwrite_b=True).T
    return B


def _for_lapack(A: Floats) -> tuple[Floats, bool]:
    """``A`` in Fortran's order with no copy, and whether its lower triangle is the lower there."""
    return (A, True) if A.flags.f_contiguous else (A.T, False)
