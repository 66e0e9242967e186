"""The identities that define IC and KIC, on data that Hypothesis chooses."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF

from kicviz import InverseChristoffel as IC
from kicviz import KernelInverseChristoffel as KIC
from kicviz.scoring.monomials import Monomials, count_monomials
from tests.scoring import oracles

few = settings(max_examples=25)
seeds = st.integers(0, 2**32 - 1)
degrees = st.integers(1, 4)
Cs = st.floats(-2, 5).map(lambda exponent: 10**exponent)
sigmas = st.floats(0.3, 3)


@st.composite
def problems(draw):
    """Training rows, and queries that reach beyond them."""
    p, n = draw(st.integers(1, 3)), draw(st.integers(50, 90))
    rng = np.random.default_rng(draw(seeds))
    sample = draw(st.sampled_from([rng.standard_normal, rng.random, rng.standard_exponential]))
    X = sample((n, p))
    return (X - X.mean(axis=0)) / X.std(axis=0), 2 * rng.normal(size=(8, p))


@few
@given(st.integers(1, 5), st.integers(1, 7), seeds)
def test_weighted_monomials_multiply_to_the_polynomial_kernel(p, degree, seed):
    X, monomials = oracles.cloud(6, p, seed) / 2, Monomials(p, degree)
    V = monomials.weights()[:, None] * monomials(X)
    assert len(V) == count_monomials(p, degree)
    assert_allclose(V.T @ V, (1 + X @ X.T) ** degree, atol=1e-9)


@few
@given(problems(), degrees)
def test_ic_is_its_definition_and_its_mean_is_s(problem, degree):
    X, Z = problem
    model = IC(degree).fit(X)
    assert_allclose(model.outlier_score(Z), oracles.ic(X, Z, degree), rtol=1e-6)
    assert model.decision_scores_.mean() == pytest.approx(oracles.features(X, degree).shape[1])


@few
@given(problems())
def test_ic_of_degree_one_is_the_mahalanobis_distance(problem):
    X, Z = problem
    precision = np.linalg.inv(X.T @ X / len(X))
    assert_allclose(IC(1).fit(X).outlier_score(Z), 1 + (Z @ precision * Z).sum(axis=1))


@few
@given(problems(), degrees, seeds)
def test_ic_ignores_an_affine_map(problem, degree, seed):
    X, Z = problem
    rng, p = np.random.default_rng(seed), X.shape[1]
    units = 10 ** rng.uniform(-6, 6, p)
    A, b = rng.normal(size=(p, p)) * units, 100 * rng.normal(size=p) * units
    moved = IC(degree).fit(X @ A + b).outlier_score(Z @ A + b)
    assert_allclose(moved, IC(degree).fit(X).outlier_score(Z), rtol=1e-6)


@few
@given(problems(), degrees)
def test_polynomial_kic_rises_with_C_to_ic(problem, degree):
    X, Z = problem
    points = np.vstack([X, Z])
    ladder = [KIC(degree=degree, C=C).fit(X).outlier_score(points) for C in (0.1, 10, 1e3, 1e20)]
    assert (np.diff(ladder, axis=0) > 0).all()
    assert_allclose(ladder[-1], IC(degree).fit(X).outlier_score(points), rtol=1e-6)


@pytest.mark.parametrize("solver", ["feature", "gram", "cg"])
@few
@given(problems(), degrees, Cs)
def test_every_exact_solver_gives_the_definition(solver, problem, degree, C):
    X, Z = problem
    model, kernel = KIC(degree=degree, C=C, solver=solver).fit(X), oracles.poly(degree)
    assert model.solver_ == solver
    assert model.rho_ == pytest.approx(np.linalg.norm(kernel(X, X)) / (C * np.sqrt(len(X))))
    assert_allclose(model.decision_scores_, oracles.kic(X, X, kernel, C), rtol=1e-6)
    assert_allclose(model.outlier_score(Z), oracles.kic(X, Z, kernel, C), rtol=1e-6)


@pytest.mark.parametrize("solver", ["feature", "gram", "cg", "nystroem"])
@few
@given(problems(), degrees)
def test_phi_is_the_least_ridge_objective(solver, problem, degree):
    X, Z = problem
    Z = np.vstack([Z, X[:2]])
    model = KIC(degree=degree, solver=solver).fit(X)
    V, W = oracles.features(X, degree), oracles.features(Z, degree)
    theta, rho = model.ridge_weights(Z), model.rho_
    objective = ((theta @ V - W) ** 2).sum(axis=1) + rho * (theta**2).sum(axis=1)
    assert_allclose(len(X) * objective / rho, model.outlier_score(Z), rtol=1e-6)
    gradient = (theta @ V - W) @ V.T + rho * theta
    assert np.abs(gradient).max() < 1e-7 * np.abs(W @ V.T).max()


@pytest.mark.parametrize("solver", ["gram", "cg"])
@few
@given(problems(), sigmas, Cs)
def test_rbf_phi_is_a_gaussian_process_variance(solver, problem, sigma, C):
    X, Z = problem
    model = KIC("rbf", sigma=sigma, C=C, solver=solver).fit(X)
    process = GaussianProcessRegressor(RBF(sigma), alpha=model.rho_, optimizer=None)
    deviation = process.fit(X, np.zeros(len(X))).predict(np.vstack([X, Z]), return_std=True)[1]
    ours = np.concatenate([model.decision_scores_, model.outlier_score(Z)])
    assert_allclose(ours * model.rho_ / len(X), deviation**2, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "kernel"), [("poly", oracles.poly(2)), ("rbf", oracles.rbf(0.8))], ids=["poly", "rbf"]
)
@settings(max_examples=5)
@given(problems())
def test_the_novelty_threshold_is_a_quantile_of_real_refits(name, kernel, problem):
    X, _ = problem
    n, model = len(X), KIC(name, sigma=0.8, novelty=True, contamination=0.2).fit(X)
    refits = [oracles.kic(np.delete(X, i, 0), X[[i]], kernel, rho=model.rho_)[0] for i in range(n)]
    assert model.threshold_ == pytest.approx(np.quantile(refits, 0.8) * n / (n - 1))
    assert (np.argsort(refits) == np.argsort(model.decision_scores_)).all()


@pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")
@pytest.mark.parametrize(("n", "p"), [(60, 2), (20, 8)], ids=["invertible", "singular"])
def test_ic_takes_its_novelty_threshold_from_real_refits(n, p):
    X = oracles.cloud(n, p)
    refits = [oracles.ic(np.delete(X, i, 0), X[[i]], 2)[0] for i in range(n)]
    assert IC(novelty=True).fit(X).threshold_ == pytest.approx(np.quantile(refits, 0.9))


def test_three_points_worked_on_paper():
    # M = diag(1, 2/3), so q = 1 + 3x²/2. With ρ = 1, KIC is 3 (1/4 + x²/3).
    X = [[-1.0], [0.0], [1.0]]
    assert_allclose(IC(1).fit(X).outlier_score([[0], [1], [2]]), [1, 2.5, 7])
    assert_allclose(KIC(degree=1, rho=1).fit(X).outlier_score([[0], [1], [2]]), [0.75, 1.75, 4.75])
    assert KIC(degree=1, C=2).fit(X).rho_ == pytest.approx(np.sqrt(13 / 3) / 2)
