"""Results of the explorer, made without the app."""

import numpy as np

from kicviz.data.dataset import Dataset
from kicviz.data.scaling import scale
from kicviz.engine.ranking import rank
from kicviz.engine.result import Result, Scored
from kicviz.scoring.methods import METHODS


def normal(n, p, seed=0):
    return np.random.default_rng(seed).normal(size=(n, p))


def result_of(X, methods, *, points=None, degree=None, **fields):
    """Score all features, or the map ``points``. ``fields`` go to the data set."""
    fields.setdefault("feature_names", tuple(f"f{j}" for j in range(X.shape[1])))
    dataset = Dataset("test", "Test", X, **fields)
    on_map = points is not None
    scored = points if on_map else scale(X, dataset.scaling)
    panels = []
    for name in methods:
        method = METHODS[name]
        model = method.make(scored.shape[1], degree=degree).fit(scored)
        ranking = rank(model.decision_scores_, scored)
        panels.append(Scored(name, method.label, method, {}, lambda model=model: model, ranking))
    names = ("map x", "map y") if on_map else dataset.feature_names
    return Result(
        dataset, on_map, scored, np.arange(len(X)), names, tuple(panels), 5, np.array([7])
    )
