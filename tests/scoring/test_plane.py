"""The plane solver as a whole, against a dense solver that shares no code with it."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF

from kicviz import KernelInverseChristoffel, load_dataset
from kicviz.data.scaling import scale
from kicviz.scoring.plane import fit_plane, solver, windows
from kicviz.scoring.plane.features import Features
from kicviz.scoring.plane.mixed import Mixed
from kicviz.scoring.plane.windows import Windows

TOLERANCE = 1e-4


def dense(X, sigma, C, Z):
    def kernel(points):
        return np.exp(np.maximum(cdist(X, points, "sqeuclidean") / (-2 * sigma**2), -100))

    K = kernel(X)
    rho = np.linalg.norm(K) / (C * np.sqrt(len(X)))
    root = scipy.linalg.cholesky(K + rho * np.eye(len(X)), lower=True)
    solved = scipy.linalg.solve_triangular(root, kernel(Z), lower=True)
    diagonal = np.sum(scipy.linalg.lapack.dtrtri(root, lower=True)[0] ** 2, axis=0)
    return SimpleNamespace(
        rho=rho,
        training_phi=rho - rho**2 * diagonal,
        left_out=1 / diagonal - rho,
        phi=1 - np.sum(solved**2, axis=0),
        weights=scipy.linalg.solve_triangular(root.T, solved[:, :3]).T,
    )


def fit(X, sigma, C=500.0):
    return fit_plane(X, sigma, lambda norm: norm / (C * np.sqrt(len(X))))


def queries_round(X, sigma, count=600):
    """Among the points, beside them, and out where φ reaches 1."""
    rng = np.random.default_rng(0)
    spread = sigma * rng.choice([0.3, 1.0, 3.0], (count, 1))
    return X[rng.integers(len(X), size=count)] + spread * rng.normal(size=(count, 2))


def assert_matches_dense(X, sigma, C=500.0):
    Z = queries_round(X, sigma)
    fitted, exact = fit(X, sigma, C), dense(X, sigma, C, Z)
    phi, rho = fitted.training_phi, fitted.rho
    assert rho == pytest.approx(exact.rho, rel=1e-9)
    assert_allclose(phi, exact.training_phi, rtol=TOLERANCE)
    assert_allclose(rho * phi / (rho - phi), exact.left_out, rtol=TOLERANCE)
    assert_allclose(fitted.phi(Z), exact.phi, rtol=TOLERANCE)
    assert_allclose(fitted.weights(Z[:3]), exact.weights, atol=1e-3 * np.abs(exact.weights).max())
    return fitted


def lattice(side):
    return np.indices((side, side)).reshape(2, -1).T.astype(float)


def shape(name, n=900):
    rng = np.random.default_rng(1)
    t, cloud = rng.uniform(size=n), rng.normal(size=(n, 2))
    return {
        "cloud": cloud,
        "heavy tails": rng.standard_cauchy((n, 2)),
        "far from the origin": 1e3 * cloud + [5e9, -7e8],
        "far outliers": np.vstack([cloud, [[1e5, 3], [-2e6, 1e6], [9, 9]]]),
        "diagonal": np.column_stack([t, 0.7 * t]),
        "constant column": np.column_stack([t, np.full(n, 3.0)]),
        "duplicates": np.round(cloud, 1),
        "clumps": np.repeat(cloud[: n // 10], 10, axis=0) + 0.01 * cloud,
    }[name]


@pytest.fixture(scope="module")
def mnist():
    return scale(load_dataset("mnist").map.astype(float), "map")


@pytest.fixture(params=[Windows, Features, Mixed])
def method(request, monkeypatch):
    """Make ``fit_plane`` use one method, however slow."""

    def plans(sites, rho, accuracy):
        if request.param is Features:
            plan = Features(sites, rho, accuracy)
        else:
            most = 300 if request.param is Mixed else np.inf
            plan = Windows(sites, rho, accuracy, accuracy.screening, most)
            plan = Mixed(sites, rho, accuracy, plan) if request.param is Mixed else plan
        plan.work = 0.0
        return [plan]

    monkeypatch.setattr(solver, "_plans", plans)
    return request.param


@pytest.fixture
def comet():
    """A dense head with duplicates, and a tail 80σ long at σ = 1."""
    rng = np.random.default_rng(2)
    head = np.round(2 * rng.normal(size=(500, 2)), 1)
    return np.vstack([head, head[:40], rng.uniform([0, -3], [80, 3], (300, 2))])


@pytest.mark.parametrize("C", [0.01, 500, 1e5])
def test_each_method_matches_the_dense_solver(method, comet, C):
    assert isinstance(assert_matches_dense(comet, 1.0, C).method, method)


def test_each_method_gives_the_variance_of_a_gaussian_process(method, comet):
    Z, fitted = queries_round(comet, 1.0), fit(comet, 1.0)
    process = GaussianProcessRegressor(RBF(1.0), alpha=fitted.rho, optimizer=None)
    _, deviation = process.fit(comet, np.zeros(len(comet))).predict(Z, return_std=True)
    assert_allclose(fitted.phi(Z), deviation**2, rtol=TOLERANCE)


def test_scores_depend_on_neither_the_batch_nor_row_order_nor_pickling(method, comet):
    Z, fitted = queries_round(comet, 1.0), fit(comet, 1.0)
    phi = fitted.phi(Z)
    assert_allclose([fitted.phi(z[None])[0] for z in Z[:30]], phi[:30], rtol=1e-9)
    assert_allclose(fitted.phi(np.tile(Z, (20, 1)))[-len(Z) :], phi, rtol=1e-9)
    assert fitted.phi(Z[:0]).shape == (0,)

    order = np.random.default_rng(3).permutation(len(comet))
    shuffled = fit(comet[order], 1.0)
    assert_allclose(shuffled.training_phi, fitted.training_phi[order], rtol=1e-9)
    assert_allclose(shuffled.phi(Z), phi, rtol=1e-9)
    assert_array_equal(fitted.training_phi[:40], fitted.training_phi[500:540])

    stored = pickle.dumps(fitted)
    assert_allclose(pickle.loads(stored).phi(Z), phi, rtol=1e-9)
    assert fitted.nbytes == pytest.approx(len(stored), rel=0.3)


@pytest.mark.filterwarnings("error")
def test_far_from_the_data_nothing_is_explained(method, comet):
    fitted = fit(comet, 1.0)
    far = np.array([[40.0, 60.0], [-1e12, 0.0], [1e308, -1e308]])
    assert_array_equal(fitted.phi(far), 1.0)
    assert_array_equal(fitted.weights(far), 0.0)


@pytest.mark.parametrize(
    ("name", "sigma"),
    [
        ("cloud", 0.05),
        ("cloud", 0.5),
        ("cloud", 300.0),
        ("heavy tails", 0.3),
        ("far from the origin", 80.0),
        ("far from the origin", 900.0),
        ("far outliers", 0.05),
        ("far outliers", 1.0),
        ("diagonal", 0.003),
        ("diagonal", 0.1),
        ("constant column", 0.1),
        ("duplicates", 0.05),
        ("duplicates", 1.0),
        ("clumps", 0.1),
    ],
)
def test_awkward_data(name, sigma):
    assert_matches_dense(shape(name), sigma)


@settings(max_examples=15)
@given(st.floats(-2.5, 1.5), st.floats(-2, 8), st.sampled_from(["cloud", "clumps", "diagonal"]))
def test_any_setting_is_served_accurately_or_declined(log_sigma, log_C, name):
    X, sigma, C = shape(name, 600), 10**log_sigma, 10**log_C
    if fit(X, sigma, C) is None:
        assert C > 1e5 or 0.05 < sigma < 1
    else:
        assert_matches_dense(X, sigma, C)


def test_windows_widen_on_a_lattice_where_screening_is_weak(monkeypatch):
    X = lattice(36)
    assert isinstance(assert_matches_dense(X, 1.0).method, Windows)
    monkeypatch.setattr(Windows, "_rim_is_idle", lambda *_: True)
    with pytest.raises(AssertionError, match="Not equal to tolerance"):
        assert_matches_dense(X, 1.0)


def test_a_window_widens_only_so_far(monkeypatch):
    sizes, cholesky = [], Windows._cholesky

    def recorded(self, rows):
        sizes.append(len(rows))
        return cholesky(self, rows)

    monkeypatch.setattr(Windows, "_cholesky", recorded)
    monkeypatch.setattr(Windows, "_rim_is_idle", lambda *_: False)
    monkeypatch.setattr(windows, "_WIDEST_WINDOW", 500)
    assert_allclose(
        fit(lattice(28), 0.5).training_phi,
        dense(lattice(28), 0.5, 500, lattice(2)).training_phi,
        rtol=TOLERANCE,
    )
    assert max(sizes) == 500


def test_factors_that_are_not_kept_are_computed_again(monkeypatch):
    X = shape("cloud")
    Z, kept = queries_round(X, 0.05), fit(X, 0.05)
    monkeypatch.setattr(windows, "_KEPT_BYTES", 0)
    lean = fit(X, 0.05)
    assert lean.nbytes < kept.nbytes / 5
    assert_allclose(lean.phi(Z), kept.phi(Z), rtol=1e-9)


def test_rows_that_see_only_their_copies_tie_exactly():
    copies = np.tile([1, 2, 5], 300)
    fitted = fit(np.repeat(lattice(30), copies, axis=0), 1e-4)
    expected = fitted.rho / (np.repeat(copies, copies) + fitted.rho)
    assert_allclose(fitted.training_phi, expected, rtol=1e-12)


def test_one_point_many_times_has_a_closed_form():
    fitted = fit_plane(np.full((1000, 2), 7.0), 2.0, lambda norm: norm / 1000)
    assert fitted.rho == pytest.approx(1.0)
    assert_allclose(fitted.phi(np.array([[9.0, 7.0]])), 1 - np.exp(-1) * 1000 / 1001)


def test_it_declines_what_it_cannot_serve(monkeypatch):
    X = shape("cloud")
    assert fit(X[:100], 0.5) is None
    assert fit(np.vstack([X, [1e30, 0]]), 0.5) is None
    assert fit(X, 0.5, C=1e12) is None
    assert fit(X, 0.5, C=1e-12) is None
    assert fit(X, 0.5) is not None
    monkeypatch.setattr(solver, "_MOST_BYTES", 1e5)
    assert fit(X, 0.5) is None


def test_a_dense_core_in_a_wide_halo_gets_both_methods():
    rng = np.random.default_rng(4)
    X = np.vstack([rng.normal(size=(4000, 2)), rng.uniform(-100, 100, (600, 2))])
    assert isinstance(fit(X, 1.0).method, Mixed)


@pytest.mark.parametrize("sigma", [0.02, 0.07, 0.18, 1.5])
def test_the_estimator_on_the_mnist_map(mnist, sigma):
    Z = queries_round(mnist, sigma)
    model = KernelInverseChristoffel(kernel="rbf", sigma=sigma).fit(mnist)
    exact = dense(mnist, sigma, 500, Z)
    assert model.solver_ == "plane"
    factor = len(mnist) / exact.rho
    assert_allclose(model.decision_scores_, factor * exact.training_phi, rtol=TOLERANCE)
    assert_allclose(model.outlier_score(Z), factor * exact.phi, rtol=TOLERANCE)
    assert set(np.argsort(model.decision_scores_)[-50:]) == set(np.argsort(exact.left_out)[-50:])


def test_40000_rows_match_a_gaussian_process_on_their_distinct_values():
    """Rounding leaves few enough values for a dense check. m copies have a noise of ρ/m."""
    X = np.round(scale(load_dataset("mnist40k").map.astype(float), "map") / 0.08) * 0.08
    fitted, Z = fit(X, 0.3), queries_round(X, 0.3)
    distinct, counts = np.unique(X, axis=0, return_counts=True)
    process = GaussianProcessRegressor(RBF(0.3), alpha=fitted.rho / counts, optimizer=None)
    _, deviation = process.fit(distinct, np.zeros(len(distinct))).predict(Z, return_std=True)
    assert_allclose(fitted.phi(Z), deviation**2, rtol=TOLERANCE)
