"""Compute the benchmark's cells, and keep the finished ones."""

from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import numpy as np

import kicviz
from kicviz.arrays import fingerprint
from kicviz.data.cache import Arrays, cached_arrays
from kicviz.data.catalogue import find_entry
from kicviz.data.dataset import Dataset
from kicviz.data.scaling import scale
from kicviz.engine.evaluation import auprc, precision_curve
from kicviz.errors import KicvizError
from kicviz.notes import kind_of
from kicviz.paper.cell import Cell
from kicviz.paper.files import from_json, to_json
from kicviz.paper.published import PAPER_METHODS, PAPER_TRIALS
from kicviz.scoring.base import Scorer
from kicviz.scoring.ic import InverseChristoffel
from kicviz.scoring.methods import METHODS, Method

# The sets' labels mark unusual rows, so a method that looks for wrong values has no place here.
_OF_ROWS = [name for name, method in METHODS.items() if not method.by_evidence]
ALL_METHODS = tuple(dict.fromkeys([*PAPER_METHODS, *_OF_ROWS]))

# The methods that the paper did not run are averages already, and vary little with their seed.
OTHER_TRIALS = 5

_CODE = (
    "arrays.py",
    "scoring/**/*.py",
    "data/*.py",
    "engine/evaluation.py",
    "paper/*.py",
)


def code_version(package: Path = Path(kicviz.__file__).parent) -> str:
    """A hash of the code that decides a cell, and of the versions of the libraries under it."""
    sources = (path.read_bytes() for pattern in _CODE for path in sorted(package.glob(pattern)))
    return fingerprint(*sources, *map(version, ("kicviz", "numpy", "scipy", "scikit-learn")))


# Taken on import, so that it describes the code that runs even if the files change later.
CODE_VERSION = code_version()


def count_trials(method: Method, asked: int | None = None) -> int:
    """How many fits make a cell: one, unless the method is random."""
    if "random_state" not in method.settings:
        return 1
    return asked or (PAPER_TRIALS if method.name in PAPER_METHODS else OTHER_TRIALS)


def compute_cell(
    data: Dataset, method: Method, trials: int, on_trial: Callable[[], object] = lambda: None
) -> Cell:
    """Standardise ``data``, fit ``method`` with the seeds 0, 1, … and average the results.

    Raises ``KicvizError`` if the method refuses the data.
    """
    labels = data.is_outlier
    if labels is None:
        raise KicvizError(f"{data.title} has no outlier labels.")
    X = scale(data.X, "standard")
    areas, curves = [], []
    notes: dict[str, None] = {}
    for seed in range(trials):
        model = method.make(X.shape[1], random_state=seed).fit(X)
        areas.append(auprc(labels, model.decision_scores_))
        curves.append(precision_curve(labels, model.decision_scores_))
        notes |= dict.fromkeys(model.notes_)
        on_trial()
    singular = _singular(model)
    return Cell(
        data.name,
        method.name,
        auprc=round(float(np.mean(areas)), 6),
        std=round(float(np.std(areas, ddof=1)), 6) if trials > 1 else None,
        trials=trials,
        curve=tuple(np.mean(curves, axis=0).round(3).tolist()),
        chance=round(float(labels.mean()), 6),
        caveat=find_entry(data.name).caveat or singular,
        notes=tuple(note for note in notes if kind_of(note) != "singular"),
    )


def run_cell(
    data: Dataset,
    method: Method,
    trials: int,
    on_trial: Callable[[], object] = lambda: None,
    reuse: bool = True,
) -> Cell:
    """``compute_cell``, or the cell kept from a run with the same code, data and settings.

    A refusal becomes a cell without a result. It is not kept, since it may depend on free memory.
    """

    def compute() -> Arrays:
        return {"cell": np.array(to_json([compute_cell(data, method, trials, on_trial)]))}

    settings = method.make(data.X.shape[1]).get_params()
    key = fingerprint(
        CODE_VERSION, data.name, data.X, data.is_outlier, method.name, settings, trials
    )
    try:
        kept = cached_arrays("benchmark", key, compute) if reuse else compute()
    except KicvizError as refusal:
        return Cell(data.name, method.name, notes=(str(refusal),))
    return from_json(kept["cell"].item())[0]


def _singular(model: Scorer) -> str:
    if not isinstance(model, InverseChristoffel) or model.rank_ == model.n_monomials_:
        return ""
    n = len(model.decision_scores_)
    tied = np.isclose(model.decision_scores_, n, rtol=1e-6, atol=0).sum()
    return (
        f"Not comparable with the paper: the moment matrix is singular (rank {model.rank_:,} of "
        f"{model.n_monomials_:,}), so IC is undefined. With the pseudo-inverse, {tied:,} of the "
        f"{n:,} rows tie at the highest possible score."
    )
