"""Flags, footnote marks and missing-value codes."""

from pathlib import Path

import numpy as np
import pytest

from kicviz import AutoChristoffel, KicvizError, load_file, scale

CASES = Path(__file__).parent / "cases"
rng = np.random.default_rng(0)


def column(*cells):
    return "v\tw\n" + "".join(f"{cell}\t{i * 7 % 11}\n" for i, cell in enumerate(cells))


def first_row(data):
    scores = AutoChristoffel().fit(scale(data.X, data.scaling)).decision_scores_
    return data.row_numbers[scores.argmax()]


def about(data, words):
    return [note for note in data.notes if words in note]


def test_flagged_values_are_kept():
    data = load_file(CASES / "flagged-values.tsv")
    assert (data.X[4, 2], data.X[7, 1], first_row(data)) == (350, 60.7, 5)
    assert about(data, "Kept 2 numbers with a flag")
    assert about(data, "Filled 1 missing value")
    assert not about(data, "Not a usable number")


@pytest.mark.parametrize(
    "mark",
    [" p", " bep", " E", "r", "*", " **", "†", "#", "[a]", " [note 3]", "[1][2]", "¹",
     " ²³", "ᵃ", " (p)", "(1)", " (est.)", "\u00a0e", " p*"],
)  # fmt: skip
@pytest.mark.parametrize(("number", "value"), [("12", 12), ("-1,234.5", -1234.5), ("5%", 0.05)])
def test_a_marked_number_keeps_its_value(load, number, value, mark):
    data = load(column("1.5", 2, 3, number + mark, 4))
    assert data.X[:, 0].tolist() == [1.5, 2, 3, value, 4]
    assert about(data, "footnote mark in 'v'")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,5 p", "2,5 p", "3,5 p", "1.004,5 e"], [1.5, 2.5, 3.5, 1004.5]),
        (["1.5 p", "2.5 p", "3.5 p", "4.5 p"], [1.5, 2.5, 3.5, 4.5]),
        (["1.5¹", "2.5¹", "3.5¹", "4.5¹"], [1.5, 2.5, 3.5, 4.5]),
        (["1.5", "*2.5", "(r) 3.5", "4"], [1.5, 2.5, 3.5, 4]),
        (["1.5", ": c", ":", ": z", ": cu", "2.5 u"], [1.5, 2, 2, 2, 2, 2.5]),
        (["1.5", "2.5", "[x]", "(D)", "[c]", "2"], [1.5, 2.5, 2, 2, 2, 2]),
        (["1.5", "2.5", "[x]", "(D)", "[c]"], [1.5, 2.5, 2, 2, 2]),
    ],
)
def test_a_column_may_be_mostly_marked(load, cells, values):
    data = load(column(*cells), header_rows=1, footer_rows=0)
    assert data.X[:, 0].tolist() == values
    assert not about(data, "unit")


@pytest.mark.parametrize("cell", ["1.2k", "1.2M", "1.2B", "1.2 bn", "12 kg", "12 in", "50p", "1¹2"])
def test_a_multiplier_or_a_unit_is_no_flag(load, cell):
    data = load(column(1, 2, cell, 3))
    assert data.X[2, 0] == 2
    assert about(data, "Not a usable number")


@pytest.mark.parametrize(
    "cells", ["12A|14E|3A|7E|9P", "3 d|5 h|2 s|7 min|4 d", "4.5E|3.1W|8.2E|1.1W"]
)
def test_codes_and_mixed_units_stay_text(load, cells):
    assert load(column(*cells.split("|"))).feature_names == ("w",)


def test_a_block_of_codes_is_named_and_can_be_declared():
    assert about(load_file(CASES / "sentinel-block.csv"), "-200 may be a code")
    data = load_file(CASES / "sentinel-block.csv", na_values=-200)
    assert first_row(data) == 6
    assert about(data, "Declared missing ('-200'): 40 in 'temp'")
    assert not about(data, "may be a code")


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (rng.normal(10, 8, 200), ["-999"]),
        (rng.normal(10, 8, 200), ["-99.9"]),
        (rng.normal(0, 1, 200), ["-9.99"]),
        (rng.normal(900, 30, 200), ["9999"]),
        (rng.normal(20, 3, 200), ["999.9"]),
        (rng.normal(20, 3, 200), ["-9999", "-8888", "-8888", "-8888"]),
        (rng.exponential(50_000, 200), ["-9999"]),
        (rng.exponential(300, 200), ["-200"] * 3),
        (rng.integers(1, 6, 200), ["99"] * 3),
        (rng.integers(1, 900, 200), ["-1"] * 30),
        (rng.normal(20, 3, 200), ["1e+20"]),
    ],
)
def test_a_likely_code_is_named(load, values, codes):
    data = load(column(*values.round(2), *codes))
    assert {note.split()[0] for note in about(data, "may be a code")} == set(codes)
    declared = load(column(*values.round(2), *codes), na_values=codes, missing="skip")
    assert len(declared.X) == 200


@pytest.mark.parametrize(
    "values",
    [
        np.minimum(rng.normal(95, 4, 300), 99.9),
        np.minimum(rng.integers(0, 1100, 300), 999),
        rng.choice([9.99, 4.99, 1.99, 2.49], 300),
        rng.choice([9.99, 19.99, 49.99, 99.99], 300),
        rng.choice([199, 299, 499, 999], 300),
        rng.choice([-1, 0, 1], 300),
        rng.choice([-1, 1], 300),
        np.maximum(rng.normal(0, 90, 300), -200),
        rng.integers(-9, 10, 300),
    ],
)
def test_an_ordinary_extreme_is_no_code(load, values):
    assert not about(load(column(*values.round(2))), "may be a code")


@pytest.mark.parametrize("given", [[-999, "gone"], "-999,GONE", (np.float64(-999), "gone")])
def test_declared_values_are_missing_however_they_are_written(load, given):
    data = load(column(1, "-999", "-999.0", "-999 p", "gone", "Gone ", "gone", 3), na_values=given)
    assert data.X[:, 0].tolist() == [1, 2, 2, 2, 2, 2, 2, 3]
    assert data.table["v"][1] == "-999"


def test_a_code_with_a_decimal_comma_is_not_a_list(load):
    data = load(column("1,5", "-99,90", "9", "2,5"), na_values="-99,9")
    assert data.X[:, 0].tolist() == [1.5, 2.5, 9, 2.5]


def test_a_code_in_single_precision(load, tmp_path):
    np.save(tmp_path / "x.npy", np.array([[1, 2], [-99.9, 1], [3, 5]], dtype=np.float32))
    assert about(load_file(tmp_path / "x.npy"), "-99.9 may be a code")
    assert load_file(tmp_path / "x.npy", na_values=-99.9).X[1, 0] == 2


def test_na_values_of_another_type_are_refused(load):
    with pytest.raises(KicvizError, match="na_values must be a number, a text or a list"):
        load(column(1, 2), na_values={"v": 1})
