"""`kicviz check`, saved detectors from a shell, and files that are scored in batches."""

import io
import subprocess
import sys
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest

from kicviz import Detector
from kicviz.cli import main
from kicviz.data.files.batches import read_batches
from kicviz.paths import ASSETS
from tests.engine.tables import parcels

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")

TABLE, NEW = parcels(), parcels(700, seed=1)
NEW.loc[[5, 650], "service"] = "pigeon", "sledge"
NEW.loc[600, ["volume", "weight", "price"]] = np.nan
NEW.loc[[20, 690]] = NEW.loc[[300, 300]].to_numpy()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("old.csv", index=False)
    NEW.to_csv("new.csv", index=False)
    return tmp_path


@pytest.fixture
def run(capsys):
    def run(line, status=0):
        code = main(line.split())
        out, err = capsys.readouterr()
        assert code == status, err
        return out, err

    return run


def read(text):
    return pd.read_csv(io.StringIO(text))


@pytest.mark.parametrize("name", ["new.csv", "new.parquet"])
@pytest.mark.parametrize("method", ["cells", "auto", "iforest"])
def test_batches_from_a_shell_equal_the_whole_from_python(run, monkeypatch, method, name):
    NEW.to_parquet("new.parquet")
    monkeypatch.setattr("kicviz.cli.scoring.read_batches", partial(read_batches, rows=250))
    _, notes = run(f"score old.csv --method {method} --save-model m.kicviz")
    assert "The saved detector holds the values of" in notes
    out, notes = run(f"score {name} --model m.kicviz --explain")

    table, expected = read(out), Detector(method).fit(TABLE).check(NEW)
    assert list(table) == [*NEW, *expected]
    np.testing.assert_allclose(table["score"], expected["score"], rtol=1e-9)
    np.testing.assert_array_equal(table["rank"].fillna(0), expected["rank"].fillna(0))
    assert table.sort_values("rank")["score"].dropna().round(9).is_monotonic_decreasing
    np.testing.assert_array_equal(table["outlier"] == 1, expected["outlier"])
    assert table["reason"].fillna("").tolist() == expected["reason"].fillna("").tolist()
    assert float(table["expected"][17]) == expected["expected"][17]
    assert notes.count("Left 1 row with no value for any feature unscored, first row 601") == 1
    assert ("'pigeon', 'sledge' (2 rows)" in notes) == (method != "iforest")
    trained, _ = run(f"score {name} --train old.csv --method {method} --explain")
    pd.testing.assert_frame_equal(read(trained), table, rtol=1e-12)


def test_top_counts_over_all_batches(run, monkeypatch):
    monkeypatch.setattr("kicviz.cli.scoring.read_batches", partial(read_batches, rows=250))
    Detector("kic").fit(TABLE).save("m.kicviz")
    table = read(run("score new.csv --model m.kicviz --top 7")[0])
    assert list(table)[-3:] == ["score", "rank", "outlier"]
    assert set(table.index[table["outlier"] == 1]) == set(table["score"].nlargest(7).index)


def test_memory_does_not_grow_with_the_file(monkeypatch):
    # By default both allocators hold on to freed blocks, which scatters the peak by 30 MB.
    monkeypatch.setenv("ARROW_DEFAULT_MEMORY_POOL", "system")
    monkeypatch.setenv("MALLOC_MMAP_THRESHOLD_", "65536")
    Detector("kic").fit(TABLE).save("m.kicviz")
    header, _, body = NEW.to_csv(index=False).partition("\n")
    program = (
        "import functools, sys, kicviz.cli, kicviz.cli.scoring as own;"
        "own.read_batches = functools.partial(own.read_batches, rows=10_000);"
        "assert not kicviz.cli.main(sys.argv[1:]);"
        "print(next(l for l in open('/proc/self/status') if 'VmHWM' in l).split()[1])"
    )
    peaks = []
    for copies in (400, 1600):
        with open("long.csv", "w") as file:
            file.writelines([header, "\n", *[body] * copies])
        words = ["score", "long.csv", "--model", "m.kicviz", "--output", "out.csv"]
        peaks.append(int(subprocess.check_output([sys.executable, "-c", program, *words])))
    # The further 840,000 rows are 40 MB of text, and several times that once they are read.
    assert peaks[1] - peaks[0] < 25_000


def test_check_prints_the_buick_for_a_person_to_read(run):
    out, _ = run(f"check {ASSETS / 'data' / 'cars.json'}")
    first = out.split("\n\n")[1:4]
    assert any(
        "Row 20: buick estate wagon (sw)\n     Weight_in_lbs is 3,086." in own for own in first
    )


def test_check_says_when_nothing_stands_out_and_keeps_text_off_the_terminal(run):
    TABLE.drop(17).to_csv("clean.csv", index=False)
    assert run("check clean.csv")[0] == "clean.csv: nothing stands out in its 199 rows.\n"
    TABLE.replace("P-0000017", "\x1b[2Jgone").to_csv("escape.csv", index=False)
    assert "Row 18 (line 19): \\x1b[2Jgone" in run("check escape.csv")[0]


def test_check_takes_a_model_a_strictness_and_codes(run):
    run("check old.csv --save-model m.kicviz")
    NEW.assign(price=NEW["price"].mask(NEW.index == 40, -999)).to_csv("coded.csv", index=False)
    assert "price is -999" in run("check coded.csv --model m.kicviz")[0]
    assert "price is -999" not in run("check coded.csv --model m.kicviz --na-values -999,-1")[0]
    assert "nothing stands out" in run("check new.csv --model m.kicviz --strictness 900")[0]


def test_output_goes_by_its_ending(run):
    TABLE.replace("express", "éclair").to_csv("old.csv", index=False)
    for name in ("out.csv", "out.xlsx", "out.parquet"):
        assert "weight is" in run(f"check old.csv --output {name}")[0]
    with open("out.csv", "rb") as file:
        assert file.read(3) == b"\xef\xbb\xbf"
    for table in (
        pd.read_csv("out.csv"),
        pd.read_excel("out.xlsx", engine="openpyxl"),
        pd.read_parquet("out.parquet"),
    ):
        np.testing.assert_array_equal(table["weight"], TABLE["weight"])
        assert table.loc[17, ["rank", "outlier", "column"]].tolist() == [1, 1, "weight"]
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert [cell.coordinate for cell in sheet[19] if cell.fill.fill_type] == ["E19"]
    assert run("check out.xlsx")[0].replace("out.xlsx", "old.csv") == run("check old.csv")[0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("score new.csv --model absent", "Cannot load 'absent': No such file"),
        ("score new.csv --model old.csv", "not a detector that kicviz saved"),
        ("score new.csv --model m.kicviz --C 3", "--C cannot be used with --model"),
        ("check new.csv --model m.kicviz --train old.csv", "--train cannot be used with --model"),
        ("check new.csv --model m.kicviz --strictness 2", "strictness does not apply to kic"),
        ("score few.csv --model m.kicviz --output out.csv", "few.csv: These features of the"),
        ("score new.csv --model m.kicviz --output m.kicviz", "overwrite the input"),
        ("score old.csv --save-model old.csv", "overwrite the input"),
        ("score old.csv --save-model a --output a", "name the same file"),
        ("score old.csv --save-model nowhere/a", "its folder does not exist"),
    ],
)
def test_bad_input_gives_one_line_and_writes_nothing(run, folder, line, message):
    Detector("kic").fit(TABLE).save("m.kicviz")
    NEW.drop(columns="price").to_csv("few.csv", index=False)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    out, err = run(line, status=2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
