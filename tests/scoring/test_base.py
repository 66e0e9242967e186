"""What both estimators promise: scikit-learn's interface, and clear errors."""

import doctest
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from kicviz import InverseChristoffel as IC
from kicviz import KernelInverseChristoffel as KIC
from kicviz import KicvizError
from kicviz.scoring import ic, kic, monomials
from tests.scoring import oracles

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning", "error::RuntimeWarning")

X, Z = oracles.cloud(240, 2), 2 * oracles.cloud(30, 2, seed=1)


@pytest.fixture(
    params=[
        IC(),
        IC(12),
        KIC(),
        KIC(solver="gram", keep=0.7),
        KIC(solver="cg"),
        KIC("rbf", keep=0.7),
        KIC("rbf", solver="nystroem"),
    ],
    ids=repr,
)
def model(request):
    return clone(request.param)


@pytest.mark.parametrize("estimator", [IC(), KIC(), KIC("rbf", keep=0.7)], ids=repr)
def test_scikit_learns_own_checks(estimator):
    results = check_estimator(estimator, on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


@pytest.mark.parametrize("module", [ic, kic, monomials])
def test_the_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > 0
    assert failed == 0


def test_signs_and_threshold(model):
    scores = model.fit(X).outlier_score(Z)
    assert_allclose(model.outlier_score(X), model.decision_scores_, rtol=1e-6)
    assert_array_equal(model.score_samples(Z), -scores)
    assert_allclose(model.decision_function(Z), model.threshold_ - scores)
    assert_array_equal(model.predict(Z) == -1, scores > model.threshold_)


def test_a_score_ignores_its_batch(model):
    together = model.fit(X).outlier_score(Z)
    assert_allclose([model.outlier_score([z])[0] for z in Z], together, rtol=1e-8)


def test_row_order_and_duplicates(model):
    rows = np.vstack([X, X[:40]])
    order = np.random.default_rng(0).permutation(len(rows))
    scores = model.fit(rows).decision_scores_
    assert_allclose(scores[240:], scores[:40], rtol=1e-8)
    assert_allclose(model.fit(rows[order]).decision_scores_, scores[order], rtol=1e-8)


def test_a_column_of_zeros_changes_nothing(model):
    if isinstance(model, KIC):
        model.set_params(sigma=0.7)
    padded = clone(model).fit(np.column_stack([X, np.zeros(len(X))]))
    assert_allclose(padded.decision_scores_, model.fit(X).decision_scores_, rtol=1e-4)


@pytest.mark.parametrize("n", [3, 300])
def test_identical_rows_carry_no_signal(model, n):
    model.set_params(novelty=True).fit(np.full((n, 2), 0.1))
    assert np.isfinite(model.outlier_score(Z)).all()
    assert any("no signal" in note for note in model.notes_)


def test_a_remote_query_is_an_outlier_not_nan(model):
    assert (model.fit(X).predict([[1e200, -1e200], [1e300, 0]]) == -1).all()


def test_frames_pipelines_pickles_and_float32(model):
    frame = pd.DataFrame(X * 50 + 3, columns=["height", "weight"])
    pipeline = make_pipeline(StandardScaler().set_output(transform="pandas"), model).fit(frame)
    restored = pickle.loads(pickle.dumps(pipeline))
    assert_allclose(restored.score_samples(frame), -model.decision_scores_, rtol=1e-6)
    with pytest.raises(KicvizError, match="same order"):
        model.outlier_score(frame[["weight", "height"]])
    single = X.astype(np.float32)
    scores = model.fit(single).decision_scores_
    assert_allclose(model.fit(single.astype(float)).decision_scores_, scores, rtol=1e-8)


@pytest.mark.parametrize("estimator", [IC(), KIC()], ids=repr)
@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[1, 2], [3, np.nan]], r"NaN .* X\[1, 1\]"),
        ([[1, 2], [-np.inf, 4]], r"infinity at X\[1, 0\]"),
        ([[1, 2]], "one row"),
        (np.empty((0, 2)), "0 sample"),
        (np.arange(500.0), r"got 1D array instead\. Reshape"),
        ([["a", "b"], ["c", "d"]], "string"),
        (pd.DataFrame({"day": pd.date_range("2020", periods=2), "x": [1.0, 2.0]}), "dates"),
    ],
)
def test_bad_data_is_named_in_one_line(estimator, rows, cause):
    with pytest.raises(KicvizError, match=cause) as caught:
        estimator.fit(rows)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("degree", 0),
        ("degree", 2.5),
        ("sigma", 0),
        ("C", -1),
        ("C", np.nan),
        ("C", np.inf),
        ("rho", 0),
        ("keep", 1.1),
        ("keep", 0.001),
        ("kernel", "linear"),
        ("solver", "fast"),
        ("contamination", 0.6),
        ("novelty", "yes"),
        ("random_state", -1),
    ],
)
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(KicvizError, match=rf"\b{name}\b"):
        KIC(**{name: value}).fit(X)


def test_the_feature_form_needs_the_polynomial_kernel():
    with pytest.raises(KicvizError, match='needs kernel="poly"'):
        KIC("rbf", solver="feature").fit(X)


@pytest.mark.parametrize("solver", ["feature", "gram", "nystroem"])
def test_overflow_is_named_and_leaves_no_half_fitted_model(solver):
    model = KIC(solver=solver).fit(X)
    with pytest.raises(KicvizError, match="overflow"):
        model.fit(X * 1e100)
    with pytest.raises(NotFittedError):
        model.outlier_score(Z)
