import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import kicviz
from kicviz import KNN, KicvizError, load_dataset
from kicviz.paper import compare, run
from kicviz.paper.cell import Cell, explain_marks
from kicviz.paper.files import from_json, to_json
from kicviz.scoring.methods import METHODS

VERSION_1 = Path(__file__).with_name("results_v1.json")


@pytest.fixture
def fits(tmp_path, monkeypatch):
    """Run a cell against an empty cache, and return how many fits that took."""
    monkeypatch.setenv("KICVIZ_CACHE", str(tmp_path))

    def count(data, method, trials=1, **options):
        made = []
        run.run_cell(data, method, trials, lambda: made.append(1), **options)
        return len(made)

    return count


def test_a_finished_cell_is_reused_unless_asked_not_to(fits):
    pima, ksp = load_dataset("pima"), METHODS["ksp"]
    assert [fits(pima, ksp, 3), fits(pima, ksp, 3), fits(pima, ksp, 3, reuse=False)] == [3, 0, 3]
    assert run.run_cell(pima, ksp, 3) == run.compute_cell(pima, ksp, 3)


def test_no_change_reuses_a_stale_cell(fits, monkeypatch):
    pima, knn = load_dataset("pima"), METHODS["knn"]
    assert fits(pima, knn) == 1
    assert fits(pima, knn, trials=2) == 2
    assert fits(pima, replace(knn, build=lambda p: KNN(n_neighbors=6))) == 1
    assert fits(replace(pima, X=pima.X**2), knn) == 1
    assert fits(replace(pima, is_outlier=~pima.is_outlier), knn) == 1
    assert fits(pima, knn) == 0
    monkeypatch.setattr(run, "CODE_VERSION", "newer")
    assert fits(pima, knn) == 1


@pytest.mark.parametrize(
    ("source", "matters"),
    [
        ("scoring/solvers/gram.py", True),
        ("scoring/methods.py", True),
        ("data/scaling.py", True),
        ("engine/evaluation.py", True),
        ("paper/run.py", True),
        ("ui/benchmark.py", False),
    ],
)
def test_the_code_version_follows_the_code_that_decides_a_cell(tmp_path, source, matters):
    junk = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(Path(kicviz.__file__).parent, tmp_path / "kicviz", ignore=junk)
    before = run.code_version(package)
    (package / source).write_bytes((package / source).read_bytes() + b"\n")
    assert (run.code_version(package) != before) == matters


def test_a_damaged_cell_is_computed_again(fits, tmp_path):
    pima, knn = load_dataset("pima"), METHODS["knn"]
    fits(pima, knn)
    (kept,) = tmp_path.rglob("*.npz")
    kept.write_bytes(kept.read_bytes()[:200])
    assert fits(pima, knn) == 1


def test_only_random_methods_take_trials():
    names = ("knn", "inf", "iforest")
    assert [run.count_trials(METHODS[name]) for name in names] == [1, 30, 5]
    assert [run.count_trials(METHODS[name], 7) for name in names] == [1, 7, 7]


def test_format_version_1_is_read_and_written():
    text = VERSION_1.read_text(encoding="utf-8")
    knn, ksp, refused = cells = from_json(text)
    assert (knn.dataset, knn.method, knn.std, len(knn.curve)) == ("mfeat1", "knn", None, 100)
    assert (ksp.trials, refused.auprc) == (2, None)
    assert to_json(cells) == text
    with pytest.raises(KicvizError, match="format 2"):
        from_json(text.replace('"version":1', '"version":2'))


@pytest.mark.parametrize(
    ("method", "value", "missed"),
    [
        ("knn", 0.7619, False),  # The paper has 0.761.
        ("knn", 0.7621, True),
        ("inf", 0.66, False),  # The paper has 0.715 ± 0.063.
        ("inf", 0.64, True),
        ("lof", 0.1, False),
    ],
)
def test_a_miss_is_reported_as_a_miss(method, value, missed):
    cell = Cell("lymphography", method, value)
    assert cell.missed == missed
    assert any("Differs from" in remark for remark in cell.remarks) == missed
    assert ("differs" in explain_marks([cell])) == missed


def test_summaries_beside_the_paper_use_the_same_comparable_cells_on_both_sides():
    cells = [
        Cell("pima", "knn", 0.5),
        Cell("pima", "ic", 0.4),
        Cell("pima", "lof", 0.9),
        Cell("ionosphere", "knn", 0.7),
        Cell("ionosphere", "ic", 0.99, caveat="singular"),
        Cell("isolet", "knn", 0.01, caveat="other rows"),
        Cell("isolet", "ic"),
    ]
    ours, theirs = compare.summary_beside_paper(cells)
    assert ours["mean AUPRC"].to_dict() == pytest.approx({"knn": 0.6, "ic": 0.4})
    assert ours["RMSD"].to_dict() == pytest.approx({"knn": 0, "ic": 0.1})
    assert theirs["mean AUPRC"].to_dict() == pytest.approx({"knn": 0.733, "ic": 0.493})
    assert compare.own_summary(cells)["sets"].to_dict() == {"knn": 3, "ic": 2, "lof": 1}
    assert "0 of 3 deterministic" in compare.agreement(cells)
