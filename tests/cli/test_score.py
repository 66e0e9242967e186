import csv
import io
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from sklearn.metrics import average_precision_score
from sklearn.preprocessing import RobustScaler, StandardScaler

import kicviz
from kicviz.cli import main

rng = np.random.default_rng(0)
X = (rng.normal(size=(120, 3)) * [1, 10, 100]).round(3)
X[17] = [6, -60, 600]
FRAME = pd.DataFrame(X, columns=["a", "b", "c"])
STANDARD = StandardScaler().fit_transform(X)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("in.csv", index=False)
    return tmp_path


@pytest.fixture
def score(capsys):
    """Run the command, and return its table and its notes."""

    def score(*words):
        status = main(["score", *words])
        out, err = capsys.readouterr()
        assert status == 0, err
        return pd.read_csv(io.StringIO(out)) if out else None, err

    return score


def test_the_default_is_auto_and_flags_a_tenth_of_small_data(score):
    table, notes = score("in.csv")
    assert list(table) == ["a", "b", "c", "score", "rank", "outlier"]
    np.testing.assert_array_equal(table[["a", "b", "c"]], X)
    expected = kicviz.AutoChristoffel().fit(STANDARD).decision_scores_
    np.testing.assert_allclose(table["score"], expected, rtol=1e-6)
    assert table["rank"][17] == 1
    assert table.sort_values("rank")["score"].is_monotonic_decreasing
    assert table["outlier"].tolist() == (table["rank"] <= 12).tolist()
    assert "120 rows on 3 columns with auto" in notes


@pytest.mark.parametrize(
    ("words", "model"),
    [
        ("--method ic --degree 3", kicviz.InverseChristoffel(degree=3)),
        ("--C 5 --keep 0.8", kicviz.KernelInverseChristoffel(C=5, keep=0.8)),
        ("--sigma 0.7", kicviz.KernelInverseChristoffel(kernel="rbf", sigma=0.7)),
    ],
)
def test_settings_reach_the_estimator(score, words, model):
    table, notes = score("in.csv", *words.split(), "--top", "3")
    np.testing.assert_allclose(table["score"], model.fit(STANDARD).decision_scores_, rtol=1e-8)
    assert table["outlier"].sum() == 3
    assert ("auto does not take" in notes) == ("--method" not in words)


def test_scaling_and_ignored_columns(score):
    table, _ = score("in.csv", "--method", "knn", "--scaling", "robust", "--ignore", "b")
    scaled = RobustScaler(unit_variance=True).fit_transform(X[:, [0, 2]])
    np.testing.assert_allclose(table["score"], kicviz.KNN().fit(scaled).decision_scores_)


