"""Output as CSV, xlsx and Parquet, checked with other libraries' readers and with our own."""

import codecs
import datetime
import decimal
import io
import tempfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from kicviz import KicvizError
from kicviz.data.files.output import xlsx
from kicviz.data.files.table import TEXT
from kicviz.data.files.writing import open_writer


def text(*cells):
    return pa.array(cells, TEXT)


def written(ending, *batches, **options):
    file = io.BytesIO()
    with open_writer(file, ending, **options) as writer:
        for batch in batches:
            writer.write(batch)
    return file.getvalue()


def sheet_of(content):
    return openpyxl.load_workbook(io.BytesIO(content)).active


@pytest.mark.parametrize("ending", [".csv", ".XLSX", ".parquet"])
def test_what_is_written_is_read_back(load, ending):
    names = ["Zoë", "a,b", 'say "hi"', "two\nlines", "bell\x07", "_x0041_"]
    columns = {
        "who": text(*names),
        "code": text("007", "12", "13", "14", "15", "16"),
        "size": text("1.5", "-2", "3e-05", "4", "0.1", "6"),
        "mass": pa.array([0.25, 7.0, 1e-9, -3.5, 2.0, 1e20]),
    }
    halves = [{name: cells[i : i + 3] for name, cells in columns.items()} for i in (0, 3)]
    data = load(written(ending, *halves), f"x{ending}")
    assert data.table["who"].tolist() == names
    assert data.table["code"].tolist() == columns["code"].to_pylist()
    assert data.X.T.tolist() == [[1.5, -2, 3e-5, 4, 0.1, 6], columns["mass"].to_pylist()]


@pytest.mark.parametrize("mode", ["w+b", "wb"])
@pytest.mark.parametrize("last", ["e", "é"])
def test_csv_has_a_mark_only_if_some_batch_is_not_ascii(tmp_path, mode, last):
    first = [str(i) for i in range(400_000)]
    with (tmp_path / "x").open(mode) as file, open_writer(file, ".csv") as writer:
        writer.write({"a": text(*first)})
        writer.write({"a": text("=1", last)})
    expected = "\n".join(["a", *first, "'=1", last, ""]).encode()
    assert (tmp_path / "x").read_bytes() == codecs.BOM_UTF8 * (last == "é") + expected
    assert writer.guarded == 1


def test_standard_output_has_no_mark():
    assert written("", {"é": text("1")}, mark=False) == "é\n1\n".encode()


@pytest.mark.parametrize("in_memory", [False, True])
def test_xlsx_keeps_text_as_text(in_memory):
    words = ["=1+1", "{=A1}", "https://example.org", "+4930", "12E3", "<r><t>a&</t></r>", " 5"]
    sheet = sheet_of(written(".xlsx", {"=h": text(*words, "-2.5")}, in_memory=in_memory))
    assert [cell.value for cell in sheet["A"]] == ["=h", *words, -2.5]
    assert {cell.data_type for cell in sheet["A"][:-1]} == {"s"}
    assert not any(cell.hyperlink for cell in sheet["A"])
    assert (sheet["A1"].font.b, sheet.freeze_panes) == (True, "A2")


def test_xlsx_types_and_highlights():
    columns = {
        "card": text("1234567890123456", "5"),
        "big": pa.array([2**62, 123456789012]),
        "x": pa.array([np.nan, np.inf]),
        "ok": pa.array([True, None]),
        "comma": text("1,5", "1.234"),
        "cost": pa.array([decimal.Decimal("1.25"), None]),
    }
    file = io.BytesIO()
    with open_writer(file, ".xlsx", decimal="comma") as writer:
        writer.write(columns, highlight=np.array([-1, 1]))
    sheet = sheet_of(file.getvalue())
    assert list(sheet.values)[1:] == [
        ("1234567890123456", str(2**62), None, True, 1.5, 1.25),
        ("5", 123456789012, "inf", None, "1.234", None),
    ]
    assert [cell.coordinate for row in sheet for cell in row if cell.fill.fill_type] == ["B3"]
    assert sheet["B3"].number_format == "0"


def test_xlsx_refuses_what_excel_cannot_hold(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(xlsx, "MAX_ROWS", 3)
    for batches, message in [
        ([{"a": text("1", "2")}] * 2, "holds 3 rows"),
        ([{str(j): text() for j in range(16_385)}], "holds 16,384 columns"),
        ([{"a": text("x", "😀" * 16_384)}], "32,767 characters, .* in row 2"),
    ]:
        with pytest.raises(KicvizError, match=message):
            written(".xlsx", *batches)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".parquet"])
def test_in_memory_needs_no_temporary_file(monkeypatch, tmp_path, ending):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    assert written(ending, {"é": text("1")}, in_memory=True)


def test_parquet_types_fit_every_batch():
    day = pa.array([datetime.date(2024, 1, 5)])
    same = {"day": day, "small": pa.array([1], pa.int8()), "zip": pa.array(["12345"])}
    first = {"n": text("1"), "x": text("2"), "late": text("3.50"), "gap": text(""), **same}
    second = {"n": text(""), "x": text("2.5"), "late": text("n.d."), "gap": text("4"), **same}
    table = pq.read_table(io.BytesIO(written(".parquet", first, second)))
    kinds = ["int64", "double", "large_string", "int64", "date32[day]", "int8", "string"]
    assert list(map(str, table.schema.types)) == kinds
    assert [cells.to_pylist() for cells in table.columns[:4]] == [
        [1, None],
        [2, 2.5],
        ["3.50", "n.d."],
        [None, 4],
    ]


def test_batches_must_have_the_same_columns():
    with pytest.raises(KicvizError, match="other columns"):
        written(".csv", {"a": text("1")}, {"b": text("1")})
