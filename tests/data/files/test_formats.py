"""Workbooks, arrays and records; the limits; and files that are not what they claim."""

import bz2
import datetime
import decimal
import gzip
import json
import lzma
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from kicviz import KicvizError, load_file
from kicviz.data.files import limits
from tests.data.files.packing import case, saved, zipped

X = np.random.default_rng(0).normal(size=(12, 3)).round(3)
Y = np.arange(12) % 6 == 0
FRAME = pd.DataFrame(X, columns=["a", "b", "c"])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


CSV = FRAME.to_csv(index=False).encode()
ARFF = "% About\n@RELATION r\n@attribute a real\n@attribute 'b' NUMERIC\n@attribute c real\n@DATA\n"
FILES = {
    "x.csv.gz": gzip.compress(CSV),
    "x.csv.bz2": bz2.compress(CSV),
    "x.csv.xz": lzma.compress(CSV),
    "two.zip": zipped({"x.csv.gz": gzip.compress(CSV), "about.txt": "None."}),
    "wrapped.json": FRAME.to_json(orient="split").encode(),
    "x.zip": zipped({"x.csv": CSV, "__MACOSX/._x.csv": b"\0"}),
    "x.xlsx": saved(lambda file: FRAME.to_excel(file, startrow=2, startcol=1)),
    "x.parquet": FRAME.set_axis(np.arange(12) ** 2).to_parquet(),
    "x.jsonl": FRAME.to_json(orient="records", lines=True).encode(),
    "x.json": FRAME.to_json(orient="records", indent=2).encode(),
    "rows.jsonl": "\n".join(map(json.dumps, X.tolist())).encode(),
    "x.npy": saved(lambda file: np.save(file, np.asfortranarray(X.astype(">f8")))),
    "records.npy": saved(lambda file: np.save(file, FRAME.to_records(index=False))),
    "x.npz": saved(lambda file: np.savez_compressed(file, X=X, y=Y)),
    "sparse.npz": saved(lambda file: scipy.sparse.save_npz(file, scipy.sparse.csr_array(X))),
    "x.mat": saved(lambda file: scipy.io.savemat(file, {"X": X, "y": Y}, do_compression=True)),
    "x.arff": (ARFF + FRAME.to_csv(index=False, header=False)).encode(),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_features(load, name):
    data = load(FILES[name], name)
    np.testing.assert_array_equal(data.X, X)
    assert "named" not in " ".join(data.notes)


@pytest.mark.parametrize("name", FILES)
def test_a_truncated_file_says_so(load, name):
    with pytest.raises(KicvizError, match="truncated"):
        load(FILES[name][: -9 if name == "x.arff" else -30], name)


@pytest.mark.parametrize("name", ["x.npz", "x.mat"])
def test_a_vector_named_y_is_the_label(load, name):
    np.testing.assert_array_equal(load(FILES[name], name).is_outlier, Y)


def test_vectors_are_features_only_where_there_is_no_matrix(load):
    data = load(saved(lambda f: np.savez(f, X=X, Y=np.arange(12) % 3, weight=X[:, 0])), "x.npz")
    assert (data.X.shape, data.classes[2]) == (X.shape, "2")
    assert load(saved(lambda f: np.savez(f, x=X[:, 0], y=X[:, 1])), "x.npz").X.shape == (12, 2)


def test_a_sparse_matrix_in_a_mat_file_of_version_4(load):
    arrays = {"X": scipy.sparse.csc_array(X), "about": "text"}
    data = load(saved(lambda file: scipy.io.savemat(file, arrays, format="4")), "x.mat")
    np.testing.assert_array_equal(data.X, X)
    assert "left out 'about'" in data.notes[0]


def test_a_mat_file_that_crashes_scipy_is_refused(load):
    content = bytearray(saved(lambda file: scipy.io.savemat(file, {"X": X})))
    content[176] = 0  # The type of the matrix's numbers.
    with pytest.raises(KicvizError, match="damaged"):
        load(bytes(content), "x.mat")


def test_arrays_can_be_chosen_and_named(load):
    content = saved(lambda f: np.savez(f, train=X, test=X[:5], columns=np.array(list("uvw"))))
    data = load(content, "x.npz")
    assert data.feature_names == ("u", "v", "w")
    assert "left out 'test'" in data.notes[0]
    np.testing.assert_array_equal(load(content, "x.npz", sheet="test").X, X[:5])


def test_a_workbook_as_people_keep_it(load):
    rows = [
        ["Stock"],
        [],
        ["code", "day", "price", "share"],
        ["007", datetime.date(2024, 1, 5), 1.125, 0.5],
        ["008", datetime.date(2024, 1, 6), "1.234,50", "#DIV/0!"],
        [],
        ["009", datetime.date(2024, 1, 7), "2,5", 0.25],
    ]
    content = saved(workbook(Notes=[["Read me"]], Stock=rows).save)
    data = load(content, "x.xlsx")
    assert data.X.tolist() == [[1.125, 0.5], [1234.5, 0.375], [2.5, 0.25]]
    assert data.table.iloc[1].tolist() == ["008", "2024-01-06", "1.234,50", "#DIV/0!"]
    assert "Read the sheet 'Stock'" in data.notes[0]
    assert "'#DIV/0!' in row 2 (line 5)" in " ".join(data.notes)
    with pytest.raises(KicvizError, match="No sheet is named 'stok': only 'Notes', 'Stock'"):
        load(content, "x.xlsx", sheet="stok")


def test_parquet_types(load):
    frame = pd.DataFrame(
        {
            "when": pd.date_range("2024-01-01", periods=3),
            "kind": pd.Categorical(["a", None, "a"]),
            "cost": [decimal.Decimal("1.250"), None, decimal.Decimal("2.750")],
            "size": pd.array([3, None, 9], "Int64"),
            "at": [{"x": 0.5}, {"x": 1.5}, {"x": 4.5}],
            "tags": [["a"], [], None],
        }
    )
    data = load(frame.to_parquet(), "x.parquet")
    assert data.feature_names == ("cost", "size", "at.x")
    assert data.X.tolist() == [[1.25, 3, 0.5], [2, 6, 1.5], [2.75, 9, 4.5]]
    assert data.table["when"][0] == "2024-01-01 00:00:00"


def test_json_with_nesting_gaps_and_a_stray_word(load):
    lines = [
        {"id": 12345678901234567890, "a": 1.5, "at": {"x": 1}},
        {"id": 2, "a": "oops", "at": {"x": 4}, "tags": ["t"]},
        {"id": 3, "a": 2.5},
    ]
    data = load("\n\n".join(map(json.dumps, lines)), "x.jsonl")
    assert (data.feature_names, data.X.tolist()) == (("a", "at.x"), [[1.5, 1], [2, 4], [2.5, 2.5]])
    assert data.table["id"][0] == "12345678901234567890"
    assert "'oops' in row 2" in " ".join(data.notes)


def test_arff_with_strings_gaps_and_sparse_rows(load):
    header = ARFF.replace("c real", "'who is' string\n@attribute class {ok,bad}")
    rows = ["1.5, ?, 'Lee, Ann', bad", "% aside", '2,4,"O\'Neil, B",ok', "{1 8, 2 'x y'}"]
    data = load(header + "\r\n".join(rows), "x.arff")
    assert data.X.tolist() == [[1.5, 6], [2, 4], [0, 8]]
    assert data.table["who is"].tolist() == ["Lee, Ann", "O'Neil, B", "x y"]
    assert data.table["class"].tolist() == ["bad", "ok", "ok"]


class Trap:
    """Unpickling this makes a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_nothing_is_unpickled(load, tmp_path):
    trap = np.array([Trap(tmp_path / "sprung")])
    for name, content in {
        "x.npy": saved(lambda file: np.save(file, trap)),
        "x.npz": saved(lambda file: np.savez(file, X=trap)),
        "x.pkl": pickle.dumps(trap[0]),
        "pickle.npy": pickle.dumps(trap[0], protocol=0),
        "x.csv.gz": gzip.compress(pickle.dumps(trap[0])),
    }.items():
        with pytest.raises(KicvizError, match="pickle"):
            load(content, name)
    beside = load(saved(lambda file: np.savez(file, X=X, extra=trap)), "x.npz")
    assert "left out 'extra'" in beside.notes[0]
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(("true", "false"), [("x.xlsx", "x.csv"), ("x.csv.gz", "x.parquet")])
def test_contents_decide_the_format_and_a_wrong_name_is_reported(load, true, false):
    data = load(FILES[true], false)
    np.testing.assert_array_equal(data.X, X)
    assert data.notes[0].startswith(f"The file is named {false[1:]} but holds")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("x.csv", b"%PDF-1.7\n1 0 obj", "a PDF document"),
        ("x.csv", b"\x89PNG\r\n", "an image"),
        ("x.xlsx", b"<!DOCTYPE html><p>Sign in", "a web page"),
        ("x.xlsx", b"Access denied", "named .xlsx but holds"),
        ("x.parquet", bytes(range(256)), "named .parquet but holds binary data"),
        ("x.xlsx", zipped({"a": "%PDF", "b": "%PDF"}), "zip archive of 2 files"),
        (
            "x.docx",
            zipped({"[Content_Types].xml": "<a/>", "b": "1"}),
            "not an Excel or ODS workbook",
        ),
        ("x.parquet", b"PARE" + bytes(64), "is encrypted"),
        ("x.zip", zipped({"a": zipped({"b": zipped({"c": CSV})})}), "archives within archives"),
        ("x.mat", b"MATLAB 7.3 MAT-file", "save it with -v7"),
        ("x.npy", saved(lambda file: np.save(file, X + 1j)), "complex128"),
        ("x.npy", saved(lambda file: np.save(file, X[:0])), "no rows"),
        ("x.xlsx", saved(workbook(Empty=[]).save), "'Empty' is empty"),
        ("x.parquet", FRAME[:0].to_parquet(), "no rows"),
        ("x.csv.gz", gzip.compress(b""), "is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_table_names_the_cause(load, name, content, message):
    with pytest.raises(KicvizError, match=message):
        load(content, name)


def test_the_limits_are_above_real_use():
    limits.check_size(200 * limits.MB)
    limits.check_shape(2_000_000, 30)
    limits.check_shape(1000, 20_000)
    with pytest.raises(KicvizError, match="limit is 250,000,000 cells"):
        limits.check_shape(2_000_000, 20_000)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(("limit", "value"), [("MAX_ROWS", 11), ("MAX_COLUMNS", 2)])
def test_every_format_keeps_to_the_limits(load, monkeypatch, name, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(KicvizError, match=f"limit (of|is) {value}"):
        load(FILES[name], name)


@pytest.mark.parametrize(
    "name", ["x.csv.gz", "x.csv.bz2", "x.csv.xz", "x.zip", "x.xlsx", "x.npz", "x.mat", "x.parquet"]
)
def test_an_archive_may_not_unpack_past_the_limit(load, monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 200)
    with pytest.raises(KicvizError, match="unpacks to more than"):
        load(FILES[name], name)


def test_a_far_off_cell_is_refused_before_the_sheet_is_allocated(load):
    book = workbook(Data=X.tolist())
    book["Data"]["XFD1048576"] = 1
    with pytest.raises(KicvizError, match="1,048,576 rows and 16,384 columns"):
        load(saved(book.save), "x.xlsx")


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + limits.MB)
    with pytest.raises(KicvizError, match="501 MB; the limit is 500 MB"):
        load_file(tmp_path / "big.csv")


def test_the_largest_table_of_a_zip_is_read(load):
    data = load(case("table-with-metadata.zip"), "x.zip")
    assert data.feature_names == ("bill", "depth", "wing", "mass")
    assert "Set sheet to read 'Metadata_a.csv', 'Metadata_b.csv'" in data.notes[0]


def test_companions_in_a_zip_are_passed_over_however_large(load):
    book = saved(workbook(First=X.tolist(), Second=X[:6].tolist()).save)
    content = zipped(
        {
            "Metadata_Country.csv": "a,b\n" + "1.5,2\n" * 2000,
            "datapackage.json": json.dumps({"resources": [{"path": "x"}] * 900}),
            "paper.pdf": b"%PDF" + bytes(20_000),
            "data/book.xlsx": book,
            "data/x.csv": FRAME[:8].to_csv(index=False),
        }
    )
    for sheet, rows in {None: 12, "x.csv": 8, "data/book.xlsx/Second": 6, "Second": 6}.items():
        np.testing.assert_array_equal(load(content, "x.zip", sheet=sheet).X, X[:rows])
    with pytest.raises(KicvizError, match=r"No file is named 'y': only 'x\.csv\.gz'"):
        load(FILES["two.zip"], "x.zip", sheet="y")
