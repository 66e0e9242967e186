"""Roles, labels, missing values and what is reported."""

import numpy as np
import pandas as pd
import pytest

from kicviz import KicvizError, load_file
from kicviz.data.files.choices import Choices
from kicviz.data.files.load import read_contents
from kicviz.data.files.overrule import find_columns, with_role

rng = np.random.default_rng(1)
N = 40
PEOPLE = pd.DataFrame(
    {
        "n": rng.permutation(N) + 100,
        "customerId": rng.integers(1, 9999, N),
        "area": [f"{code:05}" for code in rng.integers(1, 20_000, N)],
        "name": [f"Person {i}" for i in range(N)],
        "joined": pd.date_range("2024-01-01", periods=N).strftime("%d/%m/%Y"),
        "paid date": rng.integers(45_000, 45_400, N),
        "seen": pd.date_range("2023-12-01", periods=N).strftime("%Y%m%d"),
        "comment": [f"A long remark, in free text, about person number {i}" for i in range(N)],
        "region": ["North", "South", "north ", "East"] * 10,
        "age": rng.integers(18, 90, N),
        "response time": rng.integers(100, 900, N),
        "income": rng.normal(30_000, 9000, N).round(2),
        "is_fraud": (np.arange(N) < 3).astype(int),
    }
)
CSV = PEOPLE.to_csv(index=False)
CONTENTS = read_contents("people.csv", CSV.encode(), Choices().reading)
MEASURES = ("age", "response time", "income")


def test_identifiers_dates_and_text_are_not_features(load):
    data = load(CSV)
    assert data.feature_names == MEASURES
    assert data.row_names[0] == "Person 0"
    assert data.classes[:4].tolist() == ["North", "South", "North", "East"]
    assert np.flatnonzero(data.is_outlier).tolist() == [0, 1, 2]
    assert "'customerId', 'area' (identifier)" in data.notes[0]


def test_a_counter_is_a_feature_only_if_nothing_else_is(load):
    assert load("x\n1\n2\n3\n4\n5\n").feature_names == ("x",)
    assert load("x,v\n1,7\n2,1\n3,9\n4,2\n5,2\n").feature_names == ("v",)


def test_roles_can_be_changed(load):
    data = load(CSV, ignore="AGE,is_fraud", include=["n"], colour="income", row_name="area")
    assert data.feature_names == ("n", "response time")
    assert data.is_outlier is None
    assert data.row_names.tolist() == PEOPLE["area"].tolist()
    assert load(CSV, features="age..response time").feature_names == MEASURES[:2]


def test_categories_and_dates_can_be_features(load):
    data = load("k,day,v\nb,1970-01-03,1.5\na,1970-01-01,2\nB,1970-02-01,4\n", include="k,day")
    assert data.feature_names == ("k = a", "k = b", "day", "v")
    assert data.X[:, :3].tolist() == [[0, 1, 2], [1, 0, 0], [0, 1, 31]]


def test_two_columns_can_be_the_map(load):
    data = load(CSV, map=["income", "age"])
    np.testing.assert_array_equal(data.map, PEOPLE[["income", "age"]])
    assert data.feature_names == ("response time",)
    assert load(CSV, map=["income", "age"], include="age").feature_names == MEASURES[:2]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"ignore": "agee"}, "No column is named 'agee'"),
        ({"ignore": MEASURES}, "nothing to score"),
        ({"label": "region"}, "has 3 values"),
        ({"label": "region", "outlier_value": "West"}, "no value 'West'"),
        ({"map": "age"}, "two different columns"),
        ({"map": "age,name"}, "'name' is not one"),
        ({"missing": "mean"}, "missing must be one of median, skip"),
        ({"header_rows": -1}, "whole number"),
        ({"title_rows": 500}, "no rows below its title"),
    ],
)
def test_a_choice_that_cannot_be_met_names_the_cause(load, choices, message):
    with pytest.raises(KicvizError, match=message):
        load(CSV, **choices)


