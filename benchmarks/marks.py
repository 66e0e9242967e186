"""The true outliers that a person meets, with marks and without, and the time that a mark takes.

python -m benchmarks.marks held-out|development FOLDER   # tables of classes: see thinned.py
python -m benchmarks.marks labelled FOLDER               # .npz files with X and is_outlier
python -m benchmarks.marks cells FOLDER                  # real CSV tables: see cells_tables.py
python -m benchmarks.marks time
"""

import argparse
import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.cells_tables import numbers, plant, read
from benchmarks.common import print_machine, print_table, timed
from benchmarks.thinned import Task, labelled_tasks, thinned_tasks
from kicviz import Detector, KicvizWarning
from kicviz.arrays import Bools
from kicviz.engine.run import Run
from kicviz.records import Records

REVIEWS = 30
FIGURES = ["no marks", "marks", "at most"]
SIZES = (54_000, 1_000_000)

Result = tuple[str, list[float]]


def review(run: Run, is_outlier: Bools, reviews: int) -> list[float]:
    """``FIGURES``, for a person who marks the top unmarked row each time and is never wrong."""
    truth = is_outlier[run.positions]
    marks: dict[int, bool] = {}
    for _ in range(min(reviews, len(truth))):
        index = int(run.reranked(marks)[sum(marks.values())])
        marks[index] = bool(truth[index])
    return [
        truth[run.ranking.order[:reviews]].sum(),
        sum(marks.values()),
        min(reviews, truth.sum()),
    ]


def frame_of(records: Records) -> pd.DataFrame:
    """Columns get names that suggest no role."""
    frame = pd.DataFrame(records.values).add_prefix("x")
    for name, field in zip(frame, records.fields, strict=True):
        if field.kind == "category":
            codes = frame[name].fillna(-1).astype(int)
            frame[name] = pd.Categorical.from_codes(codes, field.categories)
    return frame


def unusual_rows(runs: Iterable[tuple[Task, int]]) -> Iterator[Result]:
    for task, seed in runs:
        run = Detector("auto", random_state=seed).fit(frame_of(task.records)).run
        yield task.table, review(run, task.is_outlier, REVIEWS)


def wrong_values(folder: Path, seeds: range, *, quirk: bool) -> Iterator[Result]:
    """The percentage of planted mistakes that are met in as many reviews as there are mistakes.

    With a ``quirk``, as many others are fine, but 4 standard deviations high in one column.
    """
    for path in sorted(folder.glob("*.csv")):
        for seed in seeds:
            frame, wrong = plant(read(path), seed)
            is_wrong, rng = frame.index.isin(wrong), np.random.default_rng([seed, 1])
            if quirk:
                column = rng.choice(numbers(frame))
                rows = rng.permutation(np.flatnonzero(~is_wrong))[: len(wrong)]
                frame.loc[rows, column] += 4 * frame[column].std()
            met = review(Detector().fit(frame).run, is_wrong, len(wrong))
            yield path.stem, [100 * count / len(wrong) for count in met]


def report(results: Iterable[Result]) -> None:
    runs = pd.DataFrame([[table, *own] for table, own in results], columns=["table", *FIGURES])
    if runs.empty:
        raise SystemExit("The folder gives no tasks.")
    tables = runs.groupby("table").mean()
    means = {f"mean of {len(runs)} runs": runs[FIGURES].mean(), "mean of the tables": tables.mean()}
    lines = [*tables.iterrows(), *means.items()]
    print_table(["", *FIGURES], ([name, *(f"{v:.1f}" for v in row)] for name, row in lines))
    gain = tables["marks"] - tables["no marks"]
    print(f"Gain over the tables: {gain.mean():.1f}, with a standard error of {gain.sem():.1f}\n")


def speed() -> None:
    print_machine()
    rows = []
    for n in SIZES:
        X = np.random.default_rng(0).normal(size=(n, 10))
        for method in ("auto", "cells"):
            run = Detector(method).fit(X).run
            seconds = []
            for count, repeats in ((1, 1), (REVIEWS, 3), (5_000, 3)):
                marks = {int(i): bool(i % 2) for i in run.ranking.order[:count]}
                seconds.append(timed(partial(run.reranked, marks), repeats)[0])
            rows.append([f"{n:,} x 10", method, *(1000 * own for own in seconds)])
    print_table(["ms", "method", "first mark", f"{REVIEWS} marks", "5,000 marks"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=["held-out", "development", "labelled", "cells", "time"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seeds", type=int, default=3, help="each thins or plants, and fits anew")
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    warnings.simplefilter("ignore", KicvizWarning)
    folder, seeds = args.folder, range(args.first_seed, args.first_seed + args.seeds)
    if args.part == "time":
        speed()
    elif folder is None:
        parser.error(f"{args.part} needs a folder")
    elif args.part == "cells":
        for title, quirk in (("Mistakes alone", False), ("Mistakes and a quirk", True)):
            print(title)
            report(wrong_values(folder, seeds, quirk=quirk))
    elif args.part == "labelled":
        report(unusual_rows((task, seed) for task in labelled_tasks(folder) for seed in seeds))
    else:
        report(unusual_rows((t, s) for s in seeds for t in thinned_tasks(folder, args.part, s)))


if __name__ == "__main__":
    main()
