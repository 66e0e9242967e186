"""The longest stretch of CPU time between two checkpoints, in large work on one thread.

python -m benchmarks.stopping [word in a case's name ...]
"""

import sys
import time
import traceback
import warnings
from collections.abc import Callable

import numpy as np

from kicviz.engine.embedding import embed
from kicviz.scoring.methods import METHODS
from kicviz.scoring.path import c_path
from kicviz.scoring.threads import one_blas_thread
from kicviz.stopping import checked_by


def rows(n: int, p: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=(n, p))


def fit(method: str, n: int, p: int, **settings: float) -> Callable[[], object]:
    return lambda: (
        METHODS[method].make(p, **settings).fit(rows(n, p)).outlier_score(rows(600, p) / 2)
    )


CASES: dict[str, Callable[[], object]] = {
    "Gram, 10,000 × 20": fit("rbf", 10_000, 20),
    "Nyström, 20,000 × 20": fit("rbf", 20_000, 20),
    "plane, 200,000 × 2": fit("rbf", 200_000, 2, sigma=0.1),
    "features, 200,000 × 10": fit("kic", 200_000, 10, degree=3),
    "IC, 5,456 monomials on 7,000 rows": fit("ic", 7_000, 30, degree=3),
    "IC, singular, 1,600 × 32": fit("ic", 1_600, 32, degree=3),
    "IC, degree 12 on 200,000 × 2": fit("ic", 200_000, 2, degree=12),
    "LOF, 30,000 × 10": fit("lof", 30_000, 10),
    "LOF, 40,000 × 30": fit("lof", 40_000, 30),
    "KNN, 40,000 × 10": fit("knn", 40_000, 10),
    "IForest, 500,000 × 10": fit("iforest", 500_000, 10),
    "INF, 100,000 × 10": fit("inf", 100_000, 10),
    "sweep, 2,500 × 20": lambda: c_path(rows(2_500, 20), [5, 500], kernel="rbf", sigma=2),
    "t-SNE, 5,000 × 100": lambda: embed(rows(5_000, 100), on_disk=False),
}


def longest_gap(work: Callable[[], object]) -> tuple[float, float, str]:
    """The total time, the longest gap, and where it ended."""
    start = last = time.thread_time()
    longest = 0.0, ""

    def check() -> None:
        nonlocal last, longest
        if (gap := time.thread_time() - last) > longest[0]:
            longest = (
                gap,
                " > ".join(f"{f.name}:{f.lineno}" for f in traceback.extract_stack()[-5:-2]),
            )
        last = time.thread_time()

    with checked_by(check), one_blas_thread():
        work()
        check()
    return last - start, *longest


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name, work in CASES.items():
        if any(word in name for word in sys.argv[1:] or [""]):
            total, gap, place = longest_gap(work)
            print(f"{name:36} {total:6.1f} s, longest gap {gap:.2f} s, at {place}", flush=True)
