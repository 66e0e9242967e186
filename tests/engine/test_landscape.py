"""Level sets for rows that were scored on all features."""

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF

from kicviz.data.dataset import Dataset
from kicviz.engine.landscape import Exact, Smoothed, levels_by_rank
from kicviz.engine.maps import MapSettings, make_map, pair_map
from kicviz.engine.pairs import best_pairs, pair
from kicviz.engine.panels import Fit, Panel
from kicviz.engine.plane import View
from kicviz.engine.relief import relief
from kicviz.engine.scene import Scene
from kicviz.scoring.methods import METHODS

POINTS = np.random.default_rng(0).uniform(-1.7, 1.7, (1500, 2))
HOME = View.around(POINTS)


def smoothed(scores, k=50):
    marked = scores >= np.sort(scores)[-k]
    return Smoothed(POINTS, levels_by_rank(scores), marked, HOME), marked


def test_a_smoothed_landscape_follows_the_scores_and_encloses_the_ordinary_rows():
    scores = np.exp(POINTS[:, 0] - 0.3 * POINTS[:, 1])
    landscape, marked = smoothed(scores)
    assert landscape.outside[marked].mean() > 0.9
    assert landscape.outside[~marked].mean() <= 0.02
    zoomed = View(0.5, -0.4, 0.6)
    heights = zoomed.grid(30) @ [1, -0.3]
    assert np.corrcoef(landscape.surface(zoomed, 30).ravel(), heights)[0, 1] > 0.85
    assert landscape.surface(View(9, 9, 1), 2) == pytest.approx(landscape.span[1])


def test_the_line_does_not_merely_circle_marked_rows():
    landscape, marked = smoothed(np.random.default_rng(1).lognormal(size=len(POINTS)))
    assert landscape.outside[marked].mean() < 0.35


def test_an_exact_landscape_is_a_gaussian_process_on_the_unmarked_rows():
    points, marked = POINTS[:200], np.arange(200) < 20
    landscape = Exact(points, marked, np.array([1.0, 2.0]))
    rho = np.linalg.norm(RBF([0.5, 1])(points[20:])) / (5 * np.sqrt(180))
    process = GaussianProcessRegressor(RBF([0.5, 1]), alpha=rho, optimizer=None)
    spread = process.fit(points[20:], np.zeros(180)).predict(HOME.grid(9), return_std=True)[1]
    np.testing.assert_allclose(
        10 ** landscape.surface(HOME, 9).ravel(), 180 * spread**2 / rho, 1e-6
    )


def planted(p=30):
    """Rows 0-9 break the tie of c3 and c17; rows 10-14 are far out in c8."""
    X = np.random.default_rng(2).normal(size=(380, p))
    X[:, 17] = X[:, 3] + 0.1 * X[:, 17]
    X[:10, 3], X[:10, 17] = np.linspace(0.8, 1.3, 10), -1
    X[10:15, 8] += 9
    return Dataset("planted", "Planted", X, tuple(f"c{j}" for j in range(p)))


def test_the_best_pairs_together_expose_different_faults():
    data, top = planted(), np.arange(15)
    first, second, _ = best_pairs("planted", data, top)
    assert first == ("c3", "c17")
    assert "c8" in second
    exposed = [set(pair("planted", data, names, top).exposed) for names in (first, second)]
    assert exposed[0] >= set(range(10))
    assert exposed[1] >= set(range(10, 15))
    (alone,) = best_pairs("planted", data, top, count=1, rows=top[:1], column="c3")
    assert alone == ("c17", "c3")


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("k", [1, 15, 380])
def test_a_panel_counts_what_its_picture_shows(paired, k):
    data = planted(18)
    plane = pair_map(data, "c3", "c17") if paired else make_map(data, MapSettings("pca"))
    scene = Scene(data, plane, on_map=False)
    fit = Fit(scene, Panel(METHODS["ic"]), {"degree": 1})
    shown = relief(fit, k)
    picture = shown.surface(scene.home, shown.grid)
    levels = RegularGridInterpolator(scene.home.axes(shown.grid), picture.T)(plane.points)
    outside = levels[fit.outcome.ranking.order] > shown.cut
    assert shown.outside == pytest.approx(outside[:k].sum(), abs=paired)
    assert shown.strays <= 0.02
    assert shown.truth.startswith(f"{shown.outside} of the top {k} lie")


def test_other_axes_need_no_new_fit():
    data = planted(18)
    planes = (make_map(data, MapSettings("pca")), pair_map(data, "c0", "c1"))
    scenes = [Scene(data, plane, on_map=False, data_key="shared") for plane in planes]
    first, second = (Fit(scene, Panel(METHODS["knn"]), {}) for scene in scenes)
    assert first.detector() is second.detector()
    assert not np.allclose(first.outcome.leaders, second.outcome.leaders)


@pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")
@pytest.mark.parametrize("X", [np.eye(2), np.eye(3)[:, :1], np.c_[np.ones(9), np.arange(9.0)]])
def test_tiny_or_flat_tables_still_give_pictures(X):
    data = Dataset("tiny", "Tiny", X, ("a", "b")[: X.shape[1]])
    found = best_pairs(str(X), data, np.array([0]))
    assert found == [("a", "b")] * (X.shape[1] - 1)
    for names in found:
        assert np.isfinite(pair(str(X), data, names, np.array([0])).surface(HOME, 5)).all()
    scene = Scene(data, make_map(data, MapSettings()), on_map=False)
    shown = relief(Fit(scene, Panel(METHODS["kic"]), {"degree": 1, "C": 1.0, "keep": 1.0}), 1)
    assert np.isfinite(shown.surface(scene.home, 5)).all()
