"""ARFF as Weka specifies it, and as other programs write it."""

import pytest

from kicviz import KicvizError
from kicviz.data.files.choices import Reading
from kicviz.data.files.formats import read_table
from tests.data.files.packing import case

HEADER = (
    "@relation r\n@attribute a real\n@attribute 'it\\'s' string\n@attribute k{'x y',z}\n@data\n"
)


def rows(text):
    table = read_table("x.arff", text.encode(), Reading())
    return [table.names, *table.frame.to_numpy().tolist()]


def test_tabs_weights_and_comments(load):
    table = read_table("x.arff", case("tabs-and-weights.arff"), Reading())
    assert (len(table), table.categories) == (60, ("grade",))
    assert table.frame.iloc[[3, 7]].to_numpy().tolist() == [
        ["-0.55", "-0.78", "4"],
        ["0.2", "-1.73", "4"],
    ]
    data = load(case("tabs-and-weights.arff"), "x.arff")
    assert data.feature_names[:2] == ("a", "b")
    assert "grade" not in data.feature_names
    assert "Ignored the weights" in data.notes[0]


@pytest.mark.parametrize(
    ("line", "cells"),
    [
        ("1,'a, b',z", ["1", "a, b", "z"]),
        ("1 '50% {x}' z % aside", ["1", "50% {x}", "z"]),
        (r"""?, "a\"b\n" , 'x y', {0.5}""", ["?", 'a"b\n', "x y"]),
        ("1,O'Neil,z", ["1", "O'Neil", "z"]),
        ("1,two words,z", ["1", "two words", "z"]),
        ("1,5%,z", ["1", "5%", "z"]),
        (",,z", ["", "", "z"]),
        ("{1 'a, b'}", ["0", "a, b", "x y"]),
        ("{0\t2.5,2 z}, {3}", ["2.5", "", "z"]),
        ("{}", ["0", "", "x y"]),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_rows(line, cells, end):
    text = f"% About\n{HEADER}{line}\n%\n".replace("\n", end)
    assert rows(text) == [["a", "it's", "k"], cells]


def test_dates_follow_their_format_and_a_relation_is_one_cell():
    text = (
        '@relation r\n@attribute date DATE "dd/MM/yyyy HH:mm"\n@attribute bag relational\n'
        "@attribute inner real\n@end bag\n@attribute x integer [0, 9]\n@data\n"
        '"03/02/2024 10:30","1\\n2",5\n?,"3",6\n'
    )
    expected = [["date", "bag", "x"], ["2024-02-03 10:30:00", "1\n2", "5"], ["?", "3", "6"]]
    assert rows(text) == expected


@pytest.mark.parametrize(
    ("line", "message"),
    [("1,a", "Line 7 has 2 values"), ("1,a,z,4", "has 4 values"), ("{3 1}", "a valid sparse row")],
)
def test_a_wrong_row_is_named(line, message):
    with pytest.raises(KicvizError, match=message):
        rows(f"{HEADER}1,a,z\n{line}\n")
