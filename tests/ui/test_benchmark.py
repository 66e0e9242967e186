from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from kicviz import KicvizError, load_dataset
from kicviz.paper.files import stored_cells
from kicviz.paths import APP_ROOT
from kicviz.ui import benchmark


def visit(**query):
    app = AppTest.from_file(str(APP_ROOT / "pages" / "benchmark.py"), default_timeout=120)
    app.query_params.update(query)
    app.run()
    assert not app.exception
    return app


def words(app):
    return " ".join(part.value for part in (*app.markdown, *app.caption)).replace("\\", "")


def run_again(app):
    next(button for button in app.button if "again" in button.label).click().run()
    assert not app.exception


def test_the_page_opens_without_computing_and_ignores_bad_parameters(monkeypatch):
    monkeypatch.delattr(benchmark, "load_dataset")
    app = visit(data="ring", method="svm", show="all")
    assert "**AUPRC 0.383** · paper 0.383" in words(app)
    beside, alone = (table.value for table in app.table)
    assert beside.loc["sets", ["IC", "KNN"]].tolist() == ["4", "14"]
    assert alone.loc["sets", ["IC", "KNN", "LOF"]].tolist() == ["8", "15", "15"]
    assert "LOF" not in beside


@pytest.mark.parametrize(
    ("data", "method", "reason"),
    [
        ("isolet", "kic", "960 rows"),
        ("spambase", "ic", "rank 1,647 of 1,711"),
        ("mnist1", "ic", "308,505 monomials"),
        ("pima", "lof", "none in the paper"),
    ],
)
def test_cells_without_a_comparison_say_why(data, method, reason):
    assert reason in words(visit(data=data, method=method, show="difference"))


def test_running_again_really_computes_and_changes_only_that_visitors_table(monkeypatch):
    pima = load_dataset("pima")
    few = tuple(cell for cell in stored_cells() if cell.method in ("kic", "rbf", "knn"))
    monkeypatch.setattr(benchmark, "stored_cells", lambda: few)
    app = visit(data="pima", method="knn")
    run_again(app)
    assert "matches the stored results" in app.success[0].value

    flipped = replace(pima, is_outlier=~pima.is_outlier)
    monkeypatch.setattr(benchmark, "load_dataset", lambda name, progress: flipped)
    run_again(app)
    assert "KNN (0.530 to" in app.success[0].value
    assert "Differs from the paper" in words(app)
    assert "**AUPRC 0.530**" in words(visit(data="pima", method="knn"))


def test_a_failed_download_leaves_the_page_whole(monkeypatch):
    def offline(name, progress):
        raise KicvizError("Could not download the file")

    monkeypatch.setattr(benchmark, "load_dataset", offline)
    app = visit()
    run_again(app)
    assert app.error[0].value == "Could not download the file"
    assert len(app.table) == 2
