"""AutoChristoffel's AUPRC and time, beside Isolation Forest, KIC2 and KIC-RBF2.

    python -m benchmarks.auto FOLDER [--part practice|paper|time|leave-out]

FOLDER holds the practice sets: .npz files with the arrays ``X`` and ``is_outlier``.
"""

import argparse
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.ensemble import IsolationForest
from sklearn.metrics import average_precision_score

from benchmarks.common import print_machine, print_table, timed
from kicviz import AutoChristoffel, KicvizWarning, load_dataset
from kicviz.arrays import Bools, Floats
from kicviz.data.catalogue import CATALOGUE, PAPER
from kicviz.data.scaling import scale
from kicviz.scoring.auto_members import Recipe
from kicviz.scoring.methods import METHODS

Sets = dict[str, tuple[Floats, Bools]]

SEEDS = range(5)
ALTERNATIVES: dict[str, tuple[Any, ...]] = {
    "bulk_keep": (0.4, 0.7),
    "bulk_passes": (1, 5),
    "bulk_ridge": (0.002, 0.015),
    "shape_keep": (0.7, 0.9),
    "shape_rows": (256, 1024),
    "shape_C": (1.0, 100.0),
    "shape_neighbours": (0.02, 0.1),
    "correlation_ridge": (0.0005, 0.01),
    "tail": (0.95, 0.99),
}


def practice_sets(folder: Path) -> Sets:
    sets = {}
    for path in sorted(folder.glob("*.npz")):
        with np.load(path, allow_pickle=False) as file:
            sets[path.stem] = scale(file["X"].astype(np.float64)), file["is_outlier"].astype(bool)
    if len(sets) < 2:
        raise SystemExit(f"{folder} must hold at least two .npz files.")
    return sets


def paper_sets() -> Sets:
    loaded = (load_dataset(name) for name, entry in CATALOGUE.items() if entry.group == PAPER)
    return {data.name: (scale(data.X), np.asarray(data.is_outlier)) for data in loaded}


def auto(X: Floats, seed: int) -> Floats:
    return AutoChristoffel(random_state=seed).fit(X).decision_scores_


def forest(X: Floats, seed: int) -> Floats:
    return -IsolationForest(random_state=seed).fit(X).score_samples(X)


def method(name: str, X: Floats, **settings: Any) -> Floats:
    return METHODS[name].make(X.shape[1], **settings).fit(X).decision_scores_


def suggested(X: Floats) -> Floats:
    settings = AutoChristoffel().fit(X).suggestion_
    return method(settings.pop("method"), X, **settings)


def accuracy(sets: Sets) -> None:
    """Seeded methods are averaged over ``SEEDS``."""

    def cells(X: Floats, y: Bools) -> list[float]:
        seeded = [[score(X, seed) for seed in SEEDS] for score in (auto, forest)]
        runs = [*seeded, [method("kic2", X)], [suggested(X)]]
        return [float(np.mean([average_precision_score(y, s) for s in run])) for run in runs]

    table = {name: cells(X, y) for name, (X, y) in sets.items()}
    table["mean"] = np.mean(list(table.values()), axis=0).tolist()
    header = ["set", "Auto", "Isolation Forest", "KIC2", "suggestion"]
    print_table(header, ([name, *(f"{v:.3f}" for v in row)] for name, row in table.items()))


def speed(sets: Sets) -> None:
    ratios = {}
    for name, (X, _) in sets.items():
        repeats = 3 if len(X) < 1_000 else 1
        ours, _ = timed(partial(auto, X, 0), repeats)
        theirs, _ = timed(partial(method, "rbf2", X), repeats)
        ratios[name] = ours / theirs
    print_table(["set", "Auto's time / rbf2's"], ratios.items())
    print(f"median {np.median(list(ratios.values())):.2f}, worst {max(ratios.values()):.2f}")


def leave_out(sets: Sets) -> None:
    """Score each set with the variant that is best on the others. Each changes one constant."""
    recipes = {"as shipped": Recipe()}
    for name, values in ALTERNATIVES.items():
        recipes |= {f"{name} = {value}": replace(Recipe(), **{name: value}) for value in values}

    def auprc(recipe: Recipe, X: Floats, y: Bools) -> float:
        model = AutoChristoffel()
        model._recipe = recipe
        return float(average_precision_score(y, model.fit(X).decision_scores_))

    table = np.array([[auprc(r, *data) for data in sets.values()] for r in recipes.values()])
    means = (f"{mean:.3f}" for mean in table.mean(axis=1))
    print_table(["variant", "mean AUPRC"], zip(recipes, means, strict=True))
    chosen = (table.sum(axis=1, keepdims=True) - table).argmax(axis=0)
    print(f"Chosen without the set that is scored: {table[chosen, range(len(sets))].mean():.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="the folder of practice sets")
    parser.add_argument("--part", choices=["practice", "paper", "time", "leave-out"])
    args = parser.parse_args()
    warnings.simplefilter("ignore", KicvizWarning)
    practice = practice_sets(args.folder)
    parts: dict[str, Callable[[], None]] = {
        "practice": lambda: accuracy(practice),
        "paper": lambda: accuracy(paper_sets()),
        "time": lambda: speed(practice | {f"paper's {k}": v for k, v in paper_sets().items()}),
        "leave-out": lambda: leave_out(practice),
    }
    print_machine()
    for name in [args.part] if args.part else parts:
        parts[name]()


if __name__ == "__main__":
    main()
