"""The library's speed, memory and approximation: ``python -m benchmarks.library [CASE]``."""

import argparse
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.stats import spearmanr
from sklearn.ensemble import IsolationForest
from sklearn.metrics import average_precision_score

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
from kicviz import InverseChristoffel, KernelInverseChristoffel, KicvizWarning, load_dataset
from kicviz.arrays import Floats
from kicviz.data.scaling import scale
from kicviz.scoring.base import Scorer
from kicviz.scoring.refits import refits
from kicviz.scoring.threads import one_blas_thread

warnings.simplefilter("ignore", KicvizWarning)


def _fit_and_score(model: Scorer, X: Floats, Z: Floats) -> Floats:
    return model.fit(X).outlier_score(Z)


def _normal(n: int, p: int) -> Floats:
    return np.random.default_rng(0).normal(size=(n, p))


def polynomials() -> None:
    """Degree 5 on 2,500 map points: fit, and a 150 × 150 grid."""
    X = map_points()
    Z = grid_over(X)
    base, (_, exact) = timed(lambda: textbook(X, Z, degree=5))
    ic, _ = timed(partial(_fit_and_score, InverseChristoffel(5), X, Z), 21)
    kic, scores = timed(partial(_fit_and_score, KernelInverseChristoffel(degree=5), X, Z), 21)
    print_table(
        ["method", "ours, ms", "textbook, ms", "ratio", "error"],
        [
            ["IC", 1000 * ic, 1000 * base, base / ic, ""],
            ["KIC", 1000 * kic, 1000 * base, base / kic, relative_error(scores, exact)],
        ],
    )


def annthyroid() -> None:
    """Polynomial KIC on Annthyroid, 7,200 × 6: fit and score the rows."""
    X = scale(load_dataset("annthyroid").X)
    base, (exact, _) = timed(lambda: textbook(X))
    ours, model = timed(lambda: KernelInverseChristoffel().fit(X), 21)
    error = relative_error(model.decision_scores_, exact)
    print_table(
        ["ours, ms", "textbook, ms", "ratio", "error"],
        [[1000 * ours, 1000 * base, base / ours, error]],
    )


def ecf() -> None:
    """IC beside the ecf package: fit and score the rows."""
    from ecf import EmpiricalChristoffelFunction

    sets = {name: scale(load_dataset(name).X) for name in ("pima", "wbc", "letter", "annthyroid")}
    rows = []
    for name, X, degree in [("map", map_points(), 5), *((k, X, 2) for k, X in sets.items())]:
        rival = EmpiricalChristoffelFunction(degree, n_components=None)
        ours, _ = timed(partial(InverseChristoffel(degree).fit, X), 9)
        theirs, _ = timed(partial(rival.fit, X), 3)
        rows.append([name, degree, 1000 * ours, 1000 * theirs, theirs / ours])
    print_table(["data", "d", "ours, ms", "ecf, ms", "ratio"], rows)


def _seconds_on_normal_rows(n: int) -> float:
    X = _normal(n, 10)
    return timed(partial(_fit_and_score, KernelInverseChristoffel(), X, X), 5)[0]


def million() -> None:
    """Polynomial KIC, degree 2, on 1,000,000 × 10: fit, then outlier_score on the same rows."""
    _, tenth = with_peak_memory(_seconds_on_normal_rows, 100_000)
    peak, ours = with_peak_memory(_seconds_on_normal_rows, 1_000_000)
    X = _normal(1_000_000, 10)
    forest, _ = timed(lambda: IsolationForest(random_state=0).fit(X).score_samples(X))
    print_table(
        ["ours, s", "Isolation Forest, s", "ratio", "peak, MB", "time over that of 100,000"],
        [[ours, forest, forest / ours, peak, ours / tenth]],
    )


def nystroem(name: str) -> None:
    """The Nyström approximation against the exact scores: the worst of three seeds."""
    data = load_dataset(name)
    X, rows = scale(data.X), []
    auprc = partial(average_precision_score, data.is_outlier)
    for kernel, sigma, keep in [("poly", None, 1), ("rbf", None, 1), ("rbf", 0.25, 0.7)]:
        model = KernelInverseChristoffel(
            kernel, keep=keep, sigma=sigma and sigma * X.shape[1] ** 0.5
        )
        exact = model.fit(X).decision_scores_
        trials = [
            model.set_params(solver="nystroem", random_state=seed).fit(X).decision_scores_
            for seed in range(3)
        ]
        correlation = min(spearmanr(exact, scores)[0] for scores in trials)
        furthest = max(map(auprc, trials), key=lambda value: abs(value - auprc(exact)))
        rows.append([kernel, keep, f"{correlation:.4f}", f"{auprc(exact):.3f}", f"{furthest:.3f}"])
    print_table(["kernel", "keep", "Spearman", "exact AUPRC", "Nyström AUPRC"], rows)


def _large_fit(data: str, kernel: str) -> tuple[str, float]:
    X = _normal(200_000, 30) if data == "tall" else load_dataset(data).X
    X = (X - X.mean(axis=0)) / np.maximum(X.std(axis=0), 1e-6)
    seconds, model = timed(lambda: KernelInverseChristoffel(kernel, keep=0.7).fit(X))
    return model.solver_, seconds


def large(data: str, kernel: str) -> None:
    """A filtered fit (both passes) on 200,000 × 30 normal rows, or on 40,000 MNIST images."""
    peak, (solver, seconds) = with_peak_memory(_large_fit, data, kernel)
    print_table(["solver", "s", "peak, MB"], [[solver, seconds, peak]])


def _surfaces(X: Floats, Z: Floats, Cs: list[float], sigma: float) -> Floats:
    return np.array([fit.at for fit in refits(X, Cs, kernel="rbf", sigma=sigma, Z=Z)])


def sweep() -> None:
    """Six values of C on 2,500 map points and a 40 × 40 grid, beside six textbook fits."""
    X, Cs, rows = map_points(), np.logspace(0, 5, 6).tolist(), []
    Z = grid_over(X, 40)
    for sigma in (0.04, 0.18, 0.7):
        with one_blas_thread():  # As in Tune.
            ours, surfaces = timed(partial(_surfaces, X, Z, Cs, sigma))
        fits = [timed(partial(textbook, X, Z, sigma=sigma, C=C)) for C in Cs]
        error = relative_error(surfaces, np.array([at for _, (_, at) in fits]))
        base = sum(seconds for seconds, _ in fits)
        rows.append([sigma, ours, base, base / ours, error])
    print_table(["σ", "ours, s", "textbook, s", "ratio", "error"], rows)


CASES: dict[str, Callable[[], None]] = {
    "polynomials": polynomials,
    "annthyroid": annthyroid,
    "ecf": ecf,
    "million": million,
    "sweep": sweep,
    **{f"nystroem-{name}": partial(nystroem, name) for name in ("annthyroid", "spambase")},
    **{
        f"{data}-{kernel}": partial(large, data, kernel)
        for data in ("tall", "mnist40k")
        for kernel in ("poly", "rbf")
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"default: {', '.join(CASES)}")
    names = parser.parse_args().cases or list(CASES)
    if unknown := set(names) - set(CASES):
        parser.error(f"unknown case {unknown.pop()!r}; choose from {', '.join(CASES)}")
    print_machine()
    for name in names:
        case = CASES[name]
        print(f"{name}: {getattr(case, 'func', case).__doc__}")
        case()


if __name__ == "__main__":
    main()
