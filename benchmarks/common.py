"""What the benchmarks share: the textbook baseline, timing, peak memory and the report."""

import multiprocessing
import platform
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import scipy.linalg
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_info

from kicviz import load_dataset
from kicviz.arrays import Floats
from kicviz.data.scaling import scale

T = TypeVar("T")

_BLOCK = 2_000


def textbook(
    X: Floats,
    Z: Floats | None = None,
    *,
    degree: int = 2,
    sigma: float | None = None,
    C: float = 500,
) -> tuple[Floats, Floats]:
    """KIC's scores at ``X`` and at ``Z``, with none of the library's code.

    A float64 Cholesky factorisation of K + ρI, then triangular solves in blocks. The kernel is RBF
    if ``sigma`` is given, and polynomial otherwise. It is spared the two slow paths that would
    flatter us: subnormal numbers and ``**``.
    """

    def power(base: Floats) -> Floats:
        result = base.copy()
        for _ in range(degree - 1):
            result *= base
        return result

    def kernel(A: Floats) -> Floats:
        if sigma is None:
            return power(1 + A @ X.T).T
        return np.exp(np.maximum(cdist(A, X, "sqeuclidean") / (-2 * sigma**2), -100)).T

    n = len(X)
    K = np.empty((n, n), order="F")
    for start in range(0, n, _BLOCK):
        K[:, start : start + _BLOCK] = kernel(X[start : start + _BLOCK])
    rho = np.linalg.norm(K) / (C * np.sqrt(n))
    K[np.diag_indices(n)] += rho
    L = scipy.linalg.cholesky(K, lower=True, overwrite_a=True, check_finite=False)

    def scores(points: Floats) -> Floats:
        phi = power(1 + (points**2).sum(axis=1)) if sigma is None else np.ones(len(points))
        for start in range(0, len(points), _BLOCK):
            block = slice(start, start + _BLOCK)
            solved = scipy.linalg.solve_triangular(
                L, kernel(points[block]), lower=True, overwrite_b=True, check_finite=False
            )
            phi[block] -= np.einsum("ij,ij->j", solved, solved)
        return n * phi / rho

    return scores(X), scores(X[:0] if Z is None else Z)


def map_points(n: int = 2_500) -> Floats:
    """The first ``n`` points of the MNIST map, scaled as the app scales them."""
    points = load_dataset("mnist" if n <= 2_500 else "mnist40k").map
    assert points is not None
    return scale(np.asarray(points[:n], dtype=np.float64), "map")


def grid_over(points: Floats, side: int = 150) -> Floats:
    """A side × side grid over the points, with a margin of 5%: shape (side², 2)."""
    low, high = points.min(axis=0), points.max(axis=0)
    axes = np.linspace(low - 0.05 * (high - low), high + 0.05 * (high - low), side).T
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The median wall-clock seconds of ``repeats`` runs, and the last result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds)), result


def with_peak_memory(work: Callable[..., T], *arguments: Any) -> tuple[float, T]:
    """Run a top-level function in a new process: that process's peak in MB, and the result."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, work, arguments).result()


def _measured(work: Callable[..., T], arguments: tuple[Any, ...]) -> tuple[float, T]:
    result = work(*arguments)
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage would count the parent's peak too.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6, result
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6, result


def relative_error(ours: Floats, reference: Floats) -> float:
    """The largest of |ours / reference - 1|."""
    return float(np.abs(ours / reference - 1).max())


def print_machine() -> None:
    """Say what the figures were measured on."""
    blas = next(pool for pool in threadpool_info() if pool["user_api"] == "blas")
    print(
        f"{platform.machine()}, Python {platform.python_version()}, {blas['internal_api']} "
        f"{blas.get('architecture', '')}, {blas['num_threads']} threads"
    )


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table. Floats get three significant digits."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
        return str(value)

    lines = [list(header), *([cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        print("| " + " | ".join(map(str.ljust, line, widths)) + " |")
    print(flush=True)