@pytest.mark.parametrize(
    ("cells", "value"),
    [
        ("0 1 1 1.0", None),
        ("no YES yes yes", None),
        ("normal anomaly anomaly anomaly", None),
        ("a b b b", "B"),
    ],
)
def test_labels(load, cells, value):
    content = "v,k\n" + "".join(f"{i}.5,{cell}\n" for i, cell in enumerate(cells.split()))
    assert load(content, label="k", outlier_value=value).is_outlier.tolist() == [0, 1, 1, 1]


@pytest.mark.parametrize("cells", ["1 1 -1", "g g b"])
def test_otherwise_the_rarer_label_marks_outliers_and_that_is_said(load, cells):
    content = "v,k\n" + "".join(f"{i}.5,{cell}\n" for i, cell in enumerate(cells.split()))
    data = load(content, label="k")
    assert data.is_outlier.tolist() == [0, 0, 1]
    assert f"where {cells.split()[-1]!r} marks 1 known outlier" in data.notes[-1]


GAPS = "who,a,b\np,1,?\nq,NA,20\nr,3,30\ns,10, \nt,,n/a\nu,4,70\n"


def test_missing_values_are_filled_with_the_median_and_counted(load):
    data = load(GAPS)
    assert data.X.tolist() == [[1, 30], [3.5, 20], [3, 30], [10, 30], [4, 70]]
    assert "Left 1 row with no value for any feature unscored, first row 5 (line 6)." in data.notes
    assert "Filled 3 missing values in 3 rows with the median: 1 in 'a', 2 in 'b'." in data.notes


def test_rows_with_missing_values_can_be_left_unscored(load):
    data = load(GAPS, missing="skip")
    assert (data.X.tolist(), data.row_numbers.tolist()) == ([[3, 30], [4, 70]], [3, 6])
    assert (data.row_names.tolist(), len(data.table)) == (["r", "u"], 6)
    assert "Left 4 rows with missing values unscored" in data.notes[-1]


def test_constant_columns_and_duplicates_are_kept_and_reported(load):
    data = load("a,b,c\n1,0,7\n0,1,7\n1,-0.0,7\n2,2,7\n0,1,7\n")
    assert data.X.shape == (5, 3)
    assert "'c'" in data.notes[0]
    assert "2 duplicate rows" in data.notes[1]
    assert "row 3 repeats row 1" in data.notes[1]
    with pytest.raises(KicvizError, match="Every feature is constant"):
        load("a,b\n1,2\n1,2\n")


@pytest.mark.parametrize("name", ["age", "name", "region", "is_fraud", "n"])
def test_any_role_can_follow_any_other(name):
    choices = Choices()
    for role in ["label", "feature", "colour", "ignored", "row_name", "feature", "label"]:
        choices = with_role(choices, CONTENTS.proposed, [name], role)
        roles = CONTENTS.roles(choices)
        assert roles.of[name] == role
        assert role in ("feature", "ignored") or roles.named(role) == [name]
    assert with_role(choices, CONTENTS.proposed, [name], CONTENTS.proposed.of[name]) == Choices()


def test_long_runs_of_columns_become_ranges():
    choices = with_role(Choices(), CONTENTS.proposed, list(PEOPLE), "feature")
    assert choices.include == ("n..region", "is_fraud")


def test_a_whole_name_comes_before_a_list_or_a_range():
    names = ["a", "b", "c", "a,b", "a..c"]
    assert find_columns(["a,b", "a..c"], names) == ["a,b", "a..c"]
    assert find_columns(["c..a,b"], names) == ["c", "a,b"]
    assert find_columns(["c,a", "b..c"], names) == ["c", "a", "b"]


def test_a_count_headed_number_is_a_feature_and_a_serial_number_is_not(tmp_path):
    counts = [256, 825, 464, 894, 148, 367]
    rows = [f"{count},{70_000 + 7 * count},{100 + 3 * i}" for i, count in enumerate(counts)]
    (tmp_path / "a.csv").write_text("\n".join(["Thefts Number,Case number,Row number", *rows]))
    assert load_file(tmp_path / "a.csv").feature_names == ("Thefts Number",)
