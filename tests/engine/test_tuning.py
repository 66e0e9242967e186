import threading

import numpy as np
import pytest
from scipy.stats import rankdata
from sklearn.metrics import average_precision_score

from benchmarks.common import textbook
from kicviz import load_dataset
from kicviz.engine import sweeping, tuning
from kicviz.engine.maps import MapSettings, make_map
from kicviz.engine.ranking import rank
from kicviz.engine.scene import Scene
from kicviz.engine.sweeping import CS, THUMBNAIL_GRID, Plan
from kicviz.engine.tuning import Sweep
from kicviz.scoring import refits
from tests.engine.fits import normal, scene_at


def scene_of(name, on_map):
    dataset = load_dataset(name)
    return Scene(dataset, make_map(dataset, MapSettings("pca")), on_map)


def ranks(scores):
    return rankdata(-scores, axis=-1)


def made_up(scores, void=None, halves=()):
    void = np.full(scores.shape[:2], "") if void is None else void
    return Sweep(scores, ranks(scores), void, halves)


def swept(scene, setting, *wanted, keep=1):
    plan = Plan.holding(scene, setting, wanted, keep)
    with plan.under_way() as work:
        assert not work.goes_on(120)
    return plan, plan.result()


def test_cells_hold_the_textbook_scores_and_surfaces():
    scene = scene_of("ring", on_map=True)
    plan, result = swept(scene, "degree")
    grid = scene.home.grid(THUMBNAIL_GRID)
    scores, surface = textbook(scene.X, grid, degree=3, C=50)
    cell = CS.index(50), plan.values.index(3)
    np.testing.assert_allclose(result.scores[cell], scores, rtol=1e-6)
    np.testing.assert_allclose(plan.known()[cell].surface, surface, rtol=1e-6)
    expected = average_precision_score(scene.is_outlier, scores)
    assert tuning.auprcs(result, scene.is_outlier)[cell] == pytest.approx(expected)


def test_on_all_features_sigma_is_a_multiple_of_root_p_and_a_tiny_one_is_void(monkeypatch):
    calls, c_path = [], refits.c_path
    monkeypatch.setattr(refits, "c_path", lambda *a, **k: calls.append(1) or c_path(*a, **k))
    scene = scene_of("wine", on_map=False)
    plan, result = swept(scene, "sigma")
    assert len(calls) == len(plan.values) * (1 + len(result.halves))
    expected = textbook(scene.X, sigma=np.sqrt(13) / 2)[0]
    np.testing.assert_allclose(result.scores[CS.index(500), plan.values.index(0.5)], expected, 1e-4)
    assert all("no signal" in reason for reason in result.void[:, 0])
    assert not any(result.void[:, -1])


def test_tied_rows_are_ranked_as_in_explore_whatever_their_order():
    points = np.repeat(np.random.default_rng(0).normal(size=(20, 2)), 3, axis=0)
    points = np.vstack([points, -points])  # Mirror images have the same score, to rounding.
    tops = []
    for rows in points, points[::-1]:
        scene = scene_at(rows)
        _, result = swept(scene, "degree")
        assert (result.ranks[2, 1] == rank(result.scores[2, 1], rows).ranks).all()
        tops.append(rows[result.ranks[2, 1] <= 3])
    np.testing.assert_array_equal(*tops)


def test_wanted_settings_get_cells_of_their_own_and_filtering_fits_the_lowest_rows_again():
    scene, wanted = scene_of("ring", on_map=True), {"C": 20.0, "sigma": 0.22}
    plan, result = swept(scene, "sigma", wanted, keep=0.7)
    assert result.scores.shape[:2] == (7, 8)
    first = textbook(scene.X, sigma=0.22, C=20)[0]
    kept = scene.X[np.argsort(first)[: len(first) * 7 // 10]]
    expected = textbook(kept, scene.X, sigma=0.22, C=20)[1]
    np.testing.assert_allclose(result.scores[plan.place_of(wanted)], expected, rtol=1e-4)


def test_cells_can_be_had_before_the_sweep_ends_and_a_stopped_one_resumes(monkeypatch):
    go_on, fits = threading.Event(), refits.refits

    def slowly(*given, **named):
        for fit in fits(*given, **named):
            yield fit
            assert go_on.wait(60)

    monkeypatch.setattr(sweeping, "refits", slowly)
    scene = scene_of("ring", on_map=True)
    plan = Plan.holding(scene, "degree")
    with plan.under_way() as work:
        while not plan.known():
            assert work.goes_on()
        assert plan.result() is None
        assert 0 < plan.fraction_done() < 0.1
        place, cell = plan.known().popitem()
    go_on.set()
    assert swept(scene, "degree")[0].known()[place] is cell


@pytest.mark.parametrize(
    ("p", "sigma", "solver"),
    [(2, 0.03, "band"), (2, 0.15, "band"), (2, 0.04, "plane"), (2, 1.0, "path"), (6, 1.0, "gram")],
)
def test_every_route_gives_the_textbook_scores(monkeypatch, p, sigma, solver):
    if solver == "plane":
        monkeypatch.setattr(refits, "_WIDE_BAND", 0)
    X, Z, Cs = normal(700, p), normal(300, p, seed=1), (0.01, 500, 5e4)
    X[:2], X[2], Z[:130, 0] = X[3], 30, np.linspace(-60, 40, 130)
    for C, fit in zip(Cs, refits.refits(X, Cs, kernel="rbf", sigma=sigma, Z=Z), strict=True):
        scores, at = textbook(X, Z, sigma=sigma, C=C)
        assert fit.solver == solver
        np.testing.assert_allclose(fit.scores, scores, rtol=1e-4)
        np.testing.assert_allclose(fit.at, at, rtol=1e-4)


def test_on_noise_the_best_cell_flatters_and_the_held_out_figure_does_not():
    rng = np.random.default_rng(0)
    labels, gaps = np.arange(300) < 60, []
    for _ in range(3):
        result = made_up(rng.random((4, 5, 300)))
        choice = tuning.choose(result, labels)
        cells = tuning.auprcs(result, labels)
        gaps.append((cells[choice.cell] - cells.mean(), choice.held_out - cells.mean()))
    flattery, held_out = np.mean(gaps, axis=0)
    assert flattery > 0.04
    assert abs(held_out) < 0.02


def test_a_truly_good_cell_holds_up_and_a_void_one_is_never_chosen():
    labels = np.arange(100) < 20
    scores = np.random.default_rng(0).random((1, 3, 100))
    scores[0, :2] += labels
    choice = tuning.choose(made_up(scores, np.array([["no signal", "", ""]])), labels)
    assert (choice.cell, choice.held_out) == ((0, 1), 1)


def test_stability_across_settings_by_hand():
    # The top twos are {0, 1}, {1, 2} and {1, 2}.
    scores = np.array([[[9.0, 8, 1, 0], [1, 8, 9, 0], [0, 9, 8, 1]]])
    assert tuning.stability_across_settings(made_up(scores), 2).tolist() == [[0.5, 0.75, 1]]


def test_stability_under_resampling_by_hand():
    scores = np.tile(np.arange(8.0), (1, 2, 1))
    alone = np.array([[[0.0, 1, 2, 3], [3, 0, 1, 2]]])
    result = made_up(scores, halves=[(np.array([0, 2, 4, 6]), ranks(alone))])
    assert tuning.stability_under_resampling(result, 4).tolist() == [[1, 0.5]]
