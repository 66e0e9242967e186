"""Large triangular factorisations in steps, with a checkpoint before each.

One LAPACK call on 10,000 rows takes many seconds, cannot be stopped, and runs on one core. The
steps work on parts of a matrix in place, and workers share them.
"""

from functools import partial

import numpy as np

from kicviz.arrays import Floats
from kicviz.scoring import triangular
from kicviz.scoring.memory import slices
from kicviz.scoring.workers import for_each, spread

# Up to this size, one call takes a fraction of a second.
ONE_CALL_ROWS = 3_000
STEP = 384


def cholesky(A: Floats) -> bool:
    """Overwrite the lower triangle of contiguous ``A`` with L, where L Lᵀ = A; False if none is.

    The upper triangle is left as it is.
    """
    n = len(A)
    if n <= ONE_CALL_ROWS:
        return triangular.factorise(A)

    def subtract_earlier(b: slice, part: slice) -> None:
        earlier = A[part, : b.start] @ A[b, : b.start].T
        A[part, b] -= np.tril(earlier) if part == b else earlier

    def divide(b: slice, part: slice) -> None:
        triangular.solve(A[b, b], A[part, b].T)

    steps = list(slices(n, STEP))
    for i, b in enumerate(slices(n, STEP)):
        for_each(partial(subtract_earlier, b), steps[i:])
        if not triangular.factorise(A[b, b]):
            return False
        for_each(partial(divide, b), steps[i + 1 :])
    return True


def invert_lower(L: Floats) -> None:
    """Overwrite the lower triangle of contiguous ``L`` with its inverse, and leave the upper."""
    n = len(L)
    if n <= ONE_CALL_ROWS:
        triangular.invert(L)
        return

    def of_inverse(b: slice) -> tuple[slice, Floats]:
        return b, _substitute(L[b.start :, b.start :], np.eye(n - b.start, b.stop - b.start))

    # A block of the inverse's columns needs only the part of L from that block onwards. So it may
    # be written once the earlier blocks are done.
    for b, columns in spread(of_inverse, slices(n, STEP)):
        np.copyto(L[b.start :, b], columns, where=np.tri(*columns.shape, dtype=np.bool_))


def solve_lower(L: Floats, B: Floats) -> Floats:
    """L⁻¹ B, from the lower triangle of ``L``. It overwrites ``B``."""
    if len(L) <= ONE_CALL_ROWS or B.shape[1] < 16:
        return triangular.solve(L, B)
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
        B[b] -= L[b, : b.start] @ B[: b.start]
        triangular.solve(L[b, b], B[b])
    return B
