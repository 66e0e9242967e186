"""AutoChristoffel's AUPRC beside Isolation Forest's, and its time on large tables.

python -m benchmarks.auto held-out|development FOLDER   # tables of classes: see thinned.py
python -m benchmarks.auto labelled FOLDER               # .npz files with X and is_outlier
python -m benchmarks.auto time
"""

import argparse
import warnings
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.ensemble import IsolationForest
from sklearn.metrics import average_precision_score

from benchmarks.common import print_machine, print_table, timed
from benchmarks.thinned import Task, as_numbers, labelled_tasks, thinned_tasks
from kicviz import AutoChristoffel, KicvizWarning

METHODS = ["Auto", "Isolation Forest"]
SHAPES = ((2_000, 10), (1_000_000, 10), (1_000, 20_000))


def auprcs(task: Task, seed: int) -> list[float]:
    X = as_numbers(task.records)
    auto = AutoChristoffel(random_state=seed).fit_records(task.records).decision_scores_
    forest = -IsolationForest(random_state=seed).fit(X).score_samples(X)
    return [float(average_precision_score(task.is_outlier, scores)) for scores in (auto, forest)]


def accuracy(runs: Iterable[tuple[Task, int]]) -> None:
    rows = [[task.table, task.name, *auprcs(task, seed)] for task, seed in runs]
    if not rows:
        raise SystemExit("The folder gives no tasks.")
    tasks = (
        pd.DataFrame(rows, columns=["table", "task", *METHODS]).groupby(["table", "task"]).mean()
    )
    tables = tasks.groupby("table").mean()
    means = {f"mean of {len(tasks)} tasks": tasks.mean(), "mean of the tables": tables.mean()}
    lines = [*tables.iterrows(), *means.items()]
    print_table(["", *METHODS], ([name, *(f"{v:.3f}" for v in row)] for name, row in lines))
    lead = tables[METHODS[0]] - tables[METHODS[1]]
    print(f"Lead over the tables: {lead.mean():.3f}, with a standard error of {lead.sem():.3f}")


def speed() -> None:
    print_machine()
    for n, p in SHAPES:
        X = np.random.default_rng(0).normal(size=(n, p))
        seconds, _ = timed(partial(AutoChristoffel().fit, X), 1)
        print(f"{n:,} x {p:,}: {seconds:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=["held-out", "development", "labelled", "time"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seeds", type=int, default=3, help="each thins and fits anew")
    args = parser.parse_args()
    warnings.simplefilter("ignore", KicvizWarning)
    seeds = range(args.seeds)
    if args.part == "time":
        speed()
    elif args.folder is None:
        parser.error(f"{args.part} needs a folder")
    elif args.part == "labelled":
        accuracy((task, seed) for task in labelled_tasks(args.folder) for seed in seeds)
    else:
        accuracy((t, seed) for seed in seeds for t in thinned_tasks(args.folder, args.part, seed))


if __name__ == "__main__":
    main()
