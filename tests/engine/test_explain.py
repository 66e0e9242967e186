import numpy as np
import pytest

from kicviz import InverseChristoffel, KernelInverseChristoffel, KicvizError
from kicviz.data.dataset import Dataset
from kicviz.engine.attribution import attribute
from kicviz.engine.explain import explain, farthest_values, has_own_features
from kicviz.scoring.methods import METHODS
from tests.engine.fits import fits_of, normal

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning", "error::RuntimeWarning")

CHRISTOFFEL = ["ic", "kic", "kic2", "rbf", "rbf2", "auto"]


def explained(X, method, index=7, **settings):
    fits = fits_of(X, [method], **settings)
    return explain(fits[0], index)


def test_a_quadratic_is_shared_exactly_as_on_paper():
    """From r to x, feature j adds dⱼ (A (x + r))ⱼ to xᵀAx, where d = x - r."""
    A = np.array([[2.0, -1.5, 0], [-1.5, 2, 0.3], [0, 0.3, 1]])
    x, references = np.array([3.0, -2, 0.5]), normal(3, 3) / 3
    added = attribute(lambda Z: np.sum(Z @ A * Z, axis=1), x, references)
    np.testing.assert_allclose(added, np.mean((x - references) * ((x + references) @ A), axis=0))


@pytest.mark.parametrize(
    "model", [InverseChristoffel(3), KernelInverseChristoffel("rbf", sigma=2)], ids=repr
)
def test_the_parts_add_up_to_the_rise_in_score(model):
    X, x = normal(200, 4), np.array([3.0, -2.5, 0, 1])
    model.fit(X)
    rise = model.outlier_score([x])[0] - model.decision_scores_[:5].mean()
    assert attribute(model.outlier_score, x, X[:5]).sum() == pytest.approx(rise, rel=0.03)


