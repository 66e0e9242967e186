import numpy as np
import pytest
from scipy.spatial.distance import cdist

from kicviz import KicvizError, load_dataset
from kicviz.data.catalogue import CATALOGUE, PAPER
from kicviz.data.downloads import DOWNLOADS
from kicviz.paths import ASSETS

# Rows, features and outliers.
PAPER_SIZES = {
    "lymphography": (148, 18, 6),
    "ionosphere": (351, 34, 126),
    "mfeat1": (424, 649, 24),
    "arrhythmia": (452, 274, 207),
    "mnist1": (524, 784, 24),
    "wbc": (569, 30, 212),
    "mfeat2": (600, 649, 200),
    "mnist2": (750, 784, 250),
    "pima": (768, 8, 268),
    "isolet": (240, 617, 60),
    "gaussian": (1000, 1000, 30),
    "letter": (1600, 32, 100),
    "optdigits": (1688, 64, 554),
    "spambase": (4601, 57, 1813),
    "annthyroid": (7200, 6, 534),
}


@pytest.mark.parametrize("name", CATALOGUE)
def test_each_set_is_what_its_entry_says(name):
    entry, data = CATALOGUE[name], load_dataset(name)
    assert data.X.shape == (entry.n, entry.p)
    assert np.isfinite(data.X).all()
    assert len(set(data.feature_names)) == entry.p
    assert len(data.classes) == entry.n
    assert data.credit
    assert data.image_shape is None or np.prod(data.image_shape) == entry.p
    assert (entry.group == PAPER) == (name in PAPER_SIZES)
    if name in PAPER_SIZES:
        assert (*data.X.shape, data.is_outlier.sum()) == PAPER_SIZES[name]
    if name in DOWNLOADS:
        assert DOWNLOADS[name].path.stat().st_size == DOWNLOADS[name].size


def test_nine_of_the_papers_sets_need_no_download(tmp_path, monkeypatch):
    monkeypatch.setenv("KICVIZ_DATA", str(tmp_path))
    offline = [load_dataset(name) for name in PAPER_SIZES if name not in DOWNLOADS]
    assert len(offline) == 9
    assert list(tmp_path.iterdir()) == []


def test_mnist_is_the_head_of_the_bundle_with_its_map():
    data = load_dataset("mnist")
    with np.load(ASSETS / "data" / "mnist.npz") as bundle:
        np.testing.assert_array_equal(data.X, bundle["X"][:2500] / 255)
    assert data.classes[:5].tolist() == [5, 0, 4, 1, 9]
    neighbours = cdist(data.map, data.map).argpartition(1, axis=1)[:, 1]
    assert (data.classes[neighbours] == data.classes).mean() > 0.9


@pytest.mark.parametrize("name", ["ring", "moons", "spiral", "blobs"])
def test_shapes_are_seeded_and_their_outliers_are_clear_of_them(name):
    data = load_dataset(name)
    np.testing.assert_array_equal(data.X, load_dataset(name).X)
    gaps = np.sort(cdist(data.X, data.X[~data.is_outlier]), axis=1)
    assert data.is_outlier.sum() == 8
    assert gaps[data.is_outlier, 0].min() > 2 * np.quantile(gaps[~data.is_outlier, 1], 0.99)


def test_isolet_says_that_it_is_not_comparable():
    assert "Not comparable" in load_dataset("isolet").notes[0]
    assert load_dataset("pima").notes == ()


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(KicvizError, match=r"'pime'.*pima"):
        load_dataset("pime")
