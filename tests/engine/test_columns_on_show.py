"""Any column as an axis or as a colour."""

import numpy as np
import pandas as pd
import pytest

from kicviz import load_dataset
from kicviz.data.files.load import load_file
from kicviz.engine.axes import Axis
from kicviz.engine.colouring import LABEL, colouring
from kicviz.engine.maps import MapSettings, make_map, pair_map
from kicviz.engine.plane import View
from kicviz.engine.variables import Variable, colour_name, variable
from kicviz.errors import KicvizError
from kicviz.records import Field

ROWS = np.arange(60)
SPREAD = np.random.default_rng(0).normal(size=500)


@pytest.fixture(scope="module")
def parcels(tmp_path_factory):
    path = tmp_path_factory.mktemp("columns") / "parcels.csv"
    table = {
        "weight": [None, *np.round(2 + SPREAD[:59] / 3, 2)],
        "length": np.round(30 + SPREAD[100:160], 1),
        "fee": ROWS + 0.5,
        "sent": pd.date_range("2020-01-01", periods=60, freq="20D"),
        "depot": ["York", "Bath", ""] * 20,
        "street": [f"road {i % 15:02}" for i in ROWS],
        "gate": [10, 9, 2] * 20,
    }
    pd.DataFrame(table).to_csv(path, sep=";", decimal=",", index=False)
    return load_file(path, features=["weight", "length"], colour="depot")


@pytest.mark.parametrize(
    ("name", "names", "first_rows"),
    [
        ("gate", ("2", "9", "10"), [2, 1, 0]),
        ("depot", ("Bath", "York", "blank"), [1, 0, 2]),
        ("street", (*(f"road {i:02}" for i in range(9)), "other"), [0, 1, 2]),
        (
            "fee",
            ("0.5 to 11.5", "11.5 to 23.5", "23.5 to 35.5", "35.5 to 47.5", "47.5 to 59.5"),
            [0] * 3,
        ),
    ],
)
def test_any_column_colours_the_rows_under_its_own_name(parcels, name, names, first_rows):
    colours = colouring(parcels, ROWS, name)
    assert (colours.title, colours.names, colours.groups[:3].tolist()) == (name, names, first_rows)
    assert set(colours.groups) == set(range(len(names)))


def test_the_default_colour_and_the_label(parcels):
    assert colour_name(parcels) == colouring(parcels, ROWS).title == "depot"
    assert colouring(parcels, ROWS, "sent").names[0].startswith("2020-01-01 to 2020-")
    ring = load_dataset("ring")
    rows = np.arange(len(ring.X))
    assert (colouring(ring, rows, LABEL).groups == ring.is_outlier).all()
    with pytest.raises(KicvizError, match="No column is named"):
        variable(parcels, "height")


def labels(values, kind="number", categories=()):
    own = Variable(Field("v", kind, categories), np.asarray(values, dtype=float))
    axis = Axis.of(own)
    return axis.title, [label for _, label in axis.ticks(-0.01, 1.01)]


def test_an_axis_is_logarithmic_only_where_that_helps():
    assert labels(np.linspace(1970, 1982, 99)) == ("v", [str(y) for y in range(1970, 1983, 2)])
    assert labels(np.logspace(0, 4, 99)) == ("v (log scale)", ["1", "10", "100", "1000", "10,000"])
    title, ticks = labels([0] * 9 + [*np.logspace(0, 7, 99)])
    assert (title, ticks[0], ticks[-1]) == ("v (log scale)", "0", "10 m")
    assert labels(SPREAD)[0] == labels(50 + SPREAD)[0] == "v"


def test_dates_categories_blanks_and_constants_have_ticks_of_their_own():
    assert labels([18_200, 19_400], "date")[1] == ["2020", "2021", "2022", "2023"]
    assert labels([18_262.1, 18_262.6], "date")[1][0] == "01-01 03:00"
    assert labels([0, 1, np.nan], "category", ("a", "b" * 30))[1] == ["blank", "a", "b" * 13 + "…"]
    assert labels([np.nan, np.nan])[1][0] == "blank"
    assert labels([7, 7])[1][0] == "7"


@pytest.mark.parametrize("chosen", [True, False])
def test_a_point_lies_where_the_ticks_say(parcels, chosen):
    plane = pair_map(parcels, "weight", "length") if chosen else make_map(parcels, MapSettings())
    for j, ends in enumerate(View.around(plane.points).axes(2)):
        ticks = [(at, float(text)) for at, text in plane.axes[j].ticks(*ends) if text != "blank"]
        read = np.polyval(np.polyfit(*np.transpose(ticks), 1), plane.points[1:, j])
        np.testing.assert_allclose(read, parcels.X[1:, j], atol=1e-9)


def test_a_blank_is_drawn_as_a_blank_and_not_at_the_median(parcels):
    plane = pair_map(parcels, "weight", "sent")
    assert plane.axes[0].ticks(-9, 9)[0] == (pytest.approx(plane.points[0, 0]), "blank")
    assert plane.points[0, 0] < plane.points[1:, 0].min()
