"""Tables laid out as their publishers lay them out. All the values are invented."""

from pathlib import Path

import numpy as np
import pytest

from kicviz import KicvizError, load_file
from kicviz.data.files.choices import Reading
from kicviz.data.files.formats import read_table
from kicviz.data.files.layout import find_layout

CASES = Path(__file__).parent / "cases"
N = 14


def body(template, n=N):
    """Rows in which a, b and c are decimals, k is a count, and i, year and place are keys."""
    rng = np.random.default_rng(0)
    places = ["Kew", "Rye", "Ely", "Hull", "Bath", "York", "Deal"]
    return "".join(
        template.format(
            **dict(zip("abc", rng.uniform(10, 99, 3).round(2), strict=True)),
            k=rng.integers(100, 999),
            i=i + 1,
            year=1990 + i,
            place=places[i % 7] + "ton" * (i // 7 % 2),
            long=["New York", "Rome", "Rio de Janeiro"][i % 3],
        )
        + "\n"
        for i in range(n)
    )


def nameless(width):
    return "|".join(f"column {j + 1}" for j in range(width))


STATION = (
    "Kewton\nLocation: 450900E 207200N, Lat 51.761 Lon -1.262, 63 metres amsl\n"
    "Estimated data is marked with a * after the value.\n"
    "Missing data (more than 2 days missing in month) is marked by  ---.\n"
    "   yyyy  mm   tmax    tmin      af     sun\n              degC    degC    days   hours\n"
)
PROSE = "# These data are free to use, and we ask that you cite them, if you do.\n"

# The text above the rows, a row, the text below them, and the names.
KINDS = {
    "station with flags": (
        STATION,
        "   {year}  {i:2}  {a:5.1f}*  {b:5.1f}     {k}     ---",
        "Site closed\n",
        "yyyy|mm|tmax|tmin|af|sun",
    ),
    "long comments": (PROSE * 320 + "year,mean,unc\n", "{year},{a},{b}", "", "year|mean|unc"),
    "header as the last comment": (
        PROSE * 40 + "#\n# year     mean      unc\n",
        "  {year}   {a:6.2f}   {b:6.2f}",
        "",
        "year|mean|unc",
    ),
    "comment with as many words as columns": (
        "# values are means\n",
        "{year} {a} {b}",
        "",
        nameless(3),
    ),
    "title with as many words as columns": (
        "# Tide gauge readings\n",
        "{year}   {a:5.1f}   {b:5.1f}",
        "",
        nameless(3),
    ),
    "comment with commas": ("# Kew, monthly, in cm\n", "{year},{a},{b}", "", nameless(3)),
    "commented-out numbers": ("# 1 2 3\n# a b c\n", "{a} {b} {c}", "# end\n", "a|b|c"),
    "buoy": (
        "#YY  MM WSPD  PRES\n#yr  mo m/s   hPa\n",
        "{year} {i:02} {a:4.1f} {b:5.1f}",
        "",
        "YY|MM|WSPD|PRES",
    ),
    "percent comments": (
        "% Land average, by month\n%\n% Year, Month,  Anomaly, Unc.\n\n",
        "  {year}    {i:2}    {a:6.2f}  {b:6.2f}",
        "",
        "Year|Month|Anomaly|Unc.",
    ),
    "labelled comment": ("#Fields: t x y\n", "{i} {a} {b}", "", "t|x|y"),
    "ruled header": (
        "Land-Ocean Temperature Index (C)\n--------------------------------\n\n"
        "Year No_Smoothing  Lowess(5)\n----------------------------\n",
        "{year}     {a:5.2f}     {b:5.2f}",
        "",
        "Year|No_Smoothing|Lowess(5)",
    ),
    "range of years above": (
        " 1990 2003\n",
        " {year} {a:6.2f} {b:6.2f} {c:6.2f} {a:6.2f}",
        "  -99.99\n  Index from the centre\n  https://example.org/data\n",
        nameless(5),
    ),
    "lined-up names with spaces": (
        "City              Mean temp   Rain\n",
        "{long:16}  {a:9.1f}   {k:4}",
        "",
        "City|Mean temp|Rain",
    ),
    "names with spaces": ("city temp rain\n", "{long} {a} {k}", "", "city|temp|rain"),
    "quoted names after a tab": ("", '{a:5.1f}   {k}   {b:5.1f}\t"{long}"', "", nameless(4)),
    "R's write.table": ('"x" "y"\n', '"{i}" {a} {b}', "", "column 1|x|y"),
    "printed data frame": ("        x      y\n", "{i:<2} {a:6.2f} {b:6.2f}", "", "column 1|x|y"),
    "spaces and decimal commas": ("x y\n", "{k},5 {i},25", "", "x|y"),
    "date and time": ("when,level\n", "{i} Jan {year} 10:30,{a}", "", "when|level"),
    "dates and no header": ("", "Jan {i} {year},{a}", "", nameless(2)),
    "tabs and numbered names": ("", "Item {i}\t{a}", "", nameless(2)),
    "addresses": ("address;price\n", "{k} High St, Flat {i}, {year};{i}", "", "address|price"),
    "lists in a cell": ("id\tcodes\n", "{place}\t{i},{k},{year},7", "", "id|codes"),
    "development indicators": (
        '"Data Source","Indicators",\n\n"Last Updated Date","2024-06-28",\n\n'
        '"Country Name","Country Code","1960","1961","1962","1963",\n',
        '"{long}","{place}","","{a}","{b}","{c}",',
        "",
        "Country Name|Country Code|1960|1961|1962|1963",
    ),
    "data bank": (
        "Country,Series,2019 [YR2019],2020 [YR2020]\n",
        "{place},GDP,{a},{b}",
        ",,,\n,,,\nData from database: Indicators,,,\nLast Updated: 06/28/2024,,,\n",
        "Country|Series|2019 [YR2019]|2020 [YR2020]",
    ),
    "keys joined by commas": (
        "freq,unit,geo\\TIME\t2021 \t2020 \t2019 \n",
        "A,NR,{place}\t{a} p\t: \t{b} ",
        "",
        "freq,unit,geo\\TIME|2021|2020|2019",
    ),
    "years in no order": (
        "Area,2020,2010,2015\n",
        "{place},{a},{b},{k}",
        "",
        "Area|2020|2010|2015",
    ),
    "years and a change": (
        "Area,2021,2011,Change\n",
        "{place},{k},{k},{a}",
        "",
        "Area|2021|2011|Change",
    ),
    "one year": ("Area,2021\n", "{place},{k}", "", "Area|2021"),
    "years under a spanning title": (
        "Table 1,,,\n,Persons,,\nArea,2021,2020,2019\n",
        "{place},{k},{k},{k}",
        "",
        "Area|2021|2020|2019",
    ),
    "falling wavenumbers": (
        "id,4000,3998,3996,3994\n",
        "s{i},{a},{b},{c},{a}",
        "",
        "id|4000|3998|3996|3994",
    ),
    "groups over years": (
        "Area,Men,,Women,\n,2011,2021,2011,2021\n",
        "{place},{a},{b},{c},{k}",
        "",
        "Area|Men 2011|Men 2021|Women 2011|Women 2021",
    ),
    "years over groups": (
        "Table 2: People,,,,\n,2011,,2021,\nArea,Number,%,Number,%\n",
        "{place},{k},{b},{k},{a}",
        "",
        "Area|2011 Number|2011 %|2021 Number|2021 %",
    ),
    "three rows": (
        "Area,Men,,,,Women,\n,Young,,Old,,Young,\n,n,%,n,%,n,%\n",
        "{place},{k},{a},{k},{b},{k},{c}",
        "",
        "Area|Men Young n|Men Young %|Men Old n|Men Old %|Women Young n|Women Young %",
    ),
    "one group among plain names": (
        "Area,Total,Age,,Rate\n,,Young,Old,\n",
        "{place},{k},{k},{k},{a}",
        "",
        "Area|Total|Age Young|Age Old|Rate",
    ),
    "pandas' two levels": (
        ",x,x,y,y\n,min,max,min,max\ndate,,,,\n",
        "{year}-01-31,{a},{b},{c},{k}",
        "",
        "date|x min|x max|y min|y max",
    ),
    "share prices": (
        "Price,Close,High,Low\nTicker,ABC,ABC,ABC\nDate,,,\n",
        "{year}-01-31,{a},{b},{c}",
        "",
        "Price|Close|High|Low",
    ),
    "logger": (
        '"TOA5","Site","CR1000","1234","Std.27","CPU:x.CR1","5678","Hourly"\n'
        '"TIMESTAMP","RECORD","Batt","AirT","RH"\n"TS","RN","Volts","Deg C","%"\n'
        '"","","Smp","Avg","Smp"\n',
        '"{year}-01-31 10:00:00",{i},{a},{b},{c}',
        "",
        "TIMESTAMP|RECORD|Batt|AirT|RH",
    ),
    "river gauge": (
        PROSE * 20 + "agency\tsite\tdate\tflow\tcode\n5s\t15s\t20d\t14n\t10s\n",
        "GS\t0101\t{year}-01-31\t{k}\tA",
        "",
        "agency|site|date|flow|code",
    ),
    "oscilloscope": (
        "Model,X200\nPoints,14\nInterval,0.001\nGain,2\nOffset,0.5\n\nTIME,CH1\n",
        "{a},{b}",
        "",
        "TIME|CH1",
    ),
    "many settings": (
        "[Header]\n" + "".join(f"Setting {j};{j}.5\n" for j in range(45)) + "[Data]\nt;x;y\n",
        "{i};{a};{b}",
        "[End]\n",
        "t|x|y",
    ),
    "settings and no header": ("Rate: 50 Hz\nGain: 2\n", "{a}\t{b}\t{c}", "", nameless(3)),
    "two tables' worth of details": (
        "latitude,longitude,elevation,zone\n52.5,13.4,38.0,GMT\n\ntime,temperature (°C)\n",
        "{year}-01-31T00:00,{a}",
        "",
        "time|temperature (°C)",
    ),
    "many notes": (
        "Area,Men,Women\n",
        "{place},{k},{a}",
        "\nNotes\n" + "".join(f"{j},Figures are rounded, and may not add up\n" for j in range(30)),
        "Area|Men|Women",
    ),
    "notes with commas": (
        "year,rate\n",
        "{year},{a}",
        "Source: Office of Figures, Tables, and Charts, 2024\np,provisional\n",
        "year|rate",
    ),
    "a title that opens a quotation": ('"Survey of 2024\n"a","b"\n', '"{place}",{a}', "", "a|b"),
    "a name of two lines": ('site,"mean\nlevel",b\n', "{place},{a},{b}", "", "site|mean\nlevel|b"),
    "names, units and codes": (
        "Name,Vac,Power\nUnits,V,W\n[0],inv_vac,inv_power\n",
        "{place},{k},{a}",
        "",
        "Name|Vac|Power",
    ),
    "numbers only as row names": ('"","p","q"\n', '"{i}",TRUE,{place}', "", "column 1|p|q"),
    "a report above the data": (
        "Certified Values\n  0.25  1.5\nThe model is a line\nand it was fitted\nby least squares\n"
        "\nData:   y       x\n",
        "    {a:6.2f}  {b:6.2f}",
        "",
        "y|x",
    ),
    "a series under its description": (
        "Title,Output: chained\nCode,ABMI\nUnit,m\nNext release,15 August 2024\nImportant notes,\n",
        "{year},{k}",
        "",
        "Title|Output: chained",
    ),
    "months over nameless years": (
        "Monthly mean temperature (C)\n\n           JAN   FEB   MAR\n",
        " {year}    {a:5.1f} {b:5.1f} {c:5.1f}",
        "",
        "column 1|JAN|FEB|MAR",
    ),
    "names that begin like comments": (
        "# of cases,from,b\n",
        "{k},{a},{b}",
        "",
        "# of cases|from|b",
    ),
    "cells that begin like comments": ("", "#ff{k}a,{a},{b}", "", nameless(3)),
    "Markdown": ("| site | a | b |\n|---|--:|--:|\n", "| {place} | {a} | {b} |", "", "site|a|b"),
    "only words under a title": (
        "Members,2024\nname,town,trade,paid\n",
        "{place},{long},smith,yes",
        "Source: the club\n",
        "name|town|trade|paid",
    ),
}


def read(content, name="table.txt", **choices):
    return read_table(name, content.encode(), Reading(**choices))


def rows_of(table):
    return [list(row) for row in zip(*(cells.to_pylist() for cells in table.cells), strict=True)]


def said(table):
    return " ".join(table.notes)


@pytest.mark.parametrize("rows", [N, 230])
@pytest.mark.parametrize("kind", KINDS)
def test_the_names_and_the_rows_are_found(kind, rows):
    above, row, below, names = KINDS[kind]
    lines = body(row).splitlines(keepends=True) * (rows // N)
    if "R's" in kind:
        lines = body(row, rows).splitlines(keepends=True)
    table = read(above + "".join(lines) + below)
    assert table.names == names.split("|")
    assert len(table) - table.footer_rows == len(lines)
    for line, cells in zip(lines, rows_of(table), strict=False):
        assert [c for c in "".join(cells) if c.isalnum()] == [c for c in line if c.isalnum()]
    assert "too few cells" not in said(table)


@pytest.mark.parametrize(
    ("file", "names", "rows", "note"),
    [
        ("dates-with-spaces.csv", "shop|date|sales", 60, ""),
        ("ditto-marks.csv", "site|a|b", 60, "read as text in 2 rows, first on line 12"),
        ("falling-years-header.csv", "Ticket|2019|2018|2017|2016|2015", 20, "taken as a header"),
        ("comment-as-header.txt", nameless(3), 30, "Skipped 2 rows above"),
        ("notes-taken-as-header.xlsx", "Name|Trade|Age|Member", 12, "Skipped 3 rows above"),
        (
            "two-row-header.xlsx",
            "Area|Thefts Number|Thefts Rate per 1,000|Fires Number|Fires Rate per 1,000",
            20,
            "joined from 2 rows",
        ),
        ("station-provisional.txt", "yyyy|mm|tmax|rain|sun|column 6", 36, "line 37: 'Provisional'"),
    ],
)
def test_a_sample_file(file, names, rows, note):
    data = load_file(CASES / file)
    assert (list(data.table), len(data.X)) == (names.split("|"), rows)
    assert note in said(data)


@pytest.mark.parametrize(
    ("file", "column", "row"),
    [("dates-with-spaces.csv", "sales", 21), ("ditto-marks.csv", "a", 26)],
)
def test_the_odd_value_is_in_its_row(file, column, row):
    data = load_file(CASES / file)
    values = data.X[:, data.feature_names.index(column)]
    assert data.row_numbers[np.abs(values - np.median(values)).argmax()] == row


def test_a_merged_range_bounds_its_group():
    head = [["", "Thefts", "", "Fires", "", ""], ["Area", "n", "rate", "n", "rate", "People"]]
    head += [line.split(",") for line in body("{place},{k},{a},{k},{b},{k}").split()]
    layout = find_layout(head, Reading(), [((0, 1), (0, 2)), ((0, 3), (0, 4))])
    assert layout.names == ["Area", "Thefts n", "Thefts rate", "Fires n", "Fires rate", "People"]


@pytest.mark.parametrize("kind", KINDS)
def test_choosing_what_was_detected_changes_nothing(kind):
    above, row, below, _ = KINDS[kind]
    detected = read(above + body(row) + below)
    chosen = read(above + body(row) + below, **detected.assumed)
    assert (chosen.names, rows_of(chosen)) == (detected.names, rows_of(detected))


def test_a_blank_in_lined_up_columns_stays_in_its_column():
    rows = body("{year}  {a:5.1f}  {b:5.1f}")
    table = read(f"year      a      b\n1989          12.5\n{rows}2004          13.5\n")
    assert [rows_of(table)[i] for i in (0, -1)] == [["1989", "", "12.5"], ["2004", "", "13.5"]]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (['"', "1", "2"], ['"', "3", "4"]),
        (["x", "1", '"'], ["y", "3", '"']),
        (['"', '"', "2"], ['"', '"', '"']),
        (['"Bob', "1", "2"], ['pipe 5"', "3", "4"]),
        (['"Bob', "1", "2"], ["y", "3", "4"]),
    ],
)
@pytest.mark.parametrize("between", [0, 5])
@pytest.mark.parametrize("delimiter", ",\t ")
def test_stray_quotation_marks_swallow_nothing(first, second, between, delimiter):
    second = [cell.replace(" ", "_") for cell in second]
    plain = [line.split(",") for line in body("{place},{a},{b}").split()]
    rows = [*plain[:4], first, *plain[:between], second, *plain]
    table = read("".join(delimiter.join(row) + "\n" for row in [["site", "a", "b"], *rows]))
    assert rows_of(table) == rows


