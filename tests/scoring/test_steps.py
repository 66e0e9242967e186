"""Long work is cut into steps that change no result, and leaves the BLAS threads alone."""

import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
import scipy.linalg
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics._pairwise_distances_reduction import _argkmin
from sklearn.neighbors import LocalOutlierFactor
from threadpoolctl import ThreadpoolController, threadpool_info, threadpool_limits

from benchmarks.common import textbook
from kicviz import InverseChristoffel as IC
from kicviz import KernelInverseChristoffel as KIC
from kicviz import KicvizError
from kicviz.engine.embedding import embed
from kicviz.scoring import blocked, decompose, moments
from kicviz.scoring.baselines import wrapped
from kicviz.scoring.memory import slices
from kicviz.scoring.methods import METHODS
from kicviz.scoring.ordering import canonical_order
from kicviz.scoring.path import c_path
from kicviz.scoring.solvers import cg
from kicviz.scoring.threads import one_blas_thread
from kicviz.stopping import Stopped, checked_by

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")


def rows(n, p, seed=0):
    return np.random.default_rng(seed).normal(size=(n, p))


def stop_at(count):
    checks = iter(range(count - 1))

    def check():
        if next(checks, None) is None:
            raise Stopped

    return checked_by(check)


@pytest.fixture
def tiny_steps(monkeypatch):
    for module in blocked, moments, cg:
        monkeypatch.setattr(module, "ONE_CALL_ROWS", 10)
    for module in blocked, moments:
        monkeypatch.setattr(module, "STEP", 8)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("n", [9, 32, 45])
def test_stepped_factorisations_match_numpy_and_spare_the_other_triangle(tiny_steps, n, order):
    S = np.cov(rows(n, 3 * n))
    A, L = np.array(S, order=order), np.linalg.cholesky(S)
    assert blocked.cholesky(A)
    assert_allclose(np.tril(A), L, atol=1e-12)
    assert_allclose(
        blocked.solve_lower(A, rows(n, 20)), np.linalg.solve(L, rows(n, 20)), atol=1e-11
    )
    blocked.invert_lower(A)
    assert_allclose(np.tril(A), np.linalg.inv(L), atol=1e-11)
    assert_array_equal(np.triu(A, 1), np.triu(S, 1))
    S[-1, -1] = 0
    assert not blocked.cholesky(S)


@pytest.mark.parametrize("solver", ["gram", "feature", "cg"])
def test_stepped_fits_give_the_textbook_scores(tiny_steps, solver):
    X, Z = rows(90, 4), rows(40, 4, seed=1)
    model = KIC(degree=3, C=50, solver=solver).fit(X)
    scores, at = textbook(X, Z, degree=3, C=50)
    assert_allclose(model.decision_scores_, scores, rtol=1e-7)
    assert_allclose(model.outlier_score(Z), at, rtol=1e-7)


def test_stepped_ic_of_degree_one_is_the_mahalanobis_distance(tiny_steps):
    X = rows(200, 40)
    centred = X - X.mean(axis=0)
    distances = np.sum(centred * np.linalg.solve(np.cov(X.T, bias=True), centred.T).T, axis=1)
    assert_allclose(IC(1).fit(X).decision_scores_, 1 + distances, rtol=1e-9)


@pytest.mark.parametrize("p", [3, 20])
def test_stepped_lof_is_scikit_learns(monkeypatch, p):
    steps = []

    def short(count, *_):
        return (steps.append(block) or block for block in slices(count, 50))

    monkeypatch.setattr(wrapped, "slices", short)
    monkeypatch.setattr(wrapped, "tree_blocks", short)
    X, Z = rows(300, p), rows(120, p, seed=1)
    X = X[canonical_order(X)]
    model, plain = wrapped.LOF().fit(X), LocalOutlierFactor(novelty=True).fit(X)
    assert len(steps) == 6
    assert_allclose(model.decision_scores_, -plain.negative_outlier_factor_)
    assert_allclose(model.outlier_score(Z), -plain.score_samples(Z))


@pytest.mark.parametrize("name", METHODS)
def test_every_method_stops_inside_its_fit(name):
    with stop_at(3), pytest.raises(Stopped):
        METHODS[name].make(3).fit(rows(300, 3))


def test_a_tsne_stops_in_its_neighbour_search_and_between_its_steps():
    for count, reports in (2, 0), (7, 3):
        seen = []
        with stop_at(count), pytest.raises(Stopped):
            embed(rows(100, 4), progress=seen.append, on_disk=False)
        assert len(seen) == reports


def test_a_decomposition_in_another_process_gives_the_same_scores_and_errors(monkeypatch):
    monkeypatch.setattr(decompose, "LONG_WORK", 0)
    X = rows(80, 3)
    with checked_by(lambda: None):
        path = c_path(X, [50], kernel="rbf", sigma=1.0)
        with pytest.raises(ValueError, match="NaN"):
            decompose.decompose(scipy.linalg.svd, np.full((2, 2), np.nan))
    assert_allclose(path.scores[0], textbook(X, sigma=1.0, C=50)[0], rtol=1e-5)


@pytest.mark.parametrize("error", [Stopped, KicvizError])
def test_its_process_ends_with_the_work_and_its_death_is_reported(monkeypatch, error):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(decompose, "LONG_WORK", 0)
    monkeypatch.setattr(decompose, "_PROGRAM", "import threading; threading.Event().wait()")
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[0]
    )

    def check():
        if started and error is Stopped:
            raise Stopped
        if started:
            started[0].kill()

    with checked_by(check), pytest.raises(error):
        decompose.decompose(np.linalg.eigh, np.eye(300))
    assert not psutil.pid_exists(started[0].pid)


@pytest.fixture
def two_threads():
    """Set by a thread that then ends, or threadpoolctl would heed no thread but this one."""
    with ThreadPoolExecutor(1) as pool:
        limit = pool.submit(threadpool_limits, 2, "blas").result()
    yield
    with ThreadPoolExecutor(1) as pool:
        pool.submit(limit.restore_original_limits).result()


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_lof_beside_a_plane_fit_leaves_the_blas_threads_as_they_were(monkeypatch, two_threads):
    """scikit-learn sets its limit during the plane's, and lifts it after the plane's has gone."""
    inside, plane_done = threading.Event(), threading.Event()

    class Pausing(ThreadpoolController):
        def limit(self, **options):
            limiter = super().limit(**options)
            inside.set()
            assert plane_done.wait(60)
            return limiter

    monkeypatch.setattr(_argkmin, "_get_threadpool_controller", Pausing)
    with ThreadPoolExecutor(1) as pool:
        with one_blas_thread():  # As the plane solver does.
            lof = pool.submit(wrapped.LOF().fit, rows(100, 20))
            assert inside.wait(60)
            assert threads() == {1}
        plane_done.set()
        lof.result()
        assert threads() == {2}


def test_a_limit_that_another_thread_set_is_not_put_back_after_it_was_lifted():
    with threadpool_limits(2, "blas"):
        theirs = threadpool_limits(1, "blas")
        with one_blas_thread():
            theirs.restore_original_limits()
        assert threads() == {2}
