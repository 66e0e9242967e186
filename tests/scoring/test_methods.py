import pytest

from kicviz import KicvizError, load_dataset
from kicviz.data.scaling import scale
from kicviz.scoring.methods import METHODS, find_method


@pytest.mark.parametrize("name", METHODS)
def test_every_method_takes_its_settings_and_scores_new_points(name):
    method = METHODS[name]
    given = {"degree": 3, "C": 50.0, "sigma": 0.3, "keep": 0.9, "random_state": 4, "strictness": 3}
    model = method.make(2, **given)
    used = {key for key, value in model.get_params().items() if given.get(key, "") == value}
    assert used == set(method.settings)
    X = scale(load_dataset("blobs").X, "map")
    inside, outside = model.fit(X).outlier_score([X[:200].mean(axis=0), [4.0, 4.0]])
    assert outside > inside


def test_a_setting_of_none_keeps_the_papers():
    model = find_method("rbf2").make(16, sigma=None, keep=None)
    assert (model.sigma, model.keep) == (1.0, 0.7)


def test_an_unknown_method_lists_the_known_ones():
    with pytest.raises(KicvizError, match=r"'svm'.*iforest"):
        find_method("svm")
