"""xls, xlsb, ODS, and xlsx as programs other than Excel write it."""

import datetime
import re
import struct

import numpy as np
import pytest
import xlsxwriter
import xlwt

from kicviz import KicvizError
from kicviz.data.files import limits
from kicviz.data.files.ods import survey_ods
from tests.data.files.packing import case, saved, unzipped, zipped

X = np.random.default_rng(0).normal(size=(12, 3)).round(3)
ROWS = [["a", "b", "c"], *X.tolist()]
TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def xlsx(rows):
    def save(file):
        with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            for i, row in rows:
                sheet.write_row(i, 0, row)

    return saved(save)


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            is_date = isinstance(cell, datetime.date)
            sheet.write(i, j, cell, xlwt.easyxf(num_format_str="D-MMM-YY" if is_date else None))
    return saved(book.save)


def xlsb(rows, short=False):
    """The least that [MS-XLSB] needs. A short cell leaves out its column."""

    def record(kind, content=b""):
        head = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*head, len(content)]) + content

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def link(kind, target):
        one = f'<Relationship Id="rId1" Type="{TYPES}/{kind}" Target="{target}"/>'
        return f"<Relationships>{one}</Relationships>"

    cells = b""
    for i, row in rows:
        cells += record(0, struct.pack("<I", i) + bytes(13))
        for j, cell in enumerate(row):
            kind, value = (6, text(cell)) if isinstance(cell, str) else (5, struct.pack("<d", cell))
            if short and j:
                cells += record(kind + 11, bytes(4) + value)
            else:
                cells += record(kind, struct.pack("<II", j, 0) + value)
    span = record(148, struct.pack("<4I", 0, 12, 0, 2))
    sheet = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Data"))
    book = [record(131), record(143), sheet, record(144), record(157, bytes(26)), record(132)]
    return zipped(
        {
            "_rels/.rels": link("officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": link("worksheet", "worksheets/sheet1.bin"),
            "xl/workbook.bin": b"".join(book),
            "xl/worksheets/sheet1.bin": record(129) + span + record(145) + cells + record(146),
        }
    )


def ods(rows_xml):
    parts = unzipped(case("table.ods"))
    rows = re.compile(rb"<table:table-row>.*</table:table-row>")
    return zipped(parts | {"content.xml": rows.sub(rows_xml.encode(), parts["content.xml"])})


def ods_row(cells, repeats=1, extra=""):
    def cell(value):
        if isinstance(value, str):
            return f'office:value-type="string"><text:p>{value}</text:p>'
        return f'office:value-type="float" office:value="{value}">'

    own = "".join(f"<table:table-cell {extra} {cell(value)}</table:table-cell>" for value in cells)
    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    return f'<table:table-row table:number-rows-repeated="{repeats}">{own}{rest}</table:table-row>'


def moved(content, *changes):
    def changed(text):
        for old, new in changes:
            text = text.replace(old.encode(), new.encode())
        return text

    parts = unzipped(content).items()
    return zipped({changed(name.encode()).decode(): changed(part) for name, part in parts})


XLSX = xlsx(enumerate(ROWS))
FILES = {
    "x.xls": xls(ROWS),
    "x.xlsb": xlsb(enumerate(ROWS)),
    "short.xlsb": xlsb(enumerate(ROWS), short=True),
    "x.ods": ods("".join(map(ods_row, ROWS)) + ods_row([], repeats=1_000_000)),
    "folder.xlsx": moved(XLSX, ("xl/", "book/"), ("workbook.xml", "main.xml")),
    "parts.xlsx": moved(XLSX, ("worksheets/sheet1", "s"), ("sharedStrings.xml", "words.xml")),
    "upward.xlsx": moved(XLSX, ('Target="worksheets', 'Target="../xl/worksheets')),
    "windows.xlsx": zipped({n.upper().replace("/", "\\"): p for n, p in unzipped(XLSX).items()}),
    "strict.xlsx": moved(
        XLSX,
        ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
        ("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"),
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_every_workbook_gives_the_same_table(load, name):
    data = load(FILES[name], name)
    assert (data.feature_names, data.X.tolist()) == (("a", "b", "c"), X.tolist())
    assert "named" not in " ".join(data.notes)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("limit", ["MAX_SHEET_CELLS", "MAX_ROWS"])
def test_every_workbook_keeps_to_the_limits(load, monkeypatch, name, limit):
    monkeypatch.setattr(limits, limit, 11)
    with pytest.raises(KicvizError, match=r"limit .*11"):
        load(FILES[name], name)


@pytest.mark.parametrize("name", ["x.xls", "x.xlsb", "x.ods"])
def test_a_truncated_workbook_says_so(load, name):
    with pytest.raises(KicvizError, match="truncated"):
        load(FILES[name][:-300], name)


def test_an_ods_file(load):
    data = load(case("table.ods"), "x.ods")
    assert (data.feature_names, data.X[0].tolist()) == (("a", "b"), [5.7, 10.2])


def test_dates_in_xls(load):
    rows = [["day", "x"], *([datetime.date(2024, 1, i), i**2 / 4] for i in range(1, 6))]
    data = load(xls(rows), "x.xls")
    assert (data.table["day"][0], data.feature_names) == ("2024-01-01", ("x",))


def test_merged_cells_of_ods_are_found():
    content = ods(ods_row([], 2) + ods_row(["Thefts"], extra='table:number-columns-spanned="2"'))
    assert survey_ods(content) == {"S": [((2, 0), (2, 1))]}


def test_a_merged_heading_of_xls_reaches_its_columns(load):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    sheet.write_merge(0, 0, 0, 1, "Thefts")
    sheet.write_merge(0, 1, 2, 2, "Area")
    for i, row in enumerate([["Number", "Rate"], *X.tolist()], 1):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    assert load(saved(book.save), "x.xls").feature_names == ("Thefts Number", "Thefts Rate", "Area")


FAR = [(0, [1.0] * 40), (1_048_575, [1.0])]


@pytest.mark.parametrize(
    "content",
    [
        xlsb(FAR),
        moved(xlsx(FAR), ("worksheets/sheet1", "s")),
        ods(ods_row([1.0] * 40, repeats=1_048_576)),
    ],
    ids=["xlsb", "xlsx", "ods"],
)
def test_a_vast_sheet_is_refused_before_it_is_allocated(load, monkeypatch, content):
    monkeypatch.setattr("kicviz.data.files.workbook.CalamineWorkbook", None)
    with pytest.raises(KicvizError, match="spans 1,048,576 rows"):
        load(content, "x")


@pytest.mark.parametrize(
    "content",
    [
        FILES["x.xls"].replace(
            "Workbook\0\0\0\0\0\0\0\0".encode("utf-16-le"), "EncryptedPackage".encode("utf-16-le")
        ),
        # A FILEPASS record in place of the second record.
        FILES["x.xls"].replace(b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x01\x00"),
        zipped(unzipped(FILES["x.ods"]) | {"META-INF/manifest.xml": "<manifest:encryption-data/>"}),
    ],
    ids=["xlsx", "xls", "ods"],
)
def test_an_encrypted_workbook_is_called_encrypted(load, content):
    with pytest.raises(KicvizError, match="workbook is encrypted"):
        load(content, "x")
