"""The table of methods that the app, the command line and the benchmark all read."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from kicviz.errors import KicvizError
from kicviz.scoring.auto import AutoChristoffel
from kicviz.scoring.base import Scorer
from kicviz.scoring.baselines.distance import KNN, KSP, KSP2
from kicviz.scoring.baselines.influence import INF
from kicviz.scoring.baselines.wrapped import LOF, IForest
from kicviz.scoring.ic import InverseChristoffel
from kicviz.scoring.kic import KernelInverseChristoffel


@dataclass(frozen=True)
class Method:
    """One way to score rows.

    ``build`` makes the estimator, at the paper's settings, for data with p features. ``settings``
    names the estimator's parameters that a person may change: any of ``degree``, ``C``, ``sigma``,
    ``keep`` and ``random_state``.
    """

    name: str
    label: str
    summary: str
    build: Callable[[int], Scorer]
    settings: tuple[str, ...] = ()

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
            ("degree",),
        ),
        Method(
            "kic",
            "KIC",
            "A regularised lower bound on IC that also works with many features.",
            lambda p: KernelInverseChristoffel(),
            ("degree", "C", "keep"),
        ),
        Method(
            "kic2",
            "KIC2",
            "KIC, fitted again on the 70% of rows that scored lowest.",
            lambda p: KernelInverseChristoffel(keep=0.7),
            ("degree", "C", "keep"),
        ),
        Method(
            "rbf",
            "KIC-RBF",
            "KIC with a Gaussian kernel, which can follow separate clusters.",
            lambda p: KernelInverseChristoffel(kernel="rbf"),
            ("sigma", "C", "keep"),
        ),
        Method(
            "rbf2",
            "KIC-RBF2",
            "KIC-RBF, fitted again on the 70% of rows that scored lowest.",
            lambda p: KernelInverseChristoffel(kernel="rbf", sigma=math.sqrt(p) / 4, keep=0.7),
            ("sigma", "C", "keep"),
        ),
        Method(
            "auto",
            "Auto",
            "Christoffel scores chosen and combined without labels, with nothing to set.",
            lambda p: AutoChristoffel(),
            ("random_state",),
        ),
        Method(
            "knn",
            "KNN",
            "The distance to the 5th nearest row.",
            lambda p: KNN(),
        ),
        Method(
            "ksp",
            "KSP",
            "The distance to the nearest of 20 rows drawn at random.",
            lambda p: KSP(),
            ("random_state",),
        ),
        Method(
            "ksp2",
            "KSP2",
            "KSP, with its 20 rows drawn again from the half that scored lowest.",
            lambda p: KSP2(),
            ("random_state",),
        ),
        Method(
            "inf",
            "INF",
            "A bound on how much a row can influence a k-means clustering.",
            lambda p: INF(),
            ("random_state",),
        ),
        Method(
            "iforest",
            "Isolation Forest",
            "How few random splits it takes to isolate a row.",
            lambda p: IForest(),
            ("random_state",),
        ),
        Method(
            "lof",
            "LOF",
            "Local outlier factor: how much sparser a row's neighbourhood is than its neighbours'.",
            lambda p: LOF(),
        ),
    )
}


def find_method(name: str) -> Method:
    """Look a method up by name."""
    if name not in METHODS:
        raise KicvizError(f"Unknown method {name!r}. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
