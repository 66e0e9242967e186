import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.datasets import make_blobs
from sklearn.metrics import silhouette_score
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsClassifier

from kicviz import load_dataset
from kicviz.data.dataset import Dataset
from kicviz.engine import maps, scene
from kicviz.engine.embedding import embed
from kicviz.engine.maps import MapSettings, make_map, sample_rows
from kicviz.engine.plane import inside
from kicviz.engine.scene import Scene

X, GROUPS = make_blobs(60, 60, centers=3, random_state=0)


def dataset(rows=X, **fields):
    return Dataset("test", "Test", rows, tuple(map(str, range(rows.shape[1]))), **fields)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("KICVIZ_CACHE", str(tmp_path))
    return tmp_path


def test_tsne_separates_clusters_clamps_perplexity_reports_and_is_cached(cache):
    reports = []
    first = embed(X, progress=reports.append)
    assert silhouette_score(first.points, GROUPS) > 0.6
    assert "Perplexity is 19, not 30" in first.notes[0]
    assert reports == sorted(reports)
    assert (len(reports), reports[-1]) == (75, 1)

    again = embed(X.copy(), progress=lambda _: pytest.fail("computed again"))
    np.testing.assert_array_equal(again.points, first.points)
    assert again.notes == first.notes
    assert not np.allclose(embed(X, seed=1).points, first.points)


def test_pca_keeps_the_distances_of_flat_data():
    flat = X[:, :2] @ np.random.default_rng(0).normal(size=(2, 9))
    np.testing.assert_allclose(pdist(embed(flat, "pca").points), pdist(flat))


@pytest.mark.parametrize("rows", [X[:2], X[:5], np.ones((9, 4)), np.repeat(X[:2], 9, 0), X[:, :1]])
def test_tiny_or_degenerate_data_still_gets_a_map(rows):
    points = make_map(dataset(rows), MapSettings()).points
    assert points.shape == (len(rows), 2)
    assert np.isfinite(points).all()


def test_unscaled_data_in_huge_units_is_mapped():
    points = make_map(dataset(X * 1e100, scaling="none"), MapSettings()).points
    assert silhouette_score(points, GROUPS) > 0.6


def test_the_stored_map_belongs_to_its_images():
    mnist = load_dataset("mnist")
    assert cross_val_score(KNeighborsClassifier(), mnist.map, mnist.classes).mean() > 0.9


def test_a_persons_file_leaves_nothing_on_disk(cache):
    make_map(dataset(table=pd.DataFrame(X), private=True), MapSettings())
    assert not list(cache.iterdir())
    make_map(dataset(), MapSettings())
    assert list(cache.iterdir())


def test_a_sample_does_not_depend_on_row_order():
    shuffled = np.random.default_rng(1).permutation(X)
    assert {*X[sample_rows(X, 10), 0]} == {*shuffled[sample_rows(shuffled, 10), 0]}


def test_a_sampled_map_is_disclosed_and_places_other_rows_by_their_nearest(monkeypatch):
    monkeypatch.setattr(maps, "TSNE_ROWS", 30)
    monkeypatch.setattr(scene, "MOST_DRAWN", 20)
    data = dataset()
    sampled = make_map(data, MapSettings())
    on_map, on_features = Scene(data, sampled, True), Scene(data, sampled, False)
    assert (len(on_map.X), len(on_features.X), len(on_features.drawn)) == (30, 60, 20)
    assert "30 of 60 rows" in on_map.notes[0]
    assert any("Only the sample is scored" in note for note in on_map.notes)
    assert any("random 20 of 30" in note for note in on_features.notes)
    assert on_map.row_numbers.tolist() == (sampled.rows + 1).tolist()

    nearest = cdist(on_features.X, on_features.X[sampled.rows]).argmin(axis=1)
    np.testing.assert_array_equal(on_features.locate(np.arange(60)), sampled.points[nearest])


def test_inside_a_concave_polygon():
    corner = np.array([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)], dtype=float)
    points = np.array([(0.5, 1.5), (1.5, 0.5), (1.5, 1.5), (-1, 0.5)])
    assert inside(points, corner).tolist() == [True, True, False, False]
