"""Later rows are read with the decisions that were made for the first."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest

from kicviz.data.files.alike import read_column_like, revise_notation
from kicviz.data.files.columns import read_columns
from kicviz.data.files.table import Table

NAN = np.nan


def first(cells):
    cells = cells.split("|") if isinstance(cells, str) else cells
    return read_columns(Table(["x"], [pa.array(cells)]), None).by_name["x"]


def numbers(column):
    return column.days if column.kind == "dates" else column.values


@pytest.mark.parametrize(
    ("before", "later", "meant"),
    [
        ("1,5|2,25|3", "1,234|1.234|2.5|1.234,5|1,234.5", [1.234, 1.234, 2.5, 1234.5, 1234.5]),
        ("1.234,5|2,25|3", "1.234|1,234|2.5", [1234, 1.234, 2.5]),
        ("870,5|920,25|640", "1.234|1,234", [1234, 1.234]),
        ("1.5|2.25|3", "1,234|1.234|2,5|x", [1.234, 1.234, 2.5, NAN]),
        ("1,234|987|12,000", "1,234|1.234|12", [1234, 1234, 12]),
        ([1.5, 2.5], "1,5|1,234|3 p|:", [1.5, 1.234, 3, NAN]),
        ("1 kg|2 kg", "3kg|4|5 kg|6 g", [3, 4, 5, NAN]),
        ("1,5|2,5", [1.234, None], [1.234, NAN]),
        ("1,5|2,5", [Decimal("1.234")], [1.234]),
        ("1.5|2.5", [None, None], [NAN, NAN]),
        ("1.5|2.5", "-999|-999.0|gone|7", [NAN, NAN, NAN, 7]),
        ("yes|no", "TRUE|n|1|0|maybe|", [1, 0, 1, 0, NAN, NAN]),
        ("yes|no", [True, False, None], [1, 0, NAN]),
        ([True, False], "no|Yes", [0, 1]),
        ("25/01/1970|26/01/1970", "01/02/1970|1970-01-03|01/13/1970|x|", [31, 2, 12, NAN, NAN]),
        ("25/01/1970|26/01/1970", [dt.date(1970, 1, 3), None], [2, NAN]),
        ([dt.date(1970, 1, 3)], [dt.datetime(1970, 1, 3, 6, tzinfo=dt.UTC)], [2.25]),
        ("1970-01-03|1970-01-04", [19700105], [4]),
    ],
)
def test_a_cell_is_read_rightly_alone_and_in_a_batch(before, later, meant):
    notation = first(before).notation
    cells = pa.array(later.split("|") if isinstance(later, str) else later)

    def read(cells):
        return numbers(read_column_like("x", cells, notation, ("-999", "gone")))

    np.testing.assert_array_equal(read(cells), meant)
    np.testing.assert_array_equal([read(cells[i : i + 1])[0] for i in range(len(cells))], meant)
    assert len(read(cells[:0])) == 0


@pytest.mark.parametrize(
    "cells",
    ["1.234|2.000|3.5", "1.000|2.000", "1,234|5|7", "1.234|12,5|3,5", "1.2k|3 b|4|5", "5%|7.5%*|:"],
)
def test_the_first_rows_read_the_same_again(cells):
    column = first(cells)
    again = read_column_like("x", column.cells, column.notation)
    np.testing.assert_array_equal(again.values, column.values)
    np.testing.assert_array_equal(again.strays, column.strays)


@pytest.mark.parametrize(
    ("before", "later", "meant"),
    [
        ("1.234,5|2,25", "1.234|2.5|0.75", 1.234),
        ("1.234,5|2,25", "1.234|2.5|3.400", 1234),
        ("25/01/1970|26/01/1970", "01/02/1970|01/25/1970", 1),
        ("25/01/1970|26/01/1970", "01/02/1970|01/03/1970", 31),
        ("1970-01-25|1970-01-26", "01/02/1970|25/02/1970", 31),
    ],
)
def test_a_new_file_that_contradicts_the_notation_revises_it(before, later, meant):
    cells = pa.array(later.split("|"))
    notation = revise_notation(cells, first(before).notation)
    assert numbers(read_column_like("x", cells, notation))[0] == meant
