"""The method cells: its mathematics, and what it promises as an estimator."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge as ReferenceRidge

from kicviz.errors import KicvizError, KicvizWarning
from kicviz.records import Records
from kicviz.scoring.cells import RANGE_SHARE, CellChristoffel
from kicviz.scoring.cells.ridge import Ridge, diagonalise
from kicviz.stopping import checked_by
from tests.scoring.cells_frames import blamed, parcels, records_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def gappy():
    frame = parcels()
    frame.loc[3, "width"] += 8
    return records_of(frame.mask(np.random.default_rng(1).random(frame.shape) < 0.05))


@pytest.fixture(scope="module")
def model(gappy):
    return CellChristoffel().fit_records(gappy)


def test_a_squared_residual_is_what_a_column_adds_to_the_christoffel_score():
    rng = np.random.default_rng(0)
    n, penalty, V = 40, 0.7, rng.normal(size=(50, 6))
    y = V @ rng.normal(size=(6, 1)) + rng.normal(size=(50, 1))

    def christoffel(F):
        moments = (F[:n].T @ F[:n] + penalty * np.eye(F.shape[1])) / n
        return np.diag(F @ np.linalg.inv(moments) @ F.T)

    U, out = V @ diagonalise(V[:n], np.ones(n)), np.zeros(50)
    ridge = Ridge.fit(U[:n], y[:n], np.ones(n), np.array([penalty]))
    squares = ((y - ridge.predict(U, y, out)) ** 2)[:, 0]
    variance = (squares[:n].sum() + penalty * (1 + (ridge.coefficients**2).sum())) / n
    assert squares / variance == pytest.approx(christoffel(np.hstack([V, y])) - christoffel(V))
    assert n * ridge.leverage(U, out) == pytest.approx(christoffel(V))


def test_a_fitted_row_is_predicted_as_by_a_fit_without_it():
    rng = np.random.default_rng(0)
    V, Y, weights = rng.normal(size=(20, 5)), rng.normal(size=(20, 2)), rng.random(20)
    U = V @ diagonalise(V, weights)
    ours = Ridge.fit(U, Y, weights, np.array([0.3])).predict(U, Y, weights)
    for i in range(20):
        rest = np.arange(20) != i
        refit = ReferenceRidge(0.3, fit_intercept=False).fit(V[rest], Y[rest], weights[rest])
        assert ours[i] == pytest.approx(refit.predict(V[[i]])[0])


def test_a_row_is_scored_and_explained_alike_in_any_batch(gappy, model):
    assert np.array_equal(model.score_records(gappy), model.decision_scores_)
    together = model.findings(gappy)
    for i in range(12):
        row = gappy.take(slice(i, i + 1))
        assert model.score_records(row)[0] == pytest.approx(model.decision_scores_[i])
        assert repr(model.findings(row)) == repr([together[i]])


def test_row_order_does_not_matter(gappy, model):
    order = np.random.default_rng(0).permutation(len(gappy))
    shuffled = CellChristoffel().fit_records(gappy.take(order))
    assert shuffled.decision_scores_ == pytest.approx(model.decision_scores_[order])


def test_strictness_moves_only_the_threshold(gappy, model):
    strict = CellChristoffel(strictness=3).fit_records(gappy)
    assert np.array_equal(strict.decision_scores_, model.decision_scores_)
    assert strict.threshold_ == model.threshold_at(3) > model.threshold_
    with pytest.raises(KicvizError, match="strictness"):
        CellChristoffel(strictness=0).fit_records(gappy)


def test_the_blamed_cell_has_the_rows_score_and_a_blank_has_none(gappy, model):
    scores = model.cell_scores(gappy)
    assert scores.max(axis=1) == pytest.approx(model.decision_scores_)
    assert scores.argmax(axis=1).tolist() == [f.column for f in model.findings(gappy)]
    assert not scores[np.isnan(gappy.values)].any()
    assert (scores[3] > model.threshold_).tolist() == [False, True, False, False]


def test_blanks_do_not_make_new_rows_odd_and_widen_their_ranges():
    fresh = records_of(parcels(400, seed=1))
    model = CellChristoffel().fit_records(records_of(parcels()))
    _, low, high = model.expectations(fresh, 1)
    fresh.values[:, [0, 2]] = np.nan
    _, lower, higher = model.expectations(fresh, 1)
    assert model.score_records(fresh).max() < model.threshold_
    assert np.median(higher - lower) > 3 * np.median(high - low)
    assert np.mean((lower <= fresh.values[:, 1]) & (fresh.values[:, 1] <= higher)) > 0.85
    assert model.findings(Records(fresh.fields, np.full((1, 4), np.nan))) == [None]


def test_a_range_holds_its_share_where_the_spread_varies():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 1, 4_000)
    y = np.sin(6 * x) + (0.05 + 0.3 * x) * rng.normal(size=len(x))
    records, new = records_of({"x": x, "y": y}), np.arange(len(x)) >= 1_000
    _, low, high = CellChristoffel().fit_records(records.take(~new)).expectations(records, 1)
    held = (low <= y) & (y <= high)
    assert held[new].mean() == pytest.approx(RANGE_SHARE, abs=0.03)
    assert np.median((high - low)[x > 0.75]) > 2 * np.median((high - low)[x < 0.25])


def test_scores_keep_rising_far_from_a_map():
    model = CellChristoffel().fit(np.random.default_rng(0).normal(size=(300, 2)))
    scores = model.outlier_score(np.column_stack([np.geomspace(3, 1e9, 30), np.zeros(30)]))
    assert (np.diff(scores) > 0).all()
    assert model.predict([[0, 0], [9, 0]]).tolist() == [1, -1]


def test_a_category_that_the_fit_never_saw_is_flagged(gappy, model):
    kind = dataclasses.replace(gappy.fields[3], categories=("carton", "crate", "barrel"))
    row = Records((*gappy.fields[:3], kind), np.array([[60, 36, 18, 2.0]]))
    (finding,) = model.findings(row)
    assert model.score_records(row)[0] > model.threshold_
    assert (finding.column, finding.slip, finding.expected) == (3, "unseen", 1)


@pytest.mark.parametrize(
    "frame",
    [
        {"a": [1.0, 2.0]},
        {"a": [1.0, 2.0, 3.0], "b": [2.0, 4.0, 7.0], "kind": ["x", "x", "y"]},
        {"a": [1.0] * 50, "b": [0.0] * 50, "kind": ["x"] * 50},
        {"a": np.arange(30.0), "empty": [np.nan] * 30, "none": [None] * 30},
        {"name": [f"person {i}" for i in range(100)], "rare": [1.0] * 3 + [0.0] * 97},
    ],
)
def test_tiny_constant_and_empty_columns_have_nothing_to_flag(frame):
    records = records_of(frame)
    model = CellChristoffel().fit_records(records)
    assert ((model.decision_scores_ >= 0) & (model.decision_scores_ < model.threshold_)).all()
    assert all(model.findings(records))


def _arrays(state):
    """The arrays in a fitted state, which may hold nothing that needs pickle."""
    if isinstance(state, np.ndarray):
        assert state.dtype != object
        return [state]
    if dataclasses.is_dataclass(state):
        assert type(state).__module__.startswith(("kicviz.scoring", "kicviz.records"))
        state = tuple(vars(state).values())
    if isinstance(state, tuple):
        return [array for part in state for array in _arrays(part)]
    assert type(state) in (int, float, bool, str, type(None))
    return []


def test_a_long_table_is_sampled_but_checked_whole():
    frame = parcels(9_000)
    frame.loc[8_500, "height"] *= 10
    with pytest.warns(KicvizWarning, match="3,000 of the 9,000 rows"):
        model = CellChristoffel().fit_records(records_of(frame))
    assert np.argmax(model.decision_scores_) == 8_500
    assert max(len(array) for array in _arrays(model.table_)) <= 3_001


def test_a_wide_table_has_a_stated_shortcut_and_a_stated_limit():
    X = np.random.default_rng(0).normal(size=(100, 30))
    X[:, 29] = X[:, 0] + 0.01 * X[:, 29]
    X[5, 29] += 1
    with pytest.warns(KicvizWarning, match="12 most related"):
        found = blamed(pd.DataFrame(X).add_prefix("x"))
    assert found in ({5: "x0"}, {5: "x29"})
    with pytest.raises(KicvizError, match="300 columns, but this table has 301"):
        CellChristoffel().fit(np.zeros((5, 301)))


def test_a_fit_can_be_stopped(gappy):
    def stop():
        raise InterruptedError

    with checked_by(stop), pytest.raises(InterruptedError):
        CellChristoffel().fit_records(gappy)
