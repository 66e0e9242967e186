"""The downloads, and the snippet and command that must give the same scores."""

import csv
import io
import shlex
import subprocess

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from kicviz import load_dataset, load_file, scale
from kicviz.cli import main
from kicviz.data.files.choices import Choices
from kicviz.data.files.writing import write_csv
from kicviz.engine.export import download_name, result_csv
from kicviz.engine.ranking import rank
from kicviz.engine.reproduce import command_line, python_snippet
from kicviz.engine.result import Result, Scored
from kicviz.scoring.methods import METHODS

NAME = '-it\'s "$(touch x)" 1.csv'
AWKWARD = "-a, \"b\" `c` $d 'é' \\"
CHOICES = Choices(
    decimal="comma", ignore=(AWKWARD,), colour="size", missing="skip", scaling="robust"
)
SETTINGS = {"degree": 3, "C": 20.5, "sigma": 0.1 + 0.7, "keep": 0.9, "random_state": 5}


def result_of(dataset, methods, on_map=False, selection=()):
    """What Explore would find. The map stands for any: a sample of the rows, in the plane."""
    rows = np.arange(1, len(dataset.X), 2) if on_map else np.arange(len(dataset.X))
    X = scale(np.sin(dataset.X[rows, :2]), "map") if on_map else scale(dataset.X, dataset.scaling)
    panels = []
    for method in map(METHODS.get, methods):
        settings = {key: SETTINGS[key] for key in method.settings}
        model = method.make(X.shape[1], **settings).fit(X)
        ranking = rank(model.decision_scores_, X)
        panels.append(
            Scored(method.name, method.label, method, settings, lambda model=model: model, ranking)
        )
    return Result(dataset, on_map, X, rows, (), tuple(panels), 7, np.array(selection, dtype=int))


@pytest.fixture
def upload(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values = np.random.default_rng(0).normal(size=(90, 5)).round(3)
    values[4, 0] = np.nan
    frame = pd.DataFrame(values, columns=["a", "b", AWKWARD, "size", "map_x"])
    frame.insert(0, "code", [f"{i:03}" for i in range(90)])
    frame.to_csv(NAME, sep=";", decimal=",", index=False)
    return load_file(NAME, **CHOICES.changed())


def read(content):
    return pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)


def test_the_download_has_every_row_and_column_as_saved(upload):
    result = result_of(upload, ["ic", "rbf"])
    table = read(result_csv(result))
    original = pd.read_csv(NAME, sep=";", dtype=str, keep_default_na=False)
    np.testing.assert_array_equal(table.iloc[:, :6], original)
    added = [f"{key}_{what}" for key in ("ic", "rbf") for what in ("score", "rank", "outlier")]
    assert list(table)[6:] == added
    assert set(table.loc[4, added]) == {""}
    scored = table.drop(4)
    scores = result.panels[1].model().decision_scores_
    assert list(map(float, scored["rbf_score"])) == scores.tolist()
    assert set(np.flatnonzero(scored["rbf_outlier"] == "1")) == set(scores.argsort()[-7:])


def test_the_selection_alone_keeps_its_order_and_row_numbers(upload):
    result = result_of(upload, ["kic"], on_map=True, selection=[3, 0])
    table = read(result_csv(result, selection_only=True))
    assert table["code"].tolist() == ["001", "008"]
    assert table["row"].tolist() == ["2", "9"]
    assert list(map(float, table["map_x"])) == result.X[[0, 3], 0].tolist()
    assert "input_map_x" in table


@pytest.mark.parametrize("on_map", [False, True], ids=["features", "map"])
@pytest.mark.parametrize("source", ["upload", "wine"])
def test_the_snippet_and_the_command_give_the_same_scores(upload, capsys, tmp_path, source, on_map):
    dataset, choices = (
        (upload, CHOICES) if source == "upload" else (load_dataset(source), Choices())
    )
    methods = list(METHODS) if source == "upload" else ["kic", "ksp"]
    result = result_of(dataset, methods, on_map)
    (tmp_path / download_name(dataset)).write_bytes(result_csv(result))
    for panel in result.panels:
        names = {}
        exec(python_snippet(result, panel, choices), names)
        np.testing.assert_allclose(names["scores"], panel.ranking.scores, rtol=1e-9)
        np.testing.assert_array_equal(names["data"].row_numbers, dataset.row_numbers[result.rows])

        capsys.readouterr()
        assert main(shlex.split(command_line(result, panel, choices))[1:]) == 0
        table = pd.read_csv(io.StringIO(capsys.readouterr().out)).dropna(subset="score")
        np.testing.assert_allclose(table["score"], panel.ranking.scores, rtol=1e-9)
        np.testing.assert_array_equal(table["outlier"], panel.ranking.flags(7))


@pytest.mark.parametrize("only", [(), ("a", "b")])
def test_a_chosen_map_leaves_the_snippet_with_the_same_features(upload, tmp_path, only):
    (tmp_path / "m.csv").write_text("a,b,map_x,map_y\n1.5,2,3,4\n2,1,7,1\n4,4,1,9\n9,3,2,2\n")
    choices = Choices(map=("a", "b"), features=only)
    result = result_of(load_file("m.csv", **choices.changed()), ["kic"])
    names = {}
    exec(python_snippet(result, result.panels[0], choices), names)
    assert names["data"].feature_names == (only or ("map_x", "map_y"))


def test_a_shell_passes_awkward_names_through_unchanged(upload, tmp_path):
    result = result_of(upload, ["kic"])
    line = command_line(result, result.panels[0], CHOICES)
    script = f"kicviz() {{ printf '%s\\n' \"$@\"; }}; {line}"
    words = subprocess.check_output(["sh", "-c", script], encoding="utf-8").splitlines()
    assert words[1] == f"./{NAME}"
    assert f"--ignore={AWKWARD}" in words
    assert not (tmp_path / "x").exists()


def written(cells):
    file = io.BytesIO()
    write_csv({"=h": pa.array(cells), "n": pa.array([-1.5] * len(cells))}, file)
    rows = list(csv.reader(io.StringIO(file.getvalue().decode(), newline="")))
    assert rows[0] == ["'=h", "n"]
    assert {row[1] for row in rows[1:]} == {"-1.5"}
    return [row[0] for row in rows[1:]]


def test_formulas_are_written_as_text():
    cells = ["=1+1", "+A1", "-2+3", "-1+cmd|' /C calc'!A0", "@SUM(1)", "\t=1", "\r=1", " =1", "＝1"]
    assert written(cells) == [f"'{cell}" for cell in cells]


def test_numbers_and_plain_text_are_written_unchanged():
    cells = ["-5", "+1.5e-3", "-1.234,50", "-$5", "-12 %", "-", "", "a=b", 'x;"y"\nz', "007"]
    assert written(cells) == cells
