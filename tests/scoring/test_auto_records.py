"""Auto on tables as people have them: with kinds of row, categories and blanks."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.thinned import records_of, thinned_tasks
from kicviz import AutoChristoffel, KicvizError
from kicviz.records import Field, Records
from kicviz.stopping import checked_by

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning", "error::RuntimeWarning")

CASES = Path(__file__).with_name("auto_cases")


def ranked(frame):
    """The rows from the most unusual down, counted from 1."""
    scores = AutoChristoffel().fit_records(records_of(frame)).decision_scores_
    return frame.set_axis(frame.index + 1).iloc[np.argsort(-scores)]


def case(name):
    return pd.read_csv(CASES / f"{name}.csv")


def mixed(n=400, blanks=0.1):
    """Two kinds, a pair of correlated numbers, and a category that means nothing."""
    rng = np.random.default_rng(0)
    kind, size = rng.random(n) < 0.35, rng.normal(size=n)
    numbers = [size, size + 0.1 * rng.normal(size=n), 8 * kind + rng.normal(size=n)]
    values = np.column_stack([*numbers, kind, rng.integers(3, size=n)])
    values[rng.random(values.shape) < blanks] = np.nan
    fields = (
        *(Field("a"), Field("b"), Field("day", "date")),
        *(Field("kind", "category", ("p", "q")), Field("shift", "category", ("x", "y", "z"))),
    )
    return Records(fields, values)


def test_a_minority_flag_does_not_take_the_flags():
    rows = ranked(case("minority-flag"))
    assert {1, 2, 3} <= set(rows.index[:10])
    assert rows["express"][:40].mean() < 0.5


@pytest.mark.parametrize("dropped", [[], ["kind"]])
def test_rows_that_are_impossible_for_their_kind_come_before_the_smaller_kind(dropped):
    frame = case("two-kinds")
    top = ranked(frame.drop(columns=dropped)).index
    assert {1, 2, 3} <= set(top[:10])
    assert frame["kind"][top[:30] - 1].value_counts().min() >= 5


@pytest.mark.parametrize("numbers_only", [False, True])
def test_the_gentoos_do_not_take_the_penguins_flags(numbers_only):
    frame = pd.read_csv(Path(__file__).parents[2] / "assets/data/penguins.csv")
    top = ranked(frame.select_dtypes("number") if numbers_only else frame).index[:34]
    assert np.mean(frame["species"][top - 1] == "Gentoo") < 0.5


def test_a_mildly_broken_correlation_is_near_the_top():
    assert 27 in ranked(case("broken-correlation")).index[:10]


def test_in_one_bell_shaped_column_the_farthest_values_come_first():
    frame = case("one-column")
    farthest = (frame["temp"] - frame["temp"].median()).abs().nlargest(12).index + 1
    top = ranked(frame).index
    assert top[0] == 976
    assert set(top[:8]) <= set(farthest)


def test_the_flags_of_a_daily_series_are_not_all_in_december():
    assert (ranked(case("year-month-day"))["Month"][:50] != 12).any()


def test_rows_with_a_blank_do_not_fill_the_top():
    rows = ranked(case("gaps-become-outliers"))
    assert rows[:10].isna().any(axis=1).sum() <= 2
    assert 27 in rows.index[:10]


@pytest.mark.parametrize("columns", [[0], [2], [3], [4], [0, 1], [2, 3], [0, 1, 2, 3, 4]])
def test_blanking_cells_of_ordinary_rows_does_not_flag_them(columns):
    records = mixed(blanks=0)
    model = AutoChristoffel(contamination=0.05).fit_records(records)
    values = records.values[model.decision_scores_ < np.quantile(model.decision_scores_, 0.75)]
    values[:, columns] = np.nan
    assert np.mean(model.score_records(Records(records.fields, values)) > model.threshold_) < 0.02


def test_a_blank_on_a_ring_is_not_put_in_the_hole():
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, 2 * np.pi, 500)
    X = np.c_[np.cos(angle), np.sin(angle)] + 0.03 * rng.normal(size=(500, 2))
    model = AutoChristoffel().fit(X)
    blank, hole = model.score_records(Records.of_numbers(np.array([[0, np.nan], [0, 0]])))
    assert blank < model.threshold_ < hole


@pytest.mark.parametrize("share", [0.3, 0.9, 1])
def test_neither_having_nor_lacking_a_value_takes_the_flags(share):
    rng = np.random.default_rng(0)
    X, blank = rng.normal(size=(600, 5)), rng.random(600) < share
    X[blank, 0] = np.nan
    model = AutoChristoffel().fit_records(Records.of_numbers(X))
    assert share - 0.25 < blank[model.decision_scores_ > model.threshold_].mean() < share + 0.1


def test_a_row_with_a_blank_is_still_judged_by_its_other_cells():
    records = mixed()
    records.values[7] = [1.5, -1.5, np.nan, 0, np.nan]
    assert AutoChristoffel().fit_records(records).decision_scores_.argmax() == 7


def test_a_wrong_category_and_one_never_seen_are_odd():
    records = mixed()
    model = AutoChristoffel(contamination=0.02).fit_records(records)
    fields = (*records.fields[:4], Field("shift", "category", ("x", "y", "z", "new")))
    rows = np.array([[0, 0, 8, 1, 0], [0, 0, 8, 0, 0], [0, 0, 8, 1, 3.0]])
    usual, wrong, new = model.score_records(Records(fields, rows))
    assert usual < model.threshold_ < min(wrong, new)


@pytest.mark.parametrize("levels", [60, 600])
def test_a_column_of_many_categories_does_not_drown_the_rest(levels):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(600, 3)))
    frame["name"] = [f"n{i % levels}" for i in range(600)]
    frame.loc[4, 0] = 7
    assert ranked(frame).index[0] == 5


@pytest.mark.parametrize("n", [2, 400, 4500])
def test_neither_the_batch_nor_the_row_order_changes_a_score(n):
    records = mixed(n)
    records.values[:] = records.values.round()
    order = np.random.default_rng(1).permutation(n)
    model = AutoChristoffel().fit_records(records)
    scores = model.decision_scores_
    np.testing.assert_array_equal(model.score_records(records), scores)
    alone = [model.score_records(records.take([i]))[0] for i in order[:40]]
    np.testing.assert_allclose(alone, scores[order[:40]], rtol=1e-9)
    shuffled = AutoChristoffel().fit_records(records.take(order))
    np.testing.assert_allclose(shuffled.decision_scores_, scores[order], rtol=1e-9)


def test_novelty_suits_fresh_rows_with_categories_and_blanks():
    records = mixed(2400)
    model = AutoChristoffel(novelty=True).fit_records(records.take(slice(400)))
    fresh = model.score_records(records.take(slice(400, None)))
    assert 0.06 < np.mean(fresh > model.threshold_) < 0.15


def test_categories_alone_are_enough_for_scores_weights_and_a_suggestion():
    frame = pd.DataFrame({"a": list("xxyy" * 25), "b": list("ppqq" * 25)})
    frame.loc[0, "b"] = "q"
    records = records_of(frame)
    model = AutoChristoffel().fit_records(records)
    assert model.decision_scores_.argmax() == 0
    assert model.ridge_weights(records.take([1]))[0].argmax() % 4 in (0, 1)
    assert model.suggestion_["method"] in ("kic", "rbf")


def test_plain_arrays_still_refuse_blanks():
    with pytest.raises(KicvizError, match="NaN"):
        AutoChristoffel().fit(mixed().values)


def test_the_fitted_state_is_plain_data():
    def check(value):
        if isinstance(value, np.ndarray):
            assert value.dtype != object
        elif isinstance(value, dict | list | tuple):
            for item in value.values() if isinstance(value, dict) else value:
                check(item)
        elif not isinstance(value, int | float | str | None):
            assert type(value).__module__.startswith("kicviz.scoring."), type(value)
            check(vars(value))

    check(AutoChristoffel().fit_records(mixed()))
    check(AutoChristoffel().fit(np.random.default_rng(0).normal(size=(30, 200))))


def test_a_fit_can_be_stopped():
    def stop():
        raise InterruptedError

    model = AutoChristoffel()
    with checked_by(stop), pytest.raises(InterruptedError):
        model.fit_records(mixed())
    assert not hasattr(model, "offset_")


def test_thinned_tasks_split_the_files_and_hide_the_class(tmp_path):
    for name in "abc":
        table = pd.DataFrame({"x": np.arange(600), "class": ["low"] * 300 + ["high"] * 300})
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    assert {task.table for task in thinned_tasks(tmp_path, "development")} == {"a", "c"}
    high, low = thinned_tasks(tmp_path, "held-out")
    assert [field.name for field in high.records.fields] == ["x"]
    np.testing.assert_array_equal(high.is_outlier, high.records.values[:, 0] >= 300)
    assert 0.018 < low.is_outlier.mean() < 0.052