@pytest.mark.parametrize("cell", ["Ann\n12 High St, Rye", "a, b\nc, d\ne, f", "\n", "x,\n,"])
def test_a_cell_of_several_lines_stays_whole(cell):
    table = read("n,text\n" + body('{i},"CELL"').replace("CELL", cell))
    assert rows_of(table) == [[str(i + 1), cell] for i in range(N)]


def test_a_doubled_tab_is_read_as_one_where_the_row_would_be_too_long():
    table = read(body("{a}\t{b}", 300) + "1.5\t\t2.5\n")
    assert rows_of(table)[-1] == ["1.5", "2.5"]
    assert "read as one in 1 row, first on line 301" in said(table)


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "#NAME?", "#tag"])
def test_a_first_row_that_begins_like_a_comment_is_a_row(cell):
    assert rows_of(read(f"a,b,c\n{cell},1.5,2\n" + body("{a},{b},{c}")))[0] == [cell, "1.5", "2"]


def test_rows_with_no_numbers_at_either_end_are_rows():
    table = read("site,a,b\nAsh,lost,lost\nElm,,\n" + body("{place},{a},{b}") + "Oak,,\nYew,x,x\n")
    assert (table.names, len(table), table.footer_rows) == (["site", "a", "b"], N + 4, 0)


@pytest.mark.parametrize(
    ("name", "delimiter", "note"),
    [
        ("t.csv", ";", "split on semicolons"),
        ("t.tsv", ",", "split on commas"),
        ("t.csv", " ", "spaces"),
    ],
)
def test_an_unexpected_delimiter_is_named(name, delimiter, note):
    content = ("a,b\n" + body("{a},{b}")).replace(",", delimiter)
    assert note in said(read(content, name))
    assert not read(content, name, delimiter=delimiter).notes
    assert not read(content, "t.txt").notes


def test_a_second_table_with_no_gap_is_refused_with_the_choice_that_helps():
    content = "a,b\n" + body("{a},{b}") + "c,d,e\n1,2,3\n"
    with pytest.raises(KicvizError, match=r"Line 16 has 3 cells.*footer rows"):
        read(content)
    assert len(read(content, footer_rows=2)) == N + 2
