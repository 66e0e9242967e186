import doctest
import pickle
import tracemalloc

import numpy as np
import pytest
from scipy.stats import norm
from sklearn.exceptions import NotFittedError
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF
from sklearn.metrics import average_precision_score
from sklearn.utils.estimator_checks import check_estimator

from kicviz import AutoChristoffel, KicvizError, KicvizWarning, load_dataset
from kicviz.data.scaling import scale
from kicviz.records import Records
from kicviz.scoring import auto, auto_fit
from kicviz.scoring.auto_groups import fit_groups
from kicviz.scoring.auto_suggestion import overlap
from kicviz.scoring.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning", "error::RuntimeWarning")


def normal(n, p, seed=0):
    return np.random.default_rng(seed).normal(size=(n, p))


def scores_of(X, **settings):
    return AutoChristoffel(**settings).fit(X).decision_scores_


def background(kind, n=300, p=7):
    rng = np.random.default_rng(1)
    X = rng.normal(size=(n, p))
    if kind == "clusters":
        X += 4 * rng.normal(size=(3, p))[rng.choice(3, n, p=[0.5, 0.35, 0.15])]
    elif kind == "flags":
        X[:, -3:] = rng.random((n, 3)) < [0.5, 0.1, 0.005]
    elif kind == "constants":
        X[:, -2:] = 0.1
    elif kind == "copies":
        X[n // 3 :] = X[-1]
    return X


BACKGROUNDS = ["normal", "clusters", "flags", "constants", "copies"]


def test_scikit_learns_checks():
    results = check_estimator(AutoChristoffel(), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


def test_the_docstring_example():
    failed, attempted = doctest.testmod(auto)
    assert attempted > 0
    assert failed == 0


def test_the_score_is_the_documented_formula():
    """``shape`` is checked against a Gaussian process, given only the rows that it kept."""
    X = normal(120, 4) * [1, 5, 0.1, 2] + 7
    X[:, 1] += 200 * X[:, 2]
    Z = np.vstack([X[:5], X[5] + [12, 0, 0, 0], X[6] + [0, 60, 0, 0]])
    model = AutoChristoffel().fit(X)
    deviations = np.abs(X - np.median(X, axis=0))
    spread = np.sqrt(np.mean(np.minimum(deviations, np.sort(deviations, axis=0)[117]) ** 2, axis=0))
    z, z_new = ((A - np.median(X, axis=0)) / spread for A in (X, Z))
    U, U_new = (3 * np.arcsinh(A / 3) for A in (z, z_new))

    theta = model.ridge_weights(Z)
    kept = theta[0] != 0
    U = U[kept]
    sigma = np.median(np.sort(np.linalg.norm(U[:, None] - U, axis=2))[:, 10])
    rho = np.linalg.norm(RBF(sigma)(U)) / (10 * np.sqrt(114))
    process = GaussianProcessRegressor(RBF(sigma), alpha=rho, optimizer=None).fit(U, np.eye(114))
    weights, std = process.predict(U_new, return_std=True)
    shape = 114 / rho * std[:, 0] ** 2
    np.testing.assert_allclose(theta[:, kept], weights, atol=1e-9)

    fences = np.maximum(np.sort(1 + z**2, axis=0)[117] ** 2 / np.sort(1 + z**2, axis=0)[60], 28)
    worst = np.sort(np.maximum(np.max((1 + z**2) / fences, axis=1), 1 / 28))
    fences *= max(1, worst[117] ** 2 / worst[60])
    feature = np.maximum(np.max((1 + z_new**2) / fences, axis=1), 1)
    members = model.member_scores(Records.of_numbers(Z))
    assert (members.shape, members.dtype) == ((7, 27), np.float32)
    bulk, correlation = np.sqrt(members[:, :24]).mean(axis=1) ** 2, members[:, 26]
    assert feature[5] > 1
    assert correlation[6] > 1
    expected = np.sqrt(bulk * shape) * (feature * correlation) ** 2
    np.testing.assert_allclose(model.outlier_score(Z), expected, rtol=1e-5)
    assert model.members_["shape"] == {"weight": 0.5, "rows": 114, "sigma": pytest.approx(sigma)}
    assert f"σ = {sigma:.2g} on 114 rows" in model.summary_


def test_one_group_with_no_ridge_is_ic_of_degree_1_and_leaves_rows_out_as_a_refit_does():
    X, Z = normal(400, 2) @ [[1, 2], [0, 1]], 3 * normal(5, 2, seed=1)
    rng, none = np.random.default_rng(0), -0.1 * 2 / 400
    groups, left_out = fit_groups(X, 1, none, np.zeros(2), rng, keep=1)
    V, W = (np.c_[np.ones(len(A)), A] for A in (X, Z))
    np.testing.assert_allclose(groups.score(Z), np.diag(W @ np.linalg.inv(V.T @ V / 400) @ W.T))
    others = X[1:] - X[1:].mean(axis=0)
    away = X[0] - X[1:].mean(axis=0)
    assert left_out[0] == pytest.approx(1 + away @ np.linalg.inv(others.T @ others / 400) @ away)


def test_each_row_is_measured_from_its_own_group():
    side = np.arange(300) < 100
    X = normal(300, 3) + 40 * side[:, None]
    groups, _ = fit_groups(X, 2, -0.001, np.zeros(3), np.random.default_rng(0), keep=1)
    residuals = X - np.where(side[:, None], X[side].mean(axis=0), X[~side].mean(axis=0))
    inverse = np.linalg.inv(residuals.T @ residuals / 300)
    np.testing.assert_allclose(groups.score(X), 1 + np.sum(residuals @ inverse * residuals, axis=1))


def test_a_normal_column_has_the_stated_fence():
    z = norm.ppf((np.arange(100_000) + 0.5) / 100_000)
    assert auto_fit.fence(1 + z**2) == pytest.approx(auto_fit._NORMAL_FENCE, abs=0.5)


@pytest.mark.parametrize("kind", BACKGROUNDS)
def test_one_extreme_feature_comes_first(kind):
    X = background(kind)
    X[17, 0] = X[:, 0].mean() + 12 * X[:, 0].std()
    assert scores_of(X).argmax() == 17


@pytest.mark.parametrize("kind", BACKGROUNDS)
def test_a_broken_correlation_comes_first(kind):
    X = background(kind)
    X[:, 0] /= X[:, 0].std()
    X[:, 1] = X[:, 0] + 0.05 * X[:, 1] / X[:, 1].std()
    X[17, :2] = X[:, 0].mean() + np.array([1.5, -1.5])
    assert scores_of(X).argmax() == 17


@pytest.mark.parametrize(
    ("n", "p", "value"),
    [(5, 1, 50), (5, 3, 50), (12, 6, 15), (200, 1, 7), (500, 30, 8), (40, 20_000, 30)],
)
def test_any_shape_of_table(n, p, value):
    X = normal(n, p)
    X[3, 0] = value
    scores = scores_of(X)
    assert scores.argmax() == 3
    assert np.isfinite(scores).all()
    assert scores.min() > 0


def test_spikes_that_most_rows_have_are_not_extreme():
    X = normal(300, 200)
    X[np.arange(300), np.arange(300) % 200] = 9
    X[:10] *= np.where(X[:10] == 9, 0, 1.6)  # Odd all over, but with no spike.
    assert set(np.argsort(-scores_of(X))[:10]) == set(range(10))


@pytest.mark.parametrize("p", [1, 2, 6])
def test_remote_rows_do_not_tie(p):
    X = normal(400, p)
    X[:4, 0] = [1e9, 1e5, 1e3, 30]
    scores = scores_of(X)
    assert np.argsort(-scores)[:4].tolist() == [0, 1, 2, 3]
    assert (scores[:3] > 2 * scores[1:4]).all()


@pytest.mark.parametrize("name", ["ring", "moons", "spiral", "blobs"])
def test_it_and_its_suggestion_find_outliers_in_holes_and_gaps(name):
    data = load_dataset(name)
    X = scale(data.X, "map")
    model = AutoChristoffel().fit(X)
    settings = model.suggestion_
    assert settings["method"] == "rbf"
    single = METHODS[settings.pop("method")].build(2).set_params(**settings).fit(X)
    for scores in (model.decision_scores_, single.decision_scores_):
        assert average_precision_score(data.is_outlier, scores) > 0.9


def test_a_small_clump_cannot_hide_itself_but_a_large_one_is_a_kind_of_row():
    def precision(size, model):
        X = normal(400, 8)
        X[:size] = 3 + 0.3 * X[:size]
        return average_precision_score(np.arange(400) < size, model.fit(X).decision_scores_)

    assert precision(16, AutoChristoffel()) > 0.95
    assert precision(16, METHODS["kic"].make(8)) < 0.3
    assert precision(80, AutoChristoffel()) < 0.3


@pytest.mark.parametrize("p", [1, 2, 5, 300])
def test_scores_rise_all_the_way_out(p):
    X = normal(700, p)
    X[:, 0] = X[:, 0] > 0 if p > 2 else X[:, 0]
    Z = np.zeros((40, p))
    Z[:, 0] = np.geomspace(4, 1e12, 40)
    assert (np.diff(AutoChristoffel().fit(X).outlier_score(Z)) > 0).all()


@pytest.mark.parametrize("n", [60, 900, 5000])
def test_row_order_does_not_matter_even_with_ties_and_copies(n):
    X = normal(n, 4).round()
    order = np.random.default_rng(2).permutation(n)
    first, second = AutoChristoffel().fit(X), AutoChristoffel().fit(X[order])
    np.testing.assert_allclose(second.decision_scores_, first.decision_scores_[order], rtol=1e-9)
    assert first.suggestion_ == second.suggestion_


def test_units_do_not_matter():
    X = normal(700, 4)
    other = X * [1e-150, 1, 1e3, 1e150] + [0, 1e4, 5, 0]
    np.testing.assert_allclose(scores_of(other), scores_of(X), rtol=1e-6)


def test_the_seed_draws_the_rows():
    X = normal(900, 3)
    np.testing.assert_array_equal(scores_of(X), scores_of(X, random_state=0))
    assert not np.allclose(scores_of(X), scores_of(X, random_state=1))


def test_new_points_are_scored_alike_alone_in_a_batch_and_after_pickling():
    X, Z = normal(300, 5), 3 * normal(20, 5, seed=1)
    model = AutoChristoffel().fit(X)
    alone = [model.outlier_score(z[None])[0] for z in Z]
    together = pickle.loads(pickle.dumps(model)).outlier_score(np.vstack([Z, X]))
    np.testing.assert_allclose(together, [*alone, *model.decision_scores_], rtol=1e-9)


@pytest.mark.parametrize(("n", "p"), [(300, 2), (300, 40), (200, 400)])
def test_novelty_flags_about_the_asked_share_of_fresh_rows(n, p):
    model = AutoChristoffel(novelty=True).fit(normal(n, p))
    assert 0.04 < np.mean(model.predict(normal(2000, p, seed=1)) == -1) < 0.2


def test_many_rows_are_all_scored_from_a_disclosed_sample_in_bounded_memory():
    X = normal(60_000, 8).astype(np.float32)
    X[:, 7] = 0
    X[123, 2], X[456, 7] = 12, 1e-6
    tracemalloc.start()
    with pytest.warns(KicvizWarning, match="4,096 rows drawn at random, and scored all 60,000"):
        scores = scores_of(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert set(np.argsort(-scores)[:2]) == {123, 456}
    assert peak < 30e6  # The kernel values of all rows at once would take 245 MB.


def test_equal_rows_carry_no_signal_and_still_get_a_suggestion():
    model = AutoChristoffel().fit(np.full((20, 3), 0.1))
    assert "no signal" in model.notes_[0]
    assert model.suggestion_["method"] == "kic"
    assert model.outlier_score([[0.1, 5, 0.1]])[0] > model.threshold_


def test_values_whose_differences_overflow_are_refused():
    with pytest.raises(KicvizError, match="too large"):
        scores_of([[-1e308], [0.0], [1e308]])


def test_the_suggestion_follows_the_latest_fit_and_its_units():
    model = AutoChristoffel()
    with pytest.raises(NotFittedError):
        _ = model.suggestion_
    X = load_dataset("ring").X
    sigma = model.fit(X).suggestion_["sigma"]
    assert model.fit(100 * X).suggestion_["sigma"] == pytest.approx(100 * sigma)


def test_overlap_on_paper():
    order = np.arange(30)
    swapped = np.r_[order[:28], 29, 28]
    assert overlap(order, order) == 1
    assert overlap(order, order[::-1]) == 0
    assert overlap(order, swapped) == pytest.approx((0 + 1 + 1) / 3)


def test_it_beats_kic2_on_average_on_the_papers_quick_sets():
    gains = []
    for name in ("lymphography", "ionosphere", "arrhythmia", "wbc", "pima", "annthyroid"):
        data = load_dataset(name)
        X = scale(data.X)
        kic2 = METHODS["kic2"].make(X.shape[1]).fit(X).decision_scores_
        ours, theirs = (average_precision_score(data.is_outlier, s) for s in (scores_of(X), kic2))
        gains.append(ours - theirs)
    assert np.mean(gains) > 0
