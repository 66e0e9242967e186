import numpy as np
import pytest
from numpy.testing import assert_allclose

from kicviz import KicvizError
from kicviz.scoring.path import c_path
from tests.scoring import oracles

CS = [0.01, 500, 1e6]


@pytest.mark.parametrize(
    ("p", "settings", "kernel"),
    [
        (2, {"kernel": "poly", "degree": 8}, oracles.poly(8)),
        (40, {"kernel": "poly"}, oracles.poly(2)),
        (2, {"kernel": "rbf", "sigma": 0.05}, oracles.rbf(0.05)),
        (2, {"kernel": "rbf", "sigma": 1.5}, oracles.rbf(1.5)),
        (9, {"kernel": "rbf"}, oracles.rbf(1.5)),
    ],
    ids=["features", "wide", "narrow-rbf", "low-rank", "default-sigma"],
)
def test_the_path_matches_a_fit_at_each_C(p, settings, kernel):
    X, Z = oracles.cloud(600, p), 1.5 * oracles.cloud(40, p, seed=1)
    path = c_path(X, CS, Z=Z, **settings)
    assert_allclose(path.scores, [oracles.kic(X, X, kernel, C) for C in CS], rtol=1e-4)
    assert_allclose(path.at, [oracles.kic(X, Z, kernel, C) for C in CS], rtol=1e-4)
    assert path.no_signal == [None] * 3


def test_a_tiny_sigma_has_no_signal_at_any_C():
    path = c_path(oracles.cloud(300, 10), CS, kernel="rbf", sigma=0.05)
    assert path.at is None
    assert all("no signal" in reason for reason in path.no_signal)


def test_bad_requests_are_named():
    X = oracles.cloud(30, 3)
    with pytest.raises(KicvizError, match="'C'"):
        c_path(X, [1, -1], kernel="poly")
    with pytest.raises(KicvizError, match="positive semi-definite"):
        c_path(X, CS, kernel=lambda A, B: np.tanh(A @ B.T + 1))
    with pytest.raises(KicvizError, match="at most 10,000 rows"):
        c_path(oracles.cloud(10_001, 3), CS, kernel="rbf")
