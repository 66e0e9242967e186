"""The small data sets that the lessons are told on, and the polynomial of the first one."""

from functools import cache

import numpy as np
from numpy.polynomial.legendre import legvander

from kicviz.arrays import Floats
from kicviz.data.catalogue import load_dataset
from kicviz.data.dataset import Dataset
from kicviz.data.scaling import scale
from kicviz.engine.maps import Map
from kicviz.engine.scene import Scene

CLUMP_ROWS = 20


@cache
def line_points() -> Floats:
    """(50, 1) standardised points in two groups."""
    rng = np.random.default_rng(0)
    return scale(np.r_[rng.normal(-1.0, 0.3, 30), rng.normal(1.3, 0.24, 20)][:, None])


def smallest_polynomial(points: Floats, degree: int, x: float, at: Floats) -> Floats:
    """P(t) = v(t)ᵀ M⁻¹ v(x) / q(x) for each t in ``at``.

    Of the polynomials that are 1 at ``x``, it has the least mean square on ``points``.
    """
    root = np.linalg.qr(legvander(points, degree)).R  # M = rootᵀ root / n, in this basis.
    white = np.linalg.solve(root.T, legvander(np.append(at, x), degree).T)
    products = white[:, -1] @ white
    return products[:-1] / products[-1]


@cache
def shape_scene(name: str, *, every: int = 1, planted: bool = True) -> Scene:
    """A shape of the catalogue, thinned to one point in ``every``, with its outliers or without."""
    shape = load_dataset(name)
    points = shape.X if planted else shape.X[shape.classes != "planted"]
    return _scene(f"{name} {every} {planted}", points[::every])


@cache
def clump_scene() -> Scene:
    """A cloud, and then a tight clump of outliers well away from it."""
    rng = np.random.default_rng(0)
    cloud = rng.normal(0, (1.0, 0.7), (280, 2))
    clump = rng.normal((4.2, 2.8), 0.07, (CLUMP_ROWS, 2))
    return _scene("clump", np.vstack([cloud, clump]))


def _scene(name: str, points: Floats) -> Scene:
    dataset = Dataset(name, name, points, ("x", "y"), scaling="map")
    plane = Map(scale(points, "map"), "shown as it is")
    return Scene(dataset, plane, on_map=True, key=f"lesson {name}")
