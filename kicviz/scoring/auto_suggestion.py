"""Choose the single KIC whose ranking is most like a given one."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.errors import KicvizError
from kicviz.scoring.auto_fit import evenly
from kicviz.scoring.kernels import Gaussian, Kernel, Polynomial
from kicviz.scoring.ordering import order_by_score
from kicviz.scoring.signal import no_signal
from kicviz.scoring.solvers.choice import fit_solver
from kicviz.scoring.solvers.interface import regulariser_for

Settings = dict[str, Any]

_MOST_ROWS = 500
_CS = (100.0, 10.0, 1.0, 0.1)
_KEEPS = (0.8, 0.5)
_WIDTHS = (0.125, 0.18, 0.25, 0.5, 1.0)  # Multiples of √p, if the rows are standardised.
_TOP = 0.1


def suggest(sample: Floats, target: Floats, n: int) -> Settings:
    """The settings for ``n`` rows that best reproduce the scores ``target`` on their sample."""
    rows = evenly(np.arange(len(sample)), _MOST_ROWS)
    X = sample[rows]
    if X.shape[1] > len(X):
        # A rotation into fewer columns changes neither kernel.
        X = np.asarray(np.linalg.qr(X.T, mode="r")).T
    wanted = order_by_score(target[rows], sample[rows])
    best, choice = -1.0, {"method": "kic", "degree": 1, "C": 500.0, "keep": 1.0}
    for settings, scores in _candidates(X):
        agreement = overlap(wanted, order_by_score(scores, sample[rows]))
        if agreement > best:
            best, choice = agreement, settings
            # C acts through ρ/n, which falls as 1/√n: more rows need a smaller C to match.
            choice["C"] = max(float(f"{settings['C'] * math.sqrt(len(X) / n):.1g}"), 0.01)
    return choice


def overlap(first: Ints, second: Ints) -> float:
    """The share of the top k that two ascending orders agree on, averaged up to the top 10%."""
    n = len(first)
    depth = n - np.minimum(np.argsort(first), np.argsort(second))
    ks = np.arange(1, max(2, math.ceil(_TOP * n)) + 1)
    return float(np.mean(np.searchsorted(np.sort(depth), ks, side="right") / ks))


def _candidates(X: Floats) -> Iterator[tuple[Settings, Floats]]:
    """Each setting that gives a signal, with its scores. Ties go to those that come first."""
    with np.errstate(over="ignore"):
        spread = math.sqrt(X.var(axis=0).sum())
    families: list[tuple[Settings, Kernel]] = [
        ({"method": "kic", "degree": degree}, Polynomial(degree)) for degree in (2, 1)
    ]
    for width in _WIDTHS[::-1] if 0 < spread < math.inf else ():
        sigma = float(f"{width * spread:.2g}")
        families.append(({"method": "rbf", "sigma": sigma}, Gaussian.suited_to(X, sigma)))
    for family, kernel in families:
        for C in _CS:
            # Rows that were not scaled may overflow a polynomial. The other candidates still stand.
            with suppress(KicvizError), np.errstate(all="ignore"):
                for keep, scores in _filtered(X, kernel, C):
                    yield {**family, "C": C, "keep": keep}, scores


def _filtered(X: Floats, kernel: Kernel, C: float) -> Iterator[tuple[float, Floats]]:
    n = len(X)
    solver = fit_solver("auto", X, kernel, regulariser_for(n, C), 0)
    scores = solver.training_phi * (n / solver.rho)
    if no_signal(scores, solver.rho, getattr(kernel, "sigma", None)):
        return
    yield 1.0, scores
    order = order_by_score(scores, X)
    for keep in _KEEPS:
        kept = order[: int(keep * n)]
        if len(kept) >= 2:
            yield keep, fit_solver("auto", X[kept], kernel, regulariser_for(len(kept), C), 0).phi(X)
