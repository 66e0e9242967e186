"""How well, and how fast, the method cells finds wrong values. docs/accuracy.md has the figures.

    python -m benchmarks.cells quality FOLDER --half held-out --seeds 100 110
    python -m benchmarks.cells mistakes FOLDER
    python -m benchmarks.cells coverage FOLDER
    python -m benchmarks.cells clean
    python -m benchmarks.cells speed FOLDER
    python -m benchmarks.cells scale

FOLDER holds the ten tables as CSV files.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Memory
from sklearn.ensemble import IsolationForest
from sklearn.metrics import average_precision_score
from sklearn.neighbors import LocalOutlierFactor

from benchmarks.cells_tables import OTHER_MISTAKES, categories, clean, numbers, plant, read
from benchmarks.common import print_machine, print_table, with_peak_memory
from kicviz import Detector
from kicviz.arrays import Floats
from kicviz.errors import KicvizWarning
from kicviz.scoring.cells import RANGE_SHARE, CellChristoffel

HALVES = {
    "held-out": ("credit", "ecoli", "fish", "housing", "tips"),
    "development": ("abalone", "diamonds", "mpg", "penguins", "weather"),
}
MEASURES = ("AUPRC", "precision", "recall", "right column")


def quality(options: argparse.Namespace) -> None:
    """Planted mistakes, against LOF and Isolation Forest. Each figure is a mean over seeds."""
    baselines, rows = Memory(options.cache, verbose=0).cache(_baselines), []
    for name, frame in _tables(options):
        trials = []
        for seed in range(*options.seeds):
            dirty, wrong = plant(frame, seed)
            truth = dirty.index.isin(list(wrong))
            others = [average_precision_score(truth, s) for s in baselines(_as_numbers(dirty))]
            trials.append([*_measures(dirty, wrong), *others])
        rows.append([name, *np.nanmean(trials, axis=0)])
    _print_with_mean(["table", *MEASURES, "LOF", "Isolation Forest"], rows)


def mistakes(options: argparse.Namespace) -> None:
    """Other kinds of mistake, one at a time, in the tables where they can be made."""
    rows = []
    for kind in OTHER_MISTAKES:
        seeds = range(*options.seeds)
        planted = (plant(frame, seed, kind) for _, frame in _tables(options) for seed in seeds)
        rows.append([kind, *np.nanmean([_measures(*p) for p in planted if p[1]], axis=0)])
    print_table(["mistake", *MEASURES], rows)


def coverage(options: argparse.Namespace) -> None:
    """How often the stated range holds a number that was not changed, in fitted and new rows."""
    rows = []
    for name, frame in _tables(options):
        trials = []
        for seed in range(*options.seeds):
            dirty, wrong = plant(frame, seed)
            run = Detector().fit(dirty).run
            records = run.records
            new = np.random.default_rng(seed).random(len(records)) < 0.25
            model = CellChristoffel().fit_records(records.take(~new))
            held = np.full(records.values.shape, np.nan)
            for j, field in enumerate(records.fields):
                if field.name in numbers(frame):
                    x, (_, low, high) = records.values[:, j], model.expectations(records, j)
                    held[:, j] = np.where(np.isnan(x), np.nan, (low <= x) & (x <= high))
            held[np.isin(run.positions, list(wrong))] = np.nan
            trials.append([np.nanmean(held[~new]), np.nanmean(held[new])])
        rows.append([name, RANGE_SHARE, *np.mean(trials, axis=0)])
    _print_with_mean(["table", "stated", "fitted rows", "new rows"], rows)


def clean_tables(options: argparse.Namespace) -> None:
    """The percentage of rows flagged in synthetic tables with nothing wrong."""
    sizes, shares = (200, 1_000, 5_000), dict[str, dict[int, list[float]]]()
    for size in sizes:
        for seed in range(*options.seeds):
            for name, frame in clean(size, seed):
                flagged = Detector().fit(frame).findings_["outlier"].mean()
                shares.setdefault(name, {}).setdefault(size, []).append(100 * flagged)
    rows = [[name, *(np.mean(own[size]) for size in sizes)] for name, own in shares.items()]
    _print_with_mean(["table", *(f"{size:,} rows" for size in sizes)], rows)


def speed(options: argparse.Namespace) -> None:
    """All the diamonds: the best of three runs, in seconds."""
    frame = pd.read_csv(options.folder / "diamonds.csv")
    X, records = _as_numbers(frame), Detector().fit(frame).run.records
    works: dict[str, Callable[[], object]] = {
        "Isolation Forest, fit and score": lambda: IsolationForest().fit(X).score_samples(X),
        "CellChristoffel.fit_records": lambda: CellChristoffel().fit_records(records),
        "Detector, with findings_": lambda: Detector().fit(frame).findings_,
    }
    times = np.min([[_seconds(work) for work in works.values()] for _ in range(3)], axis=0)
    print_machine()
    rows = [[name, *own, own[1] / times[0, 1]] for name, own in zip(works, times, strict=True)]
    print_table(["", "wall clock", "CPU", "CPU over the forest's"], rows)


def scale(options: argparse.Namespace) -> None:
    """Ten columns of numbers through ``Detector``, each size in a process of its own."""
    rows = []
    for size in (100_000, 1_000_000):
        peak, seconds = with_peak_memory(_large, size)
        rows.append([f"{size:,}", *seconds, peak])
    print_machine()
    print_table(["rows", "wall clock", "CPU", "peak MB"], rows)


def _large(size: int) -> tuple[float, float]:
    warnings.simplefilter("ignore", KicvizWarning)
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(size, 10)) @ rng.normal(size=(10, 10)))
    return _seconds(lambda: Detector().fit(frame).findings_)


def _seconds(work: Callable[[], object]) -> tuple[float, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - cpu


def _tables(options: argparse.Namespace) -> Iterator[tuple[str, pd.DataFrame]]:
    for name in HALVES.get(options.half) or sum(HALVES.values(), ()):
        yield name, read(options.folder / f"{name}.csv")


def _measures(dirty: pd.DataFrame, wrong: dict[int, set[str]]) -> list[float]:
    found, truth = Detector().fit(dirty).findings_, dirty.index.isin(list(wrong))
    flags = found["outlier"].to_numpy()
    right = [found.at[row, "column"] in wrong[row] for row in wrong if flags[row]]
    return [
        average_precision_score(truth, found["score"].fillna(0)),
        truth[flags].mean() if flags.any() else np.nan,
        flags[truth].mean(),
        float(np.mean(right)) if right else np.nan,
    ]


def _as_numbers(frame: pd.DataFrame) -> Floats:
    """Medians filled in, numbers standardised and categories one-hot."""
    amounts = frame[numbers(frame)].fillna(frame[numbers(frame)].median())
    marks = [pd.get_dummies(frame[column]) for column in categories(frame)]
    return np.hstack([(amounts - amounts.mean()) / amounts.std(), *marks]).astype(np.float64)


def _baselines(X: Floats) -> tuple[Floats, Floats]:
    forest = IsolationForest(random_state=0).fit(X)
    return -LocalOutlierFactor().fit(X).negative_outlier_factor_, -forest.score_samples(X)


def _print_with_mean(header: list[str], rows: list[list]) -> None:
    print_table(header, [*rows, ["mean", *np.mean([row[1:] for row in rows], axis=0)]])


def main() -> None:
    parser = argparse.ArgumentParser(description="Benchmarks of the method cells.")
    commands = parser.add_subparsers(required=True)
    for run in (quality, mistakes, coverage, clean_tables, speed, scale):
        command = commands.add_parser(run.__name__.split("_")[0], help=run.__doc__)
        command.set_defaults(run=run)
        if run not in (clean_tables, scale):
            command.add_argument("folder", type=Path)
        if run in (quality, mistakes, coverage):
            command.add_argument("--half", choices=[*HALVES, "both"], default="both")
        if run not in (speed, scale):
            command.add_argument("--seeds", nargs=2, type=int, default=(100, 102), help="a range")
        if run is quality:
            command.add_argument("--cache", help="a folder that keeps the baselines' scores")
    options = parser.parse_args()
    warnings.simplefilter("ignore", KicvizWarning)
    options.run(options)


if __name__ == "__main__":
    main()
