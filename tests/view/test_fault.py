"""The picture of a row's fault."""

import secrets

import numpy as np
import pandas as pd
import pytest

from kicviz import Detector
from kicviz.engine import faults
from kicviz.engine.judged import Judged
from kicviz.engine.plane import View
from tests.engine.fits import normal
from tests.engine.stones import HEAVY, SLIPPED, ZEROS
from tests.view.asking import ask, opened, total

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")


def judged_of(dataset, detector=None):
    return Judged.of_run(secrets.token_hex(), dataset, (detector or Detector()).fit(dataset).run)


def test_the_picture_has_the_row_outside_the_line_and_its_expectation_inside(dataset):
    judged = judged_of(dataset)
    for row, column in ((SLIPPED, "y"), (ZEROS[0], "z"), (HEAVY, "carat")):
        found = faults.fault(judged, row - 1)
        plane, landscape = found.picture.map, found.picture.landscape
        assert plane.names[1] == column
        assert row - 1 in found.picture.exposed
        there = [plane.points[row - 1, 0], plane.axes[1].place(np.array(found.expected))]
        assert landscape.surface(View(*there, 0), 1) < landscape.cut


def test_a_far_row_is_drawn_only_where_it_is_the_point(dataset):
    judged = judged_of(dataset)
    pictures = (faults.fault(judged, index).picture for index in range(SLIPPED, 900))
    assert SLIPPED - 1 not in next(own for own in pictures if "y" in own.map.names).rows
    assert SLIPPED - 1 in faults.fault(judged, SLIPPED - 1).picture.rows


def test_a_fault_of_many_columns_is_drawn_against_its_expectation(read):
    frame = pd.DataFrame(normal(500, 6).round(2), columns=list("abcdef"))
    frame.loc[9] = [0.6, 0.5, 0.7, 0.4, 0.6, 0.5]
    frame["sum"] = frame.sum(axis=1).round(2)
    frame.loc[9, "sum"] = -0.5
    found = faults.fault(judged_of(read(frame)), 9)
    assert found.picture.map.names[0].endswith("as expected from the rest of the row")
    assert found.height > 0


def test_a_category_a_date_and_a_lone_column_have_pictures(read):
    rng = np.random.default_rng(1)
    kind, days = rng.integers(0, 2, 300), rng.integers(0, 900, 300)
    frame = pd.DataFrame(
        {
            "kind": np.array(["mouse", "horse"])[kind],
            "mass": (10 + 80 * kind + rng.normal(0, 2, 300)).round(1),
            "born": np.datetime64("2020-01-01") + days,
            "age": (900 - days + rng.normal(0, 4, 300)).round(),
            "teeth": (20 + 20 * kind + rng.normal(0, 1, 300)).round(1),
        }
    )
    frame.loc[4, "kind"] = ["horse", "mouse"][kind[4]]
    frame.loc[8, "born"] -= pd.Timedelta(days=3650)
    table = opened(read(frame))
    for row, column in ((5, "kind"), (9, "born")):
        answer = ask(table, "fault", row=row)
        assert answer["picture"]["names"][1] == column
        assert answer["spot"]["expected"][1] != answer["spot"]["at"][1]
        assert "picture" not in ask(table, "fault", row=row, held=answer["id"])
    in_2021 = {"column": "born", "low": "2021-01-01", "high": "2021-12-31"}
    assert total(table, in_2021) == (frame["born"].dt.year == 2021).sum()
    alone = ask(opened(read(frame[["mass"]])), "fault", row=3)
    assert alone["picture"]["names"] == ["row", "mass"]