def test_features_that_move_as_a_group_share_its_part():
    x = normal(1, 5000)[0]
    added = attribute(lambda Z: (Z**2).sum(axis=1), x, np.zeros((1, 5000)))
    np.testing.assert_allclose(added, x**2, rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_blames_a_planted_feature(method):
    X = normal(150, 4)
    X[7, 2] = 8
    assert explained(X, method).leading[0] == 2


@pytest.mark.parametrize("value", [-8, 1e4])
@pytest.mark.parametrize("method", CHRISTOFFEL)
def test_a_planted_feature_takes_most_of_the_blame_even_where_rbf_is_flat(method, value):
    X = normal(300, 10)
    X[7, 3] = value
    assert explained(X, method, scaling="robust").shares[3] > 0.6


@pytest.mark.parametrize("method", CHRISTOFFEL)
def test_a_broken_correlation_is_blamed_on_its_pair_and_a_kept_one_is_not(method):
    X = normal(300, 6)
    X[:, [1, 2]] = X[:, [3, 4]] + 0.1 * X[:, [1, 2]]
    X[7, [1, 3]] = 1.4, -1.4
    X[7, [2, 4]] = 1.7, 1.7  # Farther from the mean, but in step.
    explanation = explained(X, method)
    assert set(explanation.leading[:2]) == set(explanation.slice.features) == {1, 3}
    assert explanation.shares[[1, 3]].sum() > 0.6


@pytest.mark.parametrize(("method", "p"), [("rbf2", 784), ("auto", 784), ("kic", 6000)])
def test_wide_rows(method, p):
    X = normal(60, p)
    X[7, 500] = 40
    explanation = explained(X, method, scaling="robust")
    assert explanation.leading[0] == 500
    assert np.abs(explanation.shares).sum() == pytest.approx(1)
    assert any("judged singly" in note for note in explanation.notes) == (p > 1000)


def test_copies_of_the_row_do_not_hide_its_feature():
    X = normal(100, 5)
    X[7, 1] = 9
    X[8:11] = X[7]
    explanation = explained(X, "kic")
    assert explanation.shares[1] > 0.8
    assert set(explanation.rows[:3]) == {8, 9, 10}


@pytest.mark.parametrize("method", ["ic", "kic", "rbf"])
def test_the_rows_and_weights_are_those_of_a_ridge_fit_without_the_row(method):
    fits = fits_of(normal(80, 3), [method])
    X, model = fits[0].scene.X, fits[0].model()
    if method == "rbf":
        K = np.exp(-((X[:, None] - X) ** 2).sum(axis=2) / (2 * model.sigma_**2))
    else:
        K = (1 + X @ X.T) ** 2
    others = np.delete(np.arange(80), 7)
    ridge = getattr(model, "rho_", 1e-7) * np.eye(79)
    theta = np.linalg.solve(K[np.ix_(others, others)] + ridge, K[others, 7])
    best = np.argsort(-theta)[:6]

    explanation = explain(fits[0], 7)
    np.testing.assert_array_equal(explanation.rows, others[best])
    np.testing.assert_allclose(explanation.weights, theta[best], rtol=1e-4)


@pytest.mark.parametrize("method", ["rbf", "knn"])
def test_without_weights_the_nearest_rows_stand_in(method):
    X = normal(100, 2)
    X[7] = 60, 0
    explanation = explained(X, method, scaling="none")
    assert explanation.weights is None
    assert explanation.rows.tolist() == np.argsort(np.hypot(*(X - X[7]).T))[1:7].tolist()


@pytest.mark.parametrize("method", ["kic2", "rbf"])
def test_the_slice_is_the_true_score_in_the_features_own_units(method):
    X = normal(200, 5) * [1, 1000, 1, 0.01, 1] + [0, 5000, 0, 3, 0]
    X[7, [1, 3]] = 12_000, 3.05
    fits = fits_of(X, [method])
    panel = fits[0]
    explanation = explain(panel, 7)
    through = explanation.slice
    assert set(through.features) == {1, 3}
    np.testing.assert_array_equal(through.point, X[7, through.features])
    np.testing.assert_array_equal(explanation.values, X[7, explanation.leading])
    outside = (X[:, explanation.leading, None] < explanation.usual.T).mean(axis=0)
    np.testing.assert_allclose(outside, np.tile([0.05, 0.5, 0.95], (5, 1)), atol=0.01)

    z = X[7].copy()
    z[through.features] = through.axes[0][10], through.axes[1][30]
    expected = panel.model().outlier_score([(z - X.mean(axis=0)) / X.std(axis=0)])[0]
    assert 10 ** through.levels[30, 10] == pytest.approx(expected)
    column, line = (list(a).index(at) for a, at in zip(through.axes, through.point, strict=True))
    assert 10 ** through.levels[line, column] == pytest.approx(panel.outcome.ranking.scores[7])


def test_a_row_in_its_own_dip_is_said_to_be():
    X = normal(130, 13)
    X[7, 0] = 8
    assert any("dip" in note for note in explained(X, "ic").notes)
    assert not explained(X[:, :2], "ic", degree=1).notes


def test_large_data_is_sampled_and_says_so():
    X = normal(20_000, 3)
    X[7, 1] = 9
    explanation = explained(X, "kic")
    assert explanation.leading[0] == 1
    assert "random 2,500 of 20,000" in explanation.notes[0]


@pytest.mark.parametrize("method", CHRISTOFFEL)
@pytest.mark.parametrize(
    "X", [[[0.0], [1], [2], [1.5], [30]], [[1.0, 5], [1, 6], [1, 5], [1, 30]]], ids=["one", "flat"]
)
def test_tiny_tables(method, X):
    explanation = explained(np.array(X), method, index=len(X) - 1, degree=1)
    assert explanation.shares[-1] == 1
    assert np.isfinite(explanation.slice.levels).all()
    assert explanation.slice.levels.ndim == len(X[0])


def test_two_rows_cannot_be_explained():
    with pytest.raises(KicvizError, match="3 rows"):
        explained(normal(2, 2), "kic", index=0)


def test_a_map_is_explained_by_its_axes_in_their_order():
    points = normal(100, 2, seed=1)
    points[7] = 0, 5
    fits = fits_of(normal(100, 5), ["kic"], points=points)
    explanation = explain(fits[0], 7)
    assert not has_own_features(fits[0].scene)
    assert explanation.leading[0] == 1
    assert explanation.slice.features.tolist() == [0, 1]
    np.testing.assert_array_equal(explanation.slice.point, [0, 5])


def test_farthest_values_go_by_standard_deviations():
    X = normal(200, 4) * [1000, 1, 1, 1]
    X[7] = 500, 0, -6, 3
    columns, usual = farthest_values(Dataset("a", "A", X, tuple("abcd")), 7)
    assert columns.tolist() == [2, 3, 0]
    np.testing.assert_allclose(usual[:, 0], [-1.64, 0, 1.64], atol=0.4)
