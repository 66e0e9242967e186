import csv

import pytest

from kicviz import KicvizError, load_dataset
from kicviz.cli import benchmark, main
from kicviz.paper import run
from kicviz.paper.files import from_json


@pytest.fixture(autouse=True)
def _own_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("KICVIZ_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)


def command(line):
    return main(["benchmark", *line.split()])


def test_the_table_its_summaries_and_the_csv(capsys, tmp_path):
    assert command("--datasets pima,mfeat1 --methods ic,knn,ksp,lof --trials 3 --output t.csv") == 0
    printed = capsys.readouterr()
    assert "/8 cells" in printed.err
    lines = [line.split() for line in printed.out.splitlines()]
    assert lines[1] == ["ic", "knn", "ksp", "lof"]
    assert lines[2][:3] == ["pima", "0.493", "0.530"]
    assert lines[3][:3] == ["mfeat1", "-", "0.724"]
    assert lines[5][:4] == ["mean", "AUPRC", "0.493", "0.627"]
    assert all(name in printed.out for name in ("mean rank, paper", "RMSD, paper"))

    with (tmp_path / "t.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert header == ["dataset", "method", "auprc", "std", "published", "note"]
    cells = {(row[0], row[1]): row[2:] for row in rows}
    assert len(cells) == 8
    assert float(cells["pima", "knn"][0]) == pytest.approx(0.530, abs=0.001)
    assert cells["pima", "knn"][1:] == ["", "0.53", ""]
    assert float(cells["pima", "ksp"][1]) > 0
    assert cells["pima", "lof"][2] == ""
    assert cells["mfeat1", "ic"][:3] == ["", "", ""]
    assert "211,575 monomials" in cells["mfeat1", "ic"][3]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--datasets isolet --methods knn", "Not comparable"),
        ("--datasets mfeat1 --methods ic", "no result"),
        ("--datasets pima --methods lof", "mean rank"),
    ],
)
def test_with_no_comparable_cell_nothing_is_set_beside_the_paper(capsys, line, words):
    assert command(line) == 0
    printed = capsys.readouterr().out
    assert words in printed
    assert "RMSD, paper" not in printed


def test_an_interrupted_run_resumes(monkeypatch, tmp_path):
    computed, compute = [], run.compute_cell

    def interrupted_once(data, method, *rest):
        computed.append(method.name)
        if computed == ["knn", "kic"]:
            raise KeyboardInterrupt
        return compute(data, method, *rest)

    monkeypatch.setattr(run, "compute_cell", interrupted_once)
    line = "--datasets pima --methods knn,kic --output t.json"
    assert command(line) == 130
    assert not (tmp_path / "t.json").exists()
    assert command(line) == 0
    assert computed == ["knn", "kic", "kic"]
    assert [len(cell.curve) for cell in from_json((tmp_path / "t.json").read_text())] == [100, 100]


def test_a_set_that_cannot_be_had_does_not_stop_the_others(monkeypatch, capsys):
    def offline(name, progress):
        if name == "letter":
            raise KicvizError("Could not download letter.mat.")
        return load_dataset(name)

    monkeypatch.setattr(benchmark, "load_dataset", offline)
    assert command("--datasets letter,pima --methods knn") == 1
    printed = capsys.readouterr()
    assert "0.530" in printed.out
    assert "kicviz: Could not download letter.mat." in printed.err
    assert command("--datasets letter --methods knn") == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--datasets pima,ring", "'ring'"),
        ("--datasets ,", "Choose from"),
        ("--methods svm", "'svm'"),
        ("--trials 0", "at least 1"),
        ("--trials many", "many"),
        ("--output missing/t.csv", "its folder does not exist"),
        ("--output .", "is a folder"),
    ],
)
def test_bad_input_is_refused_in_one_line_before_any_work(capsys, line, cause):
    assert command(line) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    (message,) = printed.err.splitlines()
    assert cause in message
