"""RBF scores on the MNIST map, against the textbook solver: ``python -m benchmarks.plane``.

Name parts (``small``, ``large``, ``check``) to run only those.
"""

import argparse
from collections.abc import Sequence
from functools import partial

import numpy as np

from benchmarks.common import (
    grid_over,
    map_points,
    print_machine,
    print_table,
    relative_error,
    textbook,
    timed,
    with_peak_memory,
)
from kicviz import KernelInverseChristoffel
from kicviz.arrays import Floats

SIGMAS = np.geomspace(0.02, 1.5, 10).tolist()
TOP = 50


def ours(X: Floats, Z: Floats, sigma: float) -> tuple[Floats, Floats]:
    """The scores at ``X`` and at ``Z``, through the public estimator."""
    model = KernelInverseChristoffel(kernel="rbf", sigma=sigma).fit(X)
    if model.solver_ != "plane":
        raise RuntimeError(f"the {model.solver_} solver ran at σ = {sigma:.3g}")
    return model.decision_scores_, model.outlier_score(Z)


def compare(scores: Sequence[Floats], reference: Sequence[Floats]) -> tuple[str, int]:
    """The largest relative error, and how many of our top rows are in the true top, or tie."""
    error = max(map(relative_error, scores, reference))
    cut = np.sort(reference[0])[-TOP] * (1 - 1e-12)
    return f"{error:.0e}", int(np.sum(reference[0][np.argsort(scores[0])[-TOP:]] >= cut))


def small() -> None:
    """2,500 points: fit and a 150 × 150 grid."""
    X = map_points()
    grid = grid_over(X)
    rows, gains = [], []
    for sigma in SIGMAS:
        slow, reference = timed(partial(textbook, X, grid, sigma=sigma))
        fast, scores = timed(partial(ours, X, grid, sigma), repeats=3)
        gains.append(slow / fast)
        rows.append([sigma, slow, fast, slow / fast, *compare(scores, reference)])
    print_table(["σ", "textbook, s", "ours, s", "speed-up", "error", f"of top {TOP}"], rows)
    print(f"Geometric mean {np.exp(np.mean(np.log(gains))):.1f}×, worst {min(gains):.1f}×\n")


def _both_sizes(sigma: float) -> tuple[float, float]:
    few, many = map_points(), map_points(40_000)
    return (
        timed(partial(ours, few, grid_over(few), sigma), repeats=3)[0],
        timed(partial(ours, many, grid_over(many), sigma))[0],
    )


def large() -> None:
    """40,000 points."""
    rows = []
    for sigma in SIGMAS:
        megabytes, (few, many) = with_peak_memory(_both_sizes, sigma)
        rows.append([sigma, few, many, many / few, megabytes])
    print_table(["σ", "2,500, s", "40,000, s", "ratio", "process peak, MB"], rows)


def check() -> None:
    """10,000 points and a 50 × 50 grid."""
    X = map_points(10_000)
    grid = grid_over(X, 50)
    rows = [[s, *compare(ours(X, grid, s), textbook(X, grid, sigma=s))] for s in SIGMAS]
    print_table(["σ", "error", f"of top {TOP}"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (small, large, check)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    names = parser.parse_args().parts or list(parts)
    if unknown := set(names) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    print_machine()
    for name in names:
        print(parts[name].__doc__, end="\n\n")
        parts[name]()


if __name__ == "__main__":
    main()
