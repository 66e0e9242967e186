"""Which cells the method cells flags, and what it says of them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kicviz import Detector
from kicviz.scoring.cells.spelling import misspellings
from tests.scoring.cells_frames import blamed, flags, parcels

CASES = Path(__file__).parent / "cells_cases"
DATA = Path(__file__).parents[2] / "assets" / "data"

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def ranked(path):
    """The findings in order of rank, with rows counted from 1."""
    found = Detector().fit(path).findings_
    return found.set_axis(range(1, len(found) + 1)).sort_values("rank")


@pytest.mark.parametrize(
    ("case", "first"),
    [
        ("year-month-day", {431, 801}),
        ("minority-flag", {1, 2, 3}),
        ("two-kinds", {1, 2, 3}),
        ("broken-correlation", {27}),
        ("gaps-become-outliers", {27}),
    ],
)
def test_the_wrong_rows_come_first_and_no_other_is_flagged(case, first):
    found = ranked(CASES / f"{case}.csv")
    assert set(found.index[: len(first)]) == first
    assert set(found.index[found["outlier"]]) <= first


def test_in_one_column_the_farthest_values_come_first():
    found, x = ranked(CASES / "one-column.csv"), pd.read_csv(CASES / "one-column.csv")["temp"]
    assert found.index[0] == 976
    assert set(found.index[:5] - 1) <= set((x - x.median()).abs().nlargest(10).index)
    assert not found["outlier"].any()


def test_the_buick_is_too_light_for_its_engine():
    found = ranked(DATA / "cars.json")
    assert found.index[0] == 20
    assert found.loc[20, "reason"].startswith(
        "Weight_in_lbs is 3,086. Rows like it, with Displacement 455 and Horsepower 225, have 4,"
    )


def test_no_penguin_is_flagged_for_its_species():
    found = ranked(DATA / "penguins.csv")
    assert found["outlier"].sum() <= 3
    assert "species" not in set(found["column"][found["outlier"]])


@pytest.mark.parametrize(
    ("change", "slip"),
    [
        (lambda x: x * 10, "decimal"),
        (lambda x: x / 1000, "decimal"),
        (lambda x: -x, "sign"),
        (lambda x: -999, "code"),
        (lambda x: 0, "code"),
        (lambda x: x + 12, ""),
    ],
)
@pytest.mark.parametrize("rows", [1, 15])
def test_slips_are_named_even_if_many_rows_share_them(change, slip, rows):
    true = parcels(seed=2)
    frame = true.copy()
    frame.loc[: rows - 1, "width"] = true["width"][:rows].map(change)
    found = flags(frame)
    assert {i: (name, f.slip) for i, (name, f) in found.items()} == dict.fromkeys(
        range(rows), ("width", slip)
    )
    for i, (_, finding) in found.items():
        assert true.loc[i, "width"] - 3 < finding.low < finding.high < true.loc[i, "width"] + 3


def test_two_cells_that_changed_places():
    frame = parcels()
    frame.loc[4, ["width", "height"]] = frame.loc[4, ["height", "width"]].tolist()
    ((row, (_, finding)),) = flags(frame).items()
    assert (row, finding.slip, {finding.column, finding.partner}) == (4, "swapped", {1, 2})


def test_two_zeros_in_a_row_do_not_get_a_third_cell_blamed():
    frame = parcels()
    frame.loc[:11, ["length", "height"]] = 0
    found = blamed(frame)
    assert set(found) == set(range(12))
    assert set(found.values()) <= {"length", "height"}


def test_copies_of_a_wrong_row_do_not_vouch_for_it():
    frame = parcels(100)
    frame.loc[0, "height"] += 5
    assert blamed(pd.concat([frame] * 5)) == dict.fromkeys(range(0, 500, 100), "height")


def test_the_farthest_value_comes_before_a_break_of_an_exact_sum():
    a, b, other = np.random.default_rng(0).integers(1_000, 5_000, (3, 300)).astype(float)
    total = a + b
    total[4] += 100
    other[9] = 400_000
    found = flags({"a": a, "b": b, "total": total, "other": other})
    name, finding = found[4]
    assert list(found) == [9, 4]
    assert finding.expected == {"a": a[4] + 100, "b": b[4] + 100, "total": total[4] - 100}[name]


def test_a_small_group_with_a_name_is_not_wrong():
    frame = parcels()
    frame.loc[:4, ["length", "width", "height"]] += [200, 120, 60]
    frame.loc[:4, "kind"] = "container"
    assert blamed(frame) == {}


def test_a_table_of_categories():
    capitals = {"France": "Paris", "Italy": "Rome", "Spain": "Madrid"}
    frame = pd.DataFrame({"country": list(capitals) * 100, "side": ["left", "right"] * 150})
    frame["capital"] = frame["country"].map(capitals)
    frame.loc[0, "capital"] = "Rome"
    frame.loc[[2, 5], "country"] = "Spian"
    frame.loc[7, "side"] = "middle"
    found = flags(frame)
    assert {i: f.slip for i, (_, f) in found.items()} == {
        0: "",
        2: "misspelt",
        5: "misspelt",
        7: "unique",
    }
    assert found[2][1].expected == 2


@pytest.mark.parametrize(
    ("common", "rare", "alike"),
    [
        ("Gentoo", "gentoo ", True),
        ("Gentoo", "Gento", True),
        ("Gentoo", "Genntoo", True),
        ("Gentoo", "Gemtoo", True),
        ("New York", "New Yrok", True),
        ("east", "west", False),
        ("type A", "type B", False),
        ("VS1", "VS2", False),
        ("1.5", "15", False),
        ("A+", "A-", False),
    ],
)
def test_misspellings(common, rare, alike):
    assert misspellings([common, rare], np.array([50, 1])).tolist() == [-1, 0 if alike else -1]
    assert misspellings([common, rare], np.array([50, 20])).tolist() == [-1, -1]


def test_among_codes_one_letter_is_no_slip():
    counts = np.array([50, 40, 1, 1])
    assert misspellings(["LHR", "AAU", "HHR", "l.hr"], counts).tolist() == [-1, -1, 0, 0]
    assert misspellings(["LHR", "LAR", "HHR", "l.hr"], counts).tolist() == [-1, -1, -1, 0]


def test_a_date_gives_the_season_and_can_itself_be_wrong():
    days = pd.Series(pd.date_range("2020-01-01", periods=1_100))
    level = 10 * np.sin(np.arange(1_100) / 58.13) + np.random.default_rng(0).normal(size=1_100)
    level[90] = -5
    days[9] = pd.Timestamp("1920-01-10")
    found = blamed({"day": days, "level": level})
    assert (set(found), found[9]) == ({9, 90}, "day")


def test_a_mostly_zero_column_is_judged_by_its_row():
    rng = np.random.default_rng(0)
    wet = np.arange(600) % 3 == 0
    rain = np.where(wet, np.exp(rng.normal(1, 0.8, 600)).round(1), 0)
    rain[1] = 3
    found = flags(
        {"rain": rain, "sky": np.where(wet, "wet", "dry"), "cloud": 6 * wet + rng.normal(size=600)}
    )
    name, finding = found.pop(1)
    assert (name, finding.low, finding.high, found) == ("rain", 0, 0, {})


@pytest.mark.parametrize("kind", ["normal", "log-normal", "counts", "mixture"])
def test_clean_tables_are_left_alone(kind):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(3_000, 1)) / 2 + rng.normal(size=(3_000, 4)) / 2
    X = {
        "normal": X,
        "log-normal": np.exp(X),
        "counts": rng.poisson([0.5, 2, 8, 30] * np.exp(X / 2)),
        "mixture": X + 6 * (rng.random((3_000, 1)) < 0.1),
    }[kind]
    assert len(flags(pd.DataFrame(X).add_prefix("x"))) <= 3


def test_a_slip_is_named_though_rounding_puts_the_true_value_just_outside_an_exact_range():
    a, b = np.random.default_rng(0).integers(1_000, 5_000, (2, 300)).astype(float)
    total = a + b
    total[4] = 10 * (total[4] + 1)
    name, finding = flags({"a": a, "b": b, "total": total})[4]
    assert (name, finding.slip, finding.high) == ("total", "decimal", a[4] + b[4])
