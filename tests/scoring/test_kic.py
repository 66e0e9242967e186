import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import average_precision_score
from sklearn.metrics.pairwise import laplacian_kernel

from kicviz import KernelInverseChristoffel as KIC
from kicviz import KicvizError, KicvizWarning, load_dataset
from kicviz.data.scaling import scale
from tests.scoring import oracles

X, Z = oracles.cloud(90, 3), 2 * oracles.cloud(12, 3, seed=1)


@pytest.mark.parametrize(
    ("n", "p", "settings", "solver"),
    [
        (500, 6, {}, "feature"),
        (100, 40, {}, "gram"),
        (20, 2, {"degree": 12}, "feature"),
        (100, 3, {"kernel": "rbf"}, "gram"),
        (2000, 2, {"kernel": "rbf"}, "plane"),
    ],
)
def test_auto_takes_the_cheaper_form(n, p, settings, solver):
    assert KIC(**settings).fit(oracles.cloud(n, p)).solver_ == solver


def test_the_planar_solver_serves_filtering_weights_and_novelty():
    points, queries = oracles.cloud(1200, 2), Z[:, :2]
    fast, exact = (
        KIC("rbf", sigma=0.5, keep=0.8, novelty=True, solver=solver).fit(points)
        for solver in ("auto", "gram")
    )
    assert fast.solver_ == "plane"
    assert_allclose(fast.decision_scores_, exact.decision_scores_, rtol=1e-4)
    assert_allclose(fast.ridge_weights(queries), exact.ridge_weights(queries), atol=1e-3)
    assert fast.threshold_ == pytest.approx(exact.threshold_, rel=1e-4)


@pytest.mark.parametrize(("degree", "C"), [(12, 1e-2), (12, 1e8), (8, 1e8), (12, 1e16)])
def test_high_degrees_and_large_C_agree_with_high_precision(degree, C):
    points = scale(load_dataset("mnist").map[:400].astype(float), "map")
    exact = oracles.precise_in_plane(points, Z[:, :2] / 2, degree, C, digits=60)
    model = KIC(degree=degree, C=C).fit(points)
    assert_allclose(model.outlier_score(Z[:, :2] / 2), exact, rtol=1e-6)


@pytest.mark.parametrize("p", [3, 20])
def test_rbf_is_right_far_from_the_origin_and_beside_a_remote_row(p):
    near = oracles.cloud(80, p)
    for points in (near + 1e7, np.vstack([near, np.full(p, 1e8)])):
        model, queries = KIC("rbf").fit(points), points[:9] + 0.3
        assert model.sigma_ == np.sqrt(p) / 2
        exact = oracles.kic(points, queries, oracles.rbf(model.sigma_))
        assert_allclose(model.outlier_score(queries), exact, rtol=1e-8)


def test_the_gram_form_still_ranks_rows_that_one_remote_row_dwarfs():
    rows = np.vstack([X, [1e5, 0, 0]])
    gram, feature = (KIC(solver=name).fit(rows).decision_scores_ for name in ("gram", "feature"))
    assert np.median(feature) < 1e-9
    assert_allclose(gram, feature, rtol=1e-8)


def test_the_gram_form_is_right_across_block_boundaries():
    points = oracles.cloud(1100, 5)
    model, exact = KIC("rbf").fit(points), oracles.kic(points, points, oracles.rbf(np.sqrt(5) / 2))
    assert_allclose(model.decision_scores_, exact, rtol=1e-8)
    assert_allclose(model.outlier_score(points), exact, rtol=1e-8)


@pytest.mark.parametrize("solver", ["auto", "cg", "nystroem"])
def test_a_callable_kernel(solver):
    model = KIC(laplacian_kernel, solver=solver).fit(X)
    assert_allclose(model.outlier_score(Z), oracles.kic(X, Z, laplacian_kernel), rtol=1e-8)


