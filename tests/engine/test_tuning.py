import numpy as np
import pytest
from scipy.stats import rankdata
from sklearn.metrics import average_precision_score

from benchmarks.common import textbook
from kicviz import load_dataset
from kicviz.engine import tuning
from kicviz.engine.maps import MapSettings, make_map
from kicviz.engine.ranking import rank
from kicviz.engine.scene import Scene
from kicviz.engine.tuning import CS, Sweep


def scene_of(name, on_map):
    dataset = load_dataset(name)
    return Scene(dataset, make_map(dataset, MapSettings("pca")), on_map)


def ranks(scores):
    return rankdata(-scores, axis=-1)


def made_up(scores, void=None, halves=()):
    void = np.full(scores.shape[:2], "") if void is None else void
    return Sweep("sigma", (), np.arange(scores.shape[2]), scores, ranks(scores), None, void, halves)


def test_cells_hold_the_textbook_scores_and_surfaces():
    scene = scene_of("ring", on_map=True)
    result = tuning.sweep(scene, tuning.swept_indices(scene), "degree")
    grid = scene.home.grid(tuning.THUMBNAIL_GRID)
    scores, surface = textbook(scene.X, grid, degree=3, C=50)
    cell = CS.index(50), result.values.index(3)
    np.testing.assert_allclose(result.scores[cell], scores, rtol=1e-6)
    np.testing.assert_allclose(result.surfaces[cell], surface, rtol=1e-6)
    expected = average_precision_score(scene.is_outlier, scores)
    assert tuning.auprcs(result, scene.is_outlier)[cell] == pytest.approx(expected)


def test_on_all_features_sigma_is_a_multiple_of_root_p_and_a_tiny_one_is_void(monkeypatch):
    calls, c_path = [], tuning.c_path
    monkeypatch.setattr(tuning, "c_path", lambda *a, **k: calls.append(1) or c_path(*a, **k))
    scene = scene_of("wine", on_map=False)
    result = tuning.sweep(scene, tuning.swept_indices(scene), "sigma")
    assert len(calls) == len(result.values)
    expected = textbook(scene.X, sigma=np.sqrt(13) / 2)[0]
    np.testing.assert_allclose(
        result.scores[CS.index(500), result.values.index(0.5)], expected, 1e-4
    )
    assert all("no signal" in reason for reason in result.void[:, 0])
    assert not any(result.void[:, -1])


def test_tied_rows_are_ranked_as_in_explore_whatever_their_order():
    points = np.repeat(np.random.default_rng(0).normal(size=(20, 2)), 3, axis=0)
    points = np.vstack([points, -points])  # Mirror images have the same score, to rounding.
    tops = []
    for rows in points, points[::-1]:
        scene = scene_of("ring", on_map=True).of_points(rows)
        result = tuning.sweep(scene, tuning.swept_indices(scene), "degree")
        assert (result.ranks[2, 1] == rank(result.scores[2, 1], rows).ranks).all()
        tops.append(rows[result.ranks[2, 1] <= 3])
    np.testing.assert_array_equal(*tops)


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
