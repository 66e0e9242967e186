"""Explore's panels, made without the app."""

import numpy as np

from kicviz.data.dataset import Dataset
from kicviz.engine.maps import Map
from kicviz.engine.panels import Fit, Panel
from kicviz.engine.scene import Scene
from kicviz.scoring.methods import METHODS

SLIDERS = {"degree": 2, "sigma": 0.5, "C": 500.0, "keep": 1.0}


def normal(n, p, seed=0):
    return np.random.default_rng(seed).normal(size=(n, p))


def scene_at(points):
    """A scene whose rows are the points of its map."""
    dataset = Dataset("points", "Points", points, ("x", "y"), scaling="none")
    return Scene(dataset, Map(points, "made up"), on_map=True)


def fits_on(dataset, methods, *, points=None, **sliders):
    """Score all features, or the map ``points``."""
    plane = Map(normal(len(dataset.X), 2, seed=9) if points is None else points, "made up")
    scene = Scene(dataset, plane, on_map=points is not None)
    return [Fit(scene, Panel(METHODS[name]), SLIDERS | sliders) for name in methods]


def fits_of(X, methods, *, points=None, degree=2, **fields):
    """``fields`` go to the data set."""
    fields.setdefault("feature_names", tuple(f"f{j}" for j in range(X.shape[1])))
    return fits_on(Dataset("test", "Test", X, **fields), methods, points=points, degree=degree)
