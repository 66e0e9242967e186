"""Rough fits, against the textbook solver."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.common import textbook
from kicviz.data.dataset import Dataset
from kicviz.engine import jobs, previews
from kicviz.engine.maps import Map, pair_map
from kicviz.engine.panels import Fit, Panel
from kicviz.engine.previews import Preview, preview
from kicviz.engine.relief import relief
from kicviz.engine.scene import Scene
from kicviz.scoring.methods import METHODS
from kicviz.scoring.plane.sketch import Sketch
from kicviz.view.frames import frame, idle

TOP = 40


def scene_of(X):
    dataset = Dataset("rows", "Rows", X, tuple(f"c{i}" for i in range(X.shape[1])), scaling="none")
    return Scene(dataset, Map(X[:, :2], "as it is"), on_map=X.shape[1] == 2)


def clusters(p, n=1_200):
    rng = np.random.default_rng(p)
    return rng.normal(size=(4, p))[rng.integers(4, size=n)] + 0.3 * rng.standard_t(8, (n, p))


def fit_of(X, method="rbf", **sliders):
    sliders = {"sigma": 0.3, "C": 500.0, "degree": 2, "keep": 1.0, "k": TOP} | sliders
    return Fit(scene_of(X), Panel(METHODS[method]), sliders)


def shared(rough, scores):
    return len(np.intersect1d(rough.outcome.ranking.order[:TOP], np.argsort(-scores)[:TOP])) / TOP


@pytest.mark.parametrize(
    ("sigma", "C"), [(0.14, 500), (0.3, 1), (0.3, 1e4), (1.5, 500), (0.21, 170), (0.04, 170)]
)
def test_a_preview_of_the_map_is_close_to_the_exact_picture(sigma, C):
    X = clusters(2)
    rough = preview(fit_of(X, sigma=sigma, C=C))
    view = rough.scene.home
    scores, surface = textbook(X, view.grid(30), sigma=sigma, C=C)
    assert isinstance(rough, Preview)
    assert shared(rough, scores) >= 0.8
    assert np.median(np.abs(np.log(rough.outcome.ranking.scores / scores))) < 0.1
    assert np.quantile(np.abs(rough.surface(view, 30).ravel() - np.log10(surface)), 0.95) < 0.1


@pytest.mark.parametrize(
    ("own", "stops"),
    [({"sigma": 0.2}, (0.18, 0.22)), ({"C": 150.0}, (100.0, 200.0))],
    ids=["sigma", "C"],
)
def test_a_preview_between_knots_is_closest_to_a_rough_fit_at_its_own_stop(own, stops):
    X, ((name, value),) = clusters(2), own.items()
    rough = preview(fit_of(X, **own))
    assert len(rough.blend) > 1

    def error(value):
        settings = {"sigma": 0.3, "C": 500.0, name: value}
        scores = Sketch(X, settings["sigma"]).fit(settings["C"])
        return np.median(np.abs(np.log(rough.outcome.ranking.scores / scores)))

    assert error(value) < min(map(error, stops))


def test_a_drag_of_c_fits_once_for_each_power_of_ten(monkeypatch):
    fitted, real = [], previews.rough_scores
    monkeypatch.setattr(
        previews, "rough_scores", lambda X, _, C, **k: fitted.append(C) or real(X, _, C, **k)
    )
    scene = scene_of(clusters(20))
    for C in (70, 100, 150, 200, 300, 500, 700, 1000, 1500):
        assert frame(scene, {"panel": "rbf", "C": str(C), "preview": "rough"})["rough"]
    assert fitted == [50, 500, 5000]


def test_a_rest_prepares_the_first_step_of_any_drag_and_starts_no_exact_fit(monkeypatch):
    scene, at = scene_of(clusters(20)), {"sigma": "0.5", "C": "500"}
    monkeypatch.setattr(Fit, "_fit", lambda _: pytest.fail("an exact fit"))
    idle(scene_of(clusters(20, n=100)), at)  # Its previews would be exact fits.
    idle(scene, at | {"panels": "ic,rbf"})
    monkeypatch.setattr(previews, "rough_scores", lambda *_, **__: pytest.fail("a rough fit"))
    for step in ({"sigma": "0.45"}, {"sigma": "0.55"}, {"C": "300"}, {"C": "700"}):
        assert frame(scene, at | step | {"panel": "rbf", "preview": "rough"})["rough"]


@pytest.mark.parametrize("method", ["rbf", "kic"])
@pytest.mark.parametrize("copies", [0, 600])
def test_a_preview_on_all_features_finds_the_exact_top(method, copies):
    X = clusters(20)
    X[:copies] = X[0]
    rough = preview(fit := fit_of(X, method))
    scores, _ = textbook(X, sigma=fit.settings.get("sigma"))
    assert isinstance(rough, Preview)
    assert shared(rough, scores) >= 0.8
    assert rough.outcome.ranking.cut(TOP) == pytest.approx(np.sort(scores)[-TOP], rel=0.3)


@pytest.mark.parametrize("p", [2, 20])
def test_a_preview_filters_as_the_exact_fit_does(p):
    X = clusters(p)
    rough = preview(fit := fit_of(X, keep=0.7, sigma=0.5))
    sigma = fit.settings["sigma"]
    kept = np.argsort(textbook(X, sigma=sigma)[0])[: int(0.7 * len(X))]
    _, scores = textbook(X[kept], X, sigma=sigma)
    assert shared(rough, scores) >= (0.8 if p == 2 else 0.6)  # Middling scores are the roughest.
    assert rough.outcome.ranking.cut(TOP) == pytest.approx(np.sort(scores)[-TOP], rel=0.5)


def test_a_preview_on_two_columns_draws_the_fit_without_its_own_top():
    fit = fit_of(clusters(20))
    scene = replace(fit.scene, map=pair_map(fit.scene.dataset, "c0", "c1"))
    rough = preview(Fit(scene, fit.panel, fit.sliders))
    ordinary = np.delete(scene.map.points, rough.outcome.ranking.order[:TOP], axis=0)
    units = ordinary.std(axis=0)
    _, expected = textbook(ordinary / units, scene.home.grid(30) / units, sigma=0.5, C=5)
    levels = relief(rough, TOP).surface(scene.home, 30).ravel()
    assert isinstance(rough, Preview)
    assert np.abs(levels - np.log10(expected)).max() < 0.1


@pytest.mark.parametrize("far", [1e3, 1e30])
def test_a_far_point_comes_first_or_is_left_to_the_exact_fit(far):
    X = clusters(2)
    X[7] = far
    rough = preview(fit_of(X))
    assert isinstance(rough, Preview) == (far == 1e3)
    assert 7 in rough.outcome.ranking.order[:3]


@pytest.mark.parametrize("p", [2, 20])
def test_only_a_rough_request_gets_a_rough_frame_and_it_leaves_no_trace(p):
    X, query = clusters(p), {"panel": "rbf", "sigma": "0.33"}
    scene = scene_of(X)
    rough = frame(scene, query | {"preview": "rough"})
    exact = frame(scene, query)
    assert (rough["rough"], exact["rough"]) == (True, False)
    assert rough["caption"] == exact["caption"]
    assert exact == frame(scene_of(X), query)
    for kind in ("", "rough"):  # The exact fit is at hand.
        assert frame(scene, query | {"preview": kind})["leaders"] == exact["leaders"]
    assert not frame(scene_of(X), query | {"preview": ""})["rough"]


@pytest.mark.parametrize(("p", "panel"), [(2, "rbf"), (2, "kic"), (20, "rbf")])
def test_a_preview_does_not_wait_for_exact_fits(p, panel, monkeypatch):
    for lane in (jobs.SMALL, jobs.LARGE):
        monkeypatch.setattr(lane, "width", 0)
    scene, frames = scene_of(clusters(p)), []
    query = {"panel": panel, "preview": "rough"}
    asking = threading.Thread(target=lambda: frames.append(frame(scene, query)), daemon=True)
    asking.start()
    asking.join(60)
    assert frames
