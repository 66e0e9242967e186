"""The table of methods that the app, the command line and the benchmark all read."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from kicviz.errors import KicvizError
from kicviz.records import Kind
from kicviz.scoring.auto import AutoChristoffel
from kicviz.scoring.base import Scorer
from kicviz.scoring.baselines.distance import KNN, KSP, KSP2
from kicviz.scoring.baselines.influence import INF
from kicviz.scoring.baselines.wrapped import LOF, IForest
from kicviz.scoring.cells import CellChristoffel
from kicviz.scoring.ic import InverseChristoffel
from kicviz.scoring.kic import KernelInverseChristoffel
from kicviz.scoring.parameters import PARAMETERS


@dataclass(frozen=True)
class Method:
    """One way to score rows.

    ``build`` makes the estimator, at the paper's settings, for data with p features. A method with
    ``takes`` is a ``RecordScorer``: it sees blanks as they are, and columns of these kinds even if
    they are not features. The others see the features, filled in and scaled. A fit of a
    method that ``keeps_rows`` holds all of them, and any other a sample at most.
    """

    name: str
    label: str
    summary: str
    build: Callable[[int], Scorer]
    takes: tuple[Kind, ...] = ()
    keeps_rows: bool = False

    @property
    def settings(self) -> tuple[str, ...]:
        """The estimator's parameters that a person may change."""
        return tuple(name for name, row in PARAMETERS.items() if self.name in row.methods)

    @property
    def by_evidence(self) -> bool:
        """Whether it decides for itself how many rows to flag."""
        return "strictness" in self.settings

    def make(self, p: int, **settings: Any) -> Scorer:
        """Build the estimator, with those of ``settings`` that it has and that are not None."""
        used = {k: v for k, v in settings.items() if k in self.settings and v is not None}
        return self.build(p).set_params(**used)


METHODS = {
    method.name: method
    for method in (
        Method(
            "ic",
            "IC",
            "Inverse Christoffel function: a polynomial that is small only where the data is.",
            lambda p: InverseChristoffel(),
        ),
        Method(
            "kic",
            "KIC",
            "Kernel IC: a regularised form of IC that also works with many features.",
            lambda p: KernelInverseChristoffel(),
            keeps_rows=True,
        ),
        Method(
            "kic2",
            "KIC2",
            "KIC, fitted again on the 70% of rows that scored lowest.",
            lambda p: KernelInverseChristoffel(keep=0.7),
            keeps_rows=True,
        ),
        Method(
            "rbf",
            "KIC-RBF",
            "KIC with a Gaussian kernel, which can follow separate clusters.",
            lambda p: KernelInverseChristoffel(kernel="rbf"),
            keeps_rows=True,
        ),
        Method(
            "rbf2",
            "KIC-RBF2",
            "KIC-RBF, fitted again on the 70% of rows that scored lowest.",
            lambda p: KernelInverseChristoffel(kernel="rbf", sigma=math.sqrt(p) / 4, keep=0.7),
            keeps_rows=True,
        ),
        Method(
            "auto",
            "Auto",
            "Christoffel scores chosen and combined without labels, with nothing to set.",
            lambda p: AutoChristoffel(),
            takes=("category",),
        ),
        Method(
            "cells",
            "Cells",
            "Finds wrong values: each cell is scored given the rest of its row.",
            lambda p: CellChristoffel(),
            takes=("category", "date"),
        ),
        Method(
            "knn",
            "KNN",
            "The distance to the 5th nearest row.",
            lambda p: KNN(),
            keeps_rows=True,
        ),
        Method(
            "ksp",
            "KSP",
            "The distance to the nearest of 20 rows drawn at random.",
            lambda p: KSP(),
        ),
        Method(
            "ksp2",
            "KSP2",
            "KSP, with its 20 rows drawn again from the half that scored lowest.",
            lambda p: KSP2(),
        ),
        Method(
            "inf",
            "INF",
            "A bound on how much a row can influence a k-means clustering.",
            lambda p: INF(),
        ),
        Method(
            "iforest",
            "Isolation Forest",
            "How few random splits it takes to isolate a row.",
            lambda p: IForest(),
        ),
        Method(
            "lof",
            "LOF",
            "Local outlier factor: how much sparser a row's neighbourhood is than its neighbours'.",
            lambda p: LOF(),
            keeps_rows=True,
        ),
    )
}


def find_method(name: str) -> Method:
    """Look a method up by name."""
    if name not in METHODS:
        raise KicvizError(f"Unknown method {name!r}. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
