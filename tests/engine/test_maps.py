from importlib.metadata import version

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.datasets import make_blobs
from sklearn.metrics import silhouette_score
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsClassifier

from kicviz import load_dataset
from kicviz.arrays import fingerprint
from kicviz.data.cache import cached_arrays
from kicviz.data.dataset import Dataset
from kicviz.engine import embedding, scene
from kicviz.engine.embedding import embed
from kicviz.engine.maps import MapSettings, make_map, needs_tsne, sample_rows
from kicviz.engine.neighbours import nearly_nearest
from kicviz.engine.placing import Anchors
from kicviz.engine.plane import View, inside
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


def test_row_order_is_no_matter_and_copies_share_a_place():
    rows = np.vstack([X, X[:7]])
    order = np.random.default_rng(1).permutation(len(rows))
    points = embed(rows, on_disk=False).points
    np.testing.assert_array_equal(embed(rows[order], on_disk=False).points, points[order])
    np.testing.assert_array_equal(points[60:], points[:7])
    assert len(np.unique(points, axis=0)) == 60


def test_a_map_that_the_release_cached_is_not_taken_for_a_new_one(cache):
    rows = X[embedding.canonical_order(X)]  # The one order in which the two could be confused.
    name = fingerprint(rows, 19.0, 0, version("openTSNE"))
    cached_arrays("maps", name, lambda: {"points": np.zeros((60, 2))})
    assert embed(rows).points.any()


def test_a_link_that_spells_out_the_usual_perplexity_gets_the_stored_map():
    mnist = load_dataset("mnist")
    assert not needs_tsne(mnist, MapSettings(perplexity=30))
    assert needs_tsne(mnist, MapSettings(perplexity=15))


def test_past_what_a_tsne_takes_every_row_has_its_own_place_among_its_like(monkeypatch):
    monkeypatch.setattr(embedding, "TSNE_ROWS", 200)
    rows, groups = make_blobs(1_500, 6, centers=4, random_state=0)
    seen = []
    plane = make_map(dataset(rows, private=True), MapSettings(), watch=seen.append)
    assert "t-SNE uses 200 rows" in plane.notes[0]
    assert len(np.unique(plane.points, axis=0)) == 1_500
    assert silhouette_score(plane.points, groups) > 0.6
    assert silhouette_score(seen[-1](np.arange(1_500)), groups) > 0.6
    backwards = make_map(dataset(rows[::-1], private=True), MapSettings())
    np.testing.assert_array_equal(backwards.points[::-1], plane.points)


def test_far_rows_join_the_tsne():
    rows = np.random.default_rng(0).normal(size=(5_000, 4))
    rows[:4] += 30 * np.eye(4)
    assert {0, 1, 2, 3} <= set(Anchors(rows, 200, seed=0).rows)


def test_the_approximate_search_finds_most_of_the_nearest():
    rows = np.random.default_rng(0).normal(size=(6_000, 10))
    squared, index = nearly_nearest(rows[:300], rows, 10, overlap=6)
    true = cdist(rows[:300], rows, "sqeuclidean")
    np.testing.assert_allclose(squared, np.sort(np.take_along_axis(true, index, 1)), atol=1e-12)
    assert np.mean(squared <= np.sort(true)[:, 9:10] + 1e-9) > 0.9


def test_zooming_in_draws_the_rows_that_had_no_room(monkeypatch):
    monkeypatch.setattr(scene, "MOST_DRAWN", 25)
    shown = Scene(dataset(), make_map(dataset(), MapSettings("pca")), False)
    assert any("random 25 of 60" in note for note in shown.notes)
    assert (len(shown.drawn), len(shown.detail(shown.home))) == (25, 0)
    clump = np.flatnonzero(GROUPS == 0)
    detail = shown.detail(View.around(shown.locate(clump)))
    assert sorted(detail) == np.setdiff1d(clump, shown.drawn).tolist()


def test_inside_a_concave_polygon():
    corner = np.array([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)], dtype=float)
    points = np.array([(0.5, 1.5), (1.5, 0.5), (1.5, 1.5), (-1, 0.5)])
    assert inside(points, corner).tolist() == [True, True, False, False]
