"""Reading in batches gives what reading at once gives."""

import gzip
import os
import threading
import tracemalloc

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from kicviz import KicvizError
from kicviz.data.files import batches, limits
from kicviz.data.files.batches import read_batches
from kicviz.data.files.choices import Reading
from kicviz.data.files.formats import read_table


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    """Put the ends of pieces inside characters, lines and quoted cells."""
    monkeypatch.setattr(batches, "_PIECE", 1013)
    monkeypatch.setattr(batches, "HEAD_BYTES", 8000)


def lines(n=1500, **changed):
    rows = [f"site {i},{i % 89}.5,{i % 13}" for i in range(n)]
    for place, row in changed.items():
        rows[int(place[1:])] = row
    return "\n".join(["site,a,b", *rows]) + "\n"


BROKEN = lines(**{f"r{i}": f'"two, ""or""\nthree\n\nlines",{i}.5,1' for i in range(3, 1500, 7)})
FILES = {
    "plain": lines(),
    "no last line end": lines().rstrip(),
    "few rows": lines(5),
    "quoted line breaks": BROKEN,
    "CRLF": BROKEN.replace("\n", "\r\n"),
    "CR": lines().replace("\n", "\r"),
    "short and empty rows": lines(r9="x,1", r399="", r400=",,", r1200="y", r1499="Total,1,2"),
    "ditto marks": lines(r700='",1.5,2', r1100='",2.5,3', r1400='",3.5,3'),
    "titles and notes": "Survey\n\n"
    + lines(r800="Subtotal,1,1")
    + "\nSource: a, b, c, d, e\nEnd\n",
    "a table below": lines() + "\nTable 2\nyear,p,q\n2001,1,2\n",
    "a section below": lines() + "\nPart 2\n" + lines(9),
    "a margin": lines().replace("\n", ",\n"),
    "a margin with a late cell": lines().replace("\n", ",\n").replace(",\nsite 1300", ",x\ns"),
    "spaces": lines(r1450="z,1.5,2,Provisional").replace("site ", "s").replace(",", "   "),
    "UTF-16": BROKEN.replace("site", "größe").encode("utf-16"),
    "byte-order mark": lines().replace("site", "größe").encode("utf-8-sig"),
    "late cp1252": lines(r1400="Zoë,1.5,2").encode("cp1252"),
    "cp932": lines().replace("site ", "さとうさん").encode("cp932"),
    "gzip": gzip.compress(BROKEN.encode()),
}


def save(tmp_path, content, name="table.txt"):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def assert_same(path, reading, rows):
    whole = read_table(path.name, path.read_bytes(), reading)
    parts = list(read_batches(path, reading, rows))
    assert all(part.names == whole.names for part in parts)
    for j, cells in enumerate(whole.cells):
        assert pa.concat_arrays([part.cells[j] for part in parts]).equals(cells)
    places = [part.place(i) for part in parts for i in range(len(part))]
    assert places == [whole.place(i) for i in range(len(whole))]
    assert [part.footer_rows for part in parts] == [0] * (len(parts) - 1) + [whole.footer_rows]
    assert all(0 < len(part) - part.footer_rows <= rows for part in parts)
    assert sorted(note for part in parts for note in part.notes) == sorted(whole.notes)
    assert parts[-1].assumed == whole.assumed


@pytest.mark.parametrize("rows", [100, 50_000])
@pytest.mark.parametrize("name", FILES)
def test_the_batches_joined_are_the_whole_file(tmp_path, name, rows):
    assert_same(save(tmp_path, FILES[name]), Reading(), rows)


def test_the_choices_apply(tmp_path):
    reading = Reading(encoding="cp1250", title_rows=3, header_rows=0, footer_rows=450)
    assert_same(save(tmp_path, lines(r900="Łódź,1,2").encode("cp1250")), reading, 64)


def test_parquet(tmp_path):
    frame = pd.DataFrame({"a": np.arange(250) / 2, "b": ["x", None] * 125}, index=range(5, 505, 2))
    frame.to_parquet(tmp_path / "t.parquet", row_group_size=70)
    assert_same(tmp_path / "t.parquet", Reading(), 100)


def test_other_formats_and_pipes_come_whole(tmp_path):
    records = save(tmp_path, '{"a": 1}\n' * 30, "t.jsonl")
    assert [len(table) for table in read_batches(records, Reading(), 10)] == [30]
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=[lines(30)], daemon=True).start()
    assert [len(table) for table in read_batches(pipe, Reading(), 10)] == [30]


def test_the_limits_do_not_apply(tmp_path, monkeypatch):
    for name in ("MAX_BYTES", "MAX_UNPACKED_BYTES", "MAX_ROWS"):
        monkeypatch.setattr(limits, name, 20)
    assert sum(map(len, read_batches(save(tmp_path, FILES["gzip"]), Reading(), 100))) == 1500


def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "_PIECE", 20_000)

    def peak(n):
        path = save(tmp_path, lines(n).replace(",0\n", "\n"))
        tracemalloc.start()
        tables = read_batches(path, Reading(), 500)
        held = max(pa.total_allocated_bytes() + tracemalloc.get_traced_memory()[0] for _ in tables)
        tracemalloc.stop()
        return held

    assert peak(60_000) < peak(6_000) + 100_000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lines(r1200="a,b,1,2"), "Line 1202 has 4 cells"),
        (lines()[:-4], "ends in the middle of line 1501"),
        (lines() + 'x,1,"cut', "Line 1502: A quotation mark is never closed"),
        (FILES["gzip"][:-200], "cannot be read to its end"),
        ("a,b\n", "no rows of data"),
        ("", "is empty"),
    ],
    ids=range(6),
)
def test_bad_files_are_refused(tmp_path, content, message):
    with pytest.raises(KicvizError, match=message):
        list(read_batches(save(tmp_path, content), Reading(), 100))