def test_cells_come_out_as_they_went_in_but_for_formulas(folder, capsys):
    rows = [
        ["code", "=note", "price", "score"],
        ["007", 'a "b";\nc', "1.234,50", "1"],
        ["010", "=1+1", "-2,5", "7"],
        ["011", "@Zoë", "?", "2"],
        ["012", " <b>x</b> ", "-1.000,00 €", "9"],
        ["Total", "", "232,00", "19"],
    ]
    with open("de.csv", "w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter=";").writerows(rows)
    assert main(["score", "de.csv", "--method", "kic", "--missing", "skip"]) == 0
    out, notes = capsys.readouterr()
    written = list(csv.reader(io.StringIO(out)))
    rows[0][1:], rows[2][1], rows[3][1] = ["'=note", "price", "input_score"], "'=1+1", "'@Zoë"
    assert [row[:4] for row in written] == rows
    assert written[0][4:] == ["score", "rank", "outlier"]
    assert [row[4:] == ["", "", ""] for row in written[1:]] == [False, False, True, False, True]
    assert "'score' is written as 'input_score'" in notes
    assert "3 formula-like cells" in notes


def test_scoring_its_own_output_gives_the_same_scores(score):
    score("in.csv", "--method", "kic", "--output", "once.csv")
    table, _ = score("once.csv", "--method", "kic")
    np.testing.assert_array_equal(table["score"], table["input_score"])


def test_a_label_is_no_feature_and_measures_the_scores(score):
    known = np.isin(np.arange(120), [17, 40])
    FRAME.assign(truth=known.astype(int)).to_csv("labelled.csv", index=False)
    table, notes = score("labelled.csv", "--method", "kic", "--label", "truth", "--top", "4")
    np.testing.assert_array_equal(table["score"], score("in.csv", "--method", "kic")[0]["score"])
    assert f"AUPRC {average_precision_score(known, table['score']):.3f}" in notes
    assert f"precision at 4 {known[table['rank'] <= 4].mean():.3f}" in notes


def test_ties_and_the_fits_notes_are_reported(score):
    pd.concat([FRAME, FRAME.iloc[[17]]]).assign(k=1).to_csv("tied.csv", index=False)
    assert "2 rows tie at rank 1" in score("tied.csv", "--method", "knn", "--top", "1")[1]
    assert "singular" in score("tied.csv", "--method", "ic")[1]


def test_train_matches_by_name_and_flags_by_the_leave_one_out_threshold(score):
    Z = (rng.normal(size=(200, 3)) * [1, 10, 100]).round(3)
    Z[0, 1] = np.nan
    new = pd.DataFrame(Z, columns=["A", "b", "c"]).assign(extra=Z[:, 0] ** 2, bad=Z[:, 0] > 2)
    new.iloc[:, ::-1].to_excel("new.xlsx", index=False)
    table, notes = score("new.xlsx", "--train", "in.csv", "--method", "rbf", "--label", "bad")

    Z[0, 1] = np.median(X[:, 1])
    Z = StandardScaler().fit(X).transform(Z)
    model = kicviz.KernelInverseChristoffel(kernel="rbf", novelty=True).fit(STANDARD)
    np.testing.assert_allclose(table["score"], model.outlier_score(Z), rtol=1e-8)
    np.testing.assert_array_equal(table["outlier"], model.predict(Z) == -1)
    assert 0.03 < table["outlier"].mean() < 0.2
    assert "so not used: 'extra'" in notes
    assert "AUPRC" in notes


def test_train_scores_a_single_row(score, folder):
    (folder / "one.csv").write_text("c,b,a\n900,oops,9\n")
    table, notes = score("one.csv", "--train", "in.csv", "--method", "kic")
    assert table["outlier"].tolist() == [1]
    assert "'oops' in row 1" in notes


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("absent.csv", "Cannot read 'absent.csv'"),
        (".", "Cannot read '.'"),
        ("in.csv --method best", "Unknown method 'best'"),
        ("in.csv --method ic --sigma 1", "--sigma does not apply to ic, only to rbf, rbf2"),
        ("in.csv --method auto --C 1", "--C does not apply to auto"),
        ("in.csv --sigma 1 --degree 2", "--degree does not apply to rbf"),
        ("in.csv --keep 1.5", "keep"),
        ("in.csv --C nan", "'C'"),
        ("in.csv --top 0", "--top must be 1 or more"),
        ("in.csv --ignore d", "No column is named 'd'"),
        ("in.csv --label a", "Set the outlier value"),
        ("two.csv --train in.csv", "two.csv: These features of the training file are missing: 'c'"),
        ("in.csv --output nowhere/out.csv", "its folder does not exist"),
        ("in.csv --output out.xls", "The output is CSV, xlsx or Parquet"),
        ("in.csv --output ./in.csv", "overwrite the input"),
        ("in.csv --output soft.csv", "overwrite the input"),
        ("in.csv --output hard.csv", "overwrite the input"),
        ("two.csv --train in.csv --output in.csv", "overwrite the input"),
    ],
)
def test_bad_input_exits_2_with_one_line_and_writes_nothing(folder, capsys, words, message):
    FRAME[["a", "b"]].to_csv("two.csv", index=False)
    os.symlink("in.csv", "soft.csv")
    os.link("in.csv", "hard.csv")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(["score", *words.split()]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_score_writes_csv_even_to_a_name_for_a_page_and_says_so(score):
    _, notes = score("in.csv", "--method", "knn", "--output", "out.html")
    assert len(pd.read_csv("out.html")) == len(FRAME)
    assert "kicviz check writes reports" in notes


def test_a_failed_write_leaves_the_old_output(folder, monkeypatch, capsys):
    def fail(writer, *_, **__):
        writer.write({"half": pa.array(["done"])})
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("kicviz.cli.output.write_findings", fail)
    (folder / "out.csv").write_text("old")
    assert main(["score", "in.csv", "--method", "kic", "--output", "out.csv"]) == 2
    assert "No space left" in capsys.readouterr().err
    assert (folder / "out.csv").read_text() == "old"
    assert sorted(path.name for path in folder.iterdir()) == ["in.csv", "out.csv"]


def test_a_reader_that_stops_early_is_no_error():
    pd.DataFrame(rng.normal(size=(20_000, 2)), columns=["a", "b"]).to_csv("long.csv", index=False)
    command = [sys.executable, "-m", "kicviz", "score", "long.csv", "--method", "ic"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"a,b,score,rank,outlier\n"
        process.stdout.close()
        notes = process.stderr.read().decode()
    assert process.returncode == 0
    assert notes.startswith("Scored 20,000 rows")
    assert notes.count("\n") == 1
