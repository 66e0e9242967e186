"""Dates in their usual spellings, and things that only look like dates."""

import datetime as dt

import numpy as np
import pyarrow as pa
import pytest

from kicviz.data.files.choices import Reading
from kicviz.data.files.columns import read_columns
from kicviz.data.files.load import read_contents
from kicviz.data.files.table import TEXT, Table

EPOCH = dt.datetime(1970, 1, 1)
MOMENTS = [dt.datetime(2019, 1, 5) + dt.timedelta(days=23 * i, hours=5 * i) for i in range(40)]


def read(cells, name="when"):
    found = read_columns(Table([name], [pa.array(cells, TEXT)]), None)
    return found.by_name[name], found.notes


def days(*moments):
    return [(moment - EPOCH) / dt.timedelta(days=1) for moment in moments]


SPELLINGS = (
    "%Y-%m-%d|%Y/%m/%d|%Y.%m.%d|%d/%m/%Y|%m/%d/%Y|%d.%m.%Y|%d-%m-%Y|%d/%m/%y|%m/%d/%y|%d.%m.%y|"
    "%d. %m. %Y|%b %d %Y|%B %d, %Y|%d %B %Y|%d-%b-%y|%d-%b-%Y|%d%b%Y|%Y-%b-%d|%A, %B %d, %Y|"
    "%a %d/%m/%Y|%Y年%m月%d日|%Y-%m|%YM%m|%m/%Y|%b %Y|%b-%y|%Y %b|%Y-%m-%dT%H:%M:%S|"
    "%Y-%m-%d %H:%M:%S.%f|%Y-%m-%dT%H:%M:%SZ|%Y-%m-%d %H:%M UTC|%m/%d/%Y %I:%M:%S %p|"
    "%d/%m/%Y, %H:%M|%d.%m.%Y %H.%M.%S|%Y%m%dT%H%M%S|%Y%m%d %H:%M|%a, %d %b %Y %H:%M:%S GMT|"
    "%a %b %d %H:%M:%S %Y|%a %b %d %H:%M:%S +0000 %Y|%d/%b/%Y:%H:%M:%S +0000|%b %d, %Y %I%p|"
    "%B %d, %Y at %I:%M %p|%d%b%Y:%H:%M:%S|%H:%M %d/%m/%Y|%Y-%m-%d_%H:%M"
)


@pytest.mark.parametrize("spelling", SPELLINGS.split("|"))
def test_a_spelling_is_read_as_python_reads_it(spelling):
    cells = [moment.strftime(spelling) for moment in MOMENTS]
    column, notes = read([*cells, "", "unknown"])
    assert (column.kind, notes) == ("dates", [])
    expected = days(*(dt.datetime.strptime(cell, spelling) for cell in cells))
    np.testing.assert_allclose(column.days, [*expected, np.nan, np.nan], rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("1st March 2021", "2021-03-01"),
        ("Sept. 22nd, 2021", "2021-09-22"),
        ("3. März 2021", "2021-03-03"),
        ("1er août 2021", "2021-08-01"),
        ("5 de enero de 2021", "2021-01-05"),
        ("2021-Q3", "2021-07-01"),
        ("Q2 2021", "2021-04-01"),
        ("2021-W02", "2021-01-11"),
        ("2021-03-01T01:00:00+05:30", "2021-02-28 19:30"),
        ("1 Mar 2021 01:00 -0530", "2021-03-01 06:30"),
        ("Mar 1 2021 12:15 a.m. EST", "2021-03-01 05:15"),
        ("18:30", "1970-01-01 18:30"),
        ("6:30 PM", "1970-01-01 18:30"),
    ],
)
def test_other_spellings(cell, meant):
    assert read([cell] * 2)[0].days[0] == pytest.approx(
        days(dt.datetime.fromisoformat(meant))[0], abs=1e-8
    )


@pytest.mark.parametrize(
    "cells",
    [
        "584-77-8468 597-41-7199 145-87-3863",
        "1.2.10 1.3.11 2.1.12",
        "10-14 15-19 20-24",
        "2011-12 2012-13 2013-14",
        "4411-01 7302-11 9120-03",
        "192.168.1.1 10.0.0.2",
        "00:11:22:33:44:55 00:11:22:33:44:56",
        "MARK1 MARK2 DECK3",
        "20-45-77 40-12-63 60-83-71",
    ],
)
def test_codes_are_not_dates(cells):
    assert read(cells.split())[0].kind == "text"


def test_an_ambiguous_order_is_said_and_leaves_no_long_gaps():
    column, notes = read(
        [f"01/{month:02}/{year}" for year in (2020, 2021) for month in range(1, 13)]
    )
    assert column.days[1] == days(dt.datetime(2020, 2, 1))[0]
    assert "Day and month are ambiguous in 'when'" in notes[0]
    assert "day, month, year" in notes[0]


def test_one_cell_or_another_column_settles_the_order():
    column, notes = read(["03/04/2021"] * 1001 + ["13/04/2021"] + ["03/04/2021"] * 2000)
    assert (column.days[0], notes) == (days(dt.datetime(2021, 4, 3))[0], [])
    content = b"from,to,v\n01/02/2021,25/02/2021,1.5\n01/03/2021,04/03/2021,2\n"
    assert read_contents("x.csv", content, Reading()).columns["from"].date_order == "dmy"


def test_a_placeholder_for_no_date_is_missing():
    column, _ = read(["1970-01-02", "0000-00-00", "9999-12-31", "1970-01-03"])
    np.testing.assert_array_equal(column.days, [1, np.nan, np.nan, 2])


def test_a_short_year_may_come_first():
    column, notes = read([f"21-03-{day:02}" for day in range(1, 29)])
    assert column.days[0] == days(dt.datetime(2021, 3, 1))[0]
    assert "year, month, day" in notes[0]


def test_a_mix_of_orders_is_said():
    notes = read(["13/04/2021", "14/04/2021", "15/04/2021", "04/13/2021", "03/04/2021"])[1]
    assert "day first and with the month first" in notes[0]


@pytest.mark.parametrize(
    "cell", ["45322.5", "20240131120000", "202401311200", "1706702400", "1706702400000"]
)
def test_numbers_that_stand_for_dates(cell):
    assert read([cell, ""], "date")[0].days[0] == days(dt.datetime(2024, 1, 31, 12))[0]
    for name in ("amount", "created_by_id"):
        assert np.isnan(read([cell, ""], name)[0].days).all()
