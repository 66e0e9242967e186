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
from kicviz.data.files.writing import open_writer
from kicviz.engine.export import download_name, panels_csv
from kicviz.engine.reproduce import command_line, python_snippet
from kicviz.scoring.methods import METHODS
from tests.engine.fits import fits_on

NAME = '-it\'s "$(touch x)" 1.csv'
AWKWARD = "-a, \"b\" `c` $d 'é' \\"
CHOICES = Choices(
    decimal="comma", ignore=(AWKWARD,), colour="size", missing="skip", scaling="robust"
)
SLIDERS = {"degree": 3, "C": 20.5, "sigma": 0.1 + 0.7, "keep": 0.9}


def explored(dataset, methods, on_map=False):
    """What Explore would find. The map stands for any."""
    points = scale(np.sin(dataset.X[:, :2]), "map") if on_map else None
    return fits_on(dataset, methods, points=points, **SLIDERS)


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
    fits = explored(upload, ["ic", "rbf"])
    table = read(panels_csv(fits, 7))
    original = pd.read_csv(NAME, sep=";", dtype=str, keep_default_na=False)
    np.testing.assert_array_equal(table.iloc[:, :6], original)
    added = [f"{key}_{what}" for key in ("ic", "rbf") for what in ("score", "rank", "outlier")]
    assert list(table)[6:] == added
    assert set(table.loc[4, added]) == {""}
    scored = table.drop(4)
    scores = fits[1].model().decision_scores_
    assert list(map(float, scored["rbf_score"])) == scores.tolist()
    assert set(np.flatnonzero(scored["rbf_outlier"] == "1")) == set(scores.argsort()[-7:])


def test_the_selection_alone_keeps_its_order_and_row_numbers(upload):
    fits = explored(upload, ["kic"], on_map=True)
    table = read(panels_csv(fits, 7, np.array([7, 1])))
    assert table["code"].tolist() == ["001", "008"]
    assert table["row"].tolist() == ["2", "9"]
    assert list(map(float, table["map_x"])) == fits[0].scene.X[[1, 7], 0].tolist()
    assert "input_map_x" in table


@pytest.mark.parametrize("on_map", [False, True], ids=["features", "map"])
@pytest.mark.parametrize("source", ["upload", "wine", "penguins"])
def test_the_snippet_and_the_command_give_the_same_scores(upload, capsys, tmp_path, source, on_map):
    dataset = upload if source == "upload" else load_dataset(source)
    fits = explored(dataset, METHODS if source == "upload" else ["kic", "auto", "cells"], on_map)
    (tmp_path / download_name(dataset)).write_bytes(panels_csv(fits, 7))
    for fit in fits:
        names, ranking = {}, fit.outcome.ranking
        exec(python_snippet(fit, 7), names)
        capsys.readouterr()
        assert main(shlex.split(command_line(fit, 7))[1:]) == 0
        for table in (names["findings"], pd.read_csv(io.StringIO(capsys.readouterr().out))):
            scored = table.dropna(subset="score")
            np.testing.assert_array_equal(scored.index + 1, fit.scene.row_numbers)
            np.testing.assert_allclose(scored["score"], ranking.scores, rtol=1e-9)
            np.testing.assert_array_equal(scored["rank"], ranking.ranks)
            np.testing.assert_array_equal(scored["outlier"], ranking.flags(7))


@pytest.mark.parametrize("only", [(), ("a", "b")])
def test_a_chosen_map_leaves_the_snippet_with_the_same_features(upload, tmp_path, only):
    (tmp_path / "m.csv").write_text("a,b,map_x,map_y\n1.5,2,3,4\n2,1,7,1\n4,4,1,9\n9,3,2,2\n")
    (fit,) = explored(load_file("m.csv", map=("a", "b"), features=only), ["kic"])
    names = {}
    exec(python_snippet(fit, 1), names)
    fields = names["detector"].run.preparation.fields
    assert tuple(field.name for field in fields) == (only or ("map_x", "map_y"))


def test_a_shell_passes_awkward_names_through_unchanged(upload, tmp_path):
    line = command_line(explored(upload, ["kic"])[0], 7)
    script = f"kicviz() {{ printf '%s\\n' \"$@\"; }}; {line}"
    words = subprocess.check_output(["sh", "-c", script], encoding="utf-8").splitlines()
    assert words[1] == f"./{NAME}"
    assert f"--ignore={AWKWARD}" in words
    assert not (tmp_path / "x").exists()


def written(cells):
    file = io.BytesIO()
    with open_writer(file, ".csv", mark=False) as writer:
        writer.write({"=h": pa.array(cells), "n": pa.array([-1.5] * len(cells))})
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
