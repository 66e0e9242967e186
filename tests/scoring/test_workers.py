import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from kicviz import KernelInverseChristoffel as KIC
from kicviz.scoring import blocked, triangular, workers
from kicviz.scoring.solvers import nystroem
from kicviz.stopping import Stopped, checked_by, checkpoint

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")


@pytest.fixture
def three(monkeypatch):
    monkeypatch.setattr(workers, "threads_withheld", lambda: 3)


def test_workers_run_together_and_answer_in_order(three):
    together = threading.Barrier(3, timeout=60)
    squares = workers.spread(lambda i: (together.wait(), i * i)[1], range(6))
    assert list(squares) == [0, 1, 4, 9, 16, 25]


@pytest.mark.parametrize("error", [ZeroDivisionError, Stopped])
def test_a_failure_or_a_stop_ends_every_worker(three, error):
    def work(i):
        while i or error is Stopped:
            checkpoint()
        raise error

    def check():
        if error is Stopped:
            raise Stopped

    with checked_by(check), pytest.raises(error):
        workers.for_each(work, range(9))
    assert not [own for own in threading.enumerate() if own.name.startswith("worker")]


@pytest.mark.parametrize(
    "settings", [{"kernel": "rbf"}, {"kernel": "rbf", "solver": "nystroem"}, {"degree": 4}]
)
def test_scores_do_not_depend_on_the_number_of_workers(monkeypatch, settings):
    monkeypatch.setattr(blocked, "ONE_CALL_ROWS", 100)
    monkeypatch.setattr(blocked, "STEP", 128)
    monkeypatch.setattr(nystroem, "LANDMARKS", 250)
    monkeypatch.setattr(nystroem, "_BLOCK_VALUES", 50_000)
    X, found = np.random.default_rng(0).normal(size=(1_100, 6)), []
    for count in 1, 3:
        monkeypatch.setattr(workers, "threads_withheld", lambda count=count: count)
        model = KIC(**settings).fit(X)
        found.append([model.decision_scores_, model.outlier_score(X + 1)])
    assert_array_equal(*found)


def test_a_callers_kernel_stays_on_the_callers_thread(three):
    seen, X = set(), np.random.default_rng(0).normal(size=(600, 2))
    KIC(lambda A, B: seen.add(threading.get_ident()) or A @ B.T).fit(X).outlier_score(X)
    assert seen == {threading.get_ident()}


@pytest.mark.parametrize("columns", [0, 1, 4])
@pytest.mark.parametrize("orders", ["CC", "CF", "FC", "FF"])
def test_triangular_routines_work_on_blocks_in_either_order(orders, columns):
    rng = np.random.default_rng(0)
    square = np.array(rng.normal(size=(8, 8)) + 5 * np.eye(8), order=orders[0])[2:7, 2:7]
    whole = np.array(rng.normal(size=(9, 7)), order=orders[1])
    before, B = whole.copy(), whole[1:6, 2 : 2 + columns]
    expected = np.tril(square) @ B
    assert_allclose(triangular.multiply(square, B), expected)
    triangular.solve(square, B)
    assert_allclose(whole, before)
    expected = np.linalg.solve(np.tril(square).T, B)
    assert_allclose(triangular.solve(square, B, transposed=True), expected)


@pytest.mark.parametrize("columns", [0, 1, 4])
@pytest.mark.parametrize("orders", ["CC", "CF", "FC", "FF"])
def test_symmetric_routines_use_the_lower_triangle_alone(orders, columns):
    rng = np.random.default_rng(0)
    A = np.array(rng.normal(size=(8, 8)), order=orders[0])[2:7, 2:7]
    B = np.array(rng.normal(size=(9, 7)), order=orders[1])[1:6, 2 : 2 + columns]
    lower, upper = np.tril(A), np.triu(A, 1)
    assert_allclose(triangular.symmetric_product(A, B), (lower + np.tril(A, -1).T) @ B)
    triangular.add_outer(A, -2, B)
    assert_allclose(A, (lower := lower - 2 * np.tril(B @ B.T)) + upper)
    triangular.square(A)
    assert_allclose(A, np.tril(lower.T @ lower) + upper)


def test_triangular_routines_refuse_what_would_corrupt_memory():
    L = np.eye(4)
    for wrong in np.ones((3, 2)), np.ones((4, 2), np.float32), np.ones((8, 4))[::2, ::2]:
        with pytest.raises(ValueError, match=r"Shapes|block"):
            triangular.solve(L, wrong)
    with pytest.raises(ValueError, match="square"):
        triangular.factorise(L[:, :2])