@pytest.mark.parametrize("solver", ["gram", "cg", "nystroem"])
@pytest.mark.parametrize(
    ("kernel", "cause"),
    [
        (lambda A, B: np.exp(-np.sum((A - B) ** 2)), r"f\(A, B\).*returned shape \(\)"),
        (lambda a, b: a @ b, r"f\(A, B\).*failed"),
        (lambda A: A @ A.T, r"f\(A, B\).*failed"),
        (lambda A, B: B @ A.T, "returned shape"),
        (lambda A, B: A @ B.T * np.nan, "NaN"),
        (lambda A, B: A @ B.T + A[:, :1], "not symmetric"),
        (lambda A, B: -A @ B.T, "not positive semi-definite"),
        (lambda A, B: np.tanh(A @ B.T + 1), "not positive semi-definite"),
    ],
)
def test_a_bad_callable_is_named(kernel, cause, solver):
    with pytest.raises(KicvizError, match=cause):
        KIC(kernel, solver=solver).fit(X)


@pytest.mark.parametrize(
    ("name", "kernel"), [("poly", oracles.poly(2)), ("rbf", oracles.rbf(np.sqrt(3) / 2))]
)
def test_filtering_fits_again_on_the_lowest_rows(name, kernel):
    # In floating point, 0.7 × 90 is just under 63.
    lowest = np.sort(np.argsort(oracles.kic(X, X, kernel))[:63])
    model = KIC(name, keep=0.7).fit(X)
    assert_array_equal(model.support_, lowest)
    assert_allclose(model.decision_scores_, oracles.kic(X[lowest], X, kernel), rtol=1e-8)
    assert_allclose(model.outlier_score(Z), oracles.kic(X[lowest], Z, kernel), rtol=1e-8)
    theta, K = model.ridge_weights(Z), kernel(X[lowest], X[lowest])
    assert_allclose(
        theta[:, lowest] @ (K + model.rho_ * np.eye(63)), kernel(Z, X[lowest]), atol=1e-8
    )
    assert not np.delete(theta, lowest, axis=1).any()


@pytest.mark.parametrize("keep", [1.0, 0.7])
@pytest.mark.parametrize("kernel", ["poly", "rbf"])
def test_only_the_novelty_threshold_suits_fresh_inliers(kernel, keep):
    train, fresh = oracles.cloud(700, 30), oracles.cloud(2000, 30, seed=1)

    def flagged(novelty):
        model = KIC(kernel, keep=keep, contamination=0.05, novelty=novelty).fit(train)
        return np.mean(model.predict(fresh) == -1)

    assert 0.03 < flagged(novelty=True) < 0.09
    if keep == 1:
        assert flagged(novelty=False) > 0.5


def test_tied_scores_do_not_leak_where_the_outliers_were_appended():
    data = load_dataset("mfeat2")
    ascending = np.argsort(data.is_outlier, kind="stable")
    results = []
    for rows in (ascending, ascending[::-1], np.random.default_rng(0).permutation(600)):
        model = KIC("rbf", sigma=np.sqrt(649) / 25, C=10, keep=0.7)
        with pytest.warns(KicvizWarning, match="no signal"):
            model.fit(scale(data.X[rows]))
        assert len(model.notes_) == 1
        results.append(average_precision_score(data.is_outlier[rows], model.decision_scores_))
    assert results == pytest.approx([results[0]] * 3)
    assert results[0] == pytest.approx(1 / 3, abs=0.05)


@pytest.mark.parametrize("solver", ["auto", "cg", "nystroem"])
@pytest.mark.parametrize("p", [2, 10])
@pytest.mark.parametrize("sigma", [1e-4, 1e-200])
def test_a_tiny_sigma_is_reported_even_with_duplicates(sigma, p, solver):
    with pytest.warns(KicvizWarning, match="so small.*no signal"):
        KIC("rbf", sigma=sigma, solver=solver).fit(np.tile(oracles.cloud(120, p), (2, 1)))


def test_a_huge_sigma_is_reported():
    with pytest.warns(KicvizWarning, match="same score"):
        KIC("rbf", sigma=1e12).fit(X)


def test_a_rho_below_rounding_is_refused():
    with pytest.raises(KicvizError, match="Lower C"):
        KIC("rbf", sigma=50, C=1e20).fit(X)
