"""The paper's table, computed: every comparable cell."""

import tracemalloc
from functools import cache
from itertools import product

import numpy as np
import pytest

from benchmarks import paper
from kicviz import KicvizError, load_dataset
from kicviz.data.scaling import scale
from kicviz.engine.evaluation import auprc
from kicviz.paper.files import stored_cells
from kicviz.paper.published import PAPER_METHODS, PAPER_SETS, published
from kicviz.paper.run import ALL_METHODS, compute_cell
from kicviz.paths import APP_ROOT
from kicviz.scoring.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")

COMPARABLE = [name for name in PAPER_SETS if name != "isolet"]
DETERMINISTIC = [
    *product(COMPARABLE, ("knn", "kic", "kic2", "rbf", "rbf2")),
    *product(("wbc", "pima", "letter", "annthyroid"), ("ic",)),
]
RANDOM = list(product(COMPARABLE, ("ksp", "ksp2", "inf")))
DASHED = ["mfeat1", "arrhythmia", "mnist1", "mfeat2", "mnist2", "isolet", "gaussian"]

load = cache(load_dataset)


def stored(name, method):
    return next(cell for cell in stored_cells() if (cell.dataset, cell.method) == (name, method))


@pytest.mark.parametrize(("name", "method"), DETERMINISTIC)
def test_deterministic_cells_match_the_paper(name, method):
    cell = compute_cell(load(name), METHODS[method], trials=1)
    assert cell.auprc == pytest.approx(published(name, method).auprc, abs=0.001)
    assert cell.auprc == pytest.approx(stored(name, method).auprc, abs=0.001)
    assert cell.comparable
    assert np.mean(cell.curve) == pytest.approx(cell.auprc, abs=0.01)


@pytest.mark.parametrize(("name", "method"), RANDOM)
def test_random_cells_match_the_paper_over_thirty_trials(name, method):
    cell, theirs = compute_cell(load(name), METHODS[method], trials=30), published(name, method)
    assert cell.auprc == pytest.approx(theirs.auprc, abs=max(0.03, theirs.std))
    assert cell.auprc == pytest.approx(stored(name, method).auprc, abs=0.001 + cell.std / 2)


@pytest.mark.parametrize("name", DASHED)
def test_ic_refuses_the_dashed_sets_before_it_allocates(name):
    X = load(name).X
    assert published(name, "ic") is None
    tracemalloc.start()
    try:
        with pytest.raises(KicvizError, match=r"monomials.*memory.*KIC"):
            METHODS["ic"].make(X.shape[1]).fit(X)
        assert tracemalloc.get_traced_memory()[1] < 2 * X.nbytes
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "method", "reason"),
    [
        ("lymphography", "ic", "rank 143 of 190"),
        ("ionosphere", "ic", "349 of the 351 rows tie"),
        ("isolet", "knn", "960 rows"),
    ],
)
def test_cells_that_are_not_comparable_say_why(name, method, reason):
    cell = compute_cell(load(name), METHODS[method], trials=1)
    assert (cell.comparable, cell.missed, cell.mark) == (False, False, "*")
    assert reason in cell.caveat


def test_row_order_changes_the_tuned_score_only_if_position_breaks_ties():
    data = load("mfeat2")
    orders = paper.row_orders(data.is_outlier).values()
    ours, by_position = (
        [auprc(data.is_outlier[order], score(scale(data.X[order]))) for order in orders]
        for score in (paper.scores_by_contents, paper.scores_by_position)
    )
    assert np.ptp(ours) < 0.02
    assert by_position[0] > 0.9 > 0.4 > max(ours)


def test_the_stored_results_are_complete_and_have_no_miss():
    cells = stored_cells()
    assert [(c.dataset, c.method) for c in cells] == [
        (name, method) for name in PAPER_SETS for method in ALL_METHODS
    ]
    assert [(c.dataset, c.method) for c in cells if not c.curve] == [(n, "ic") for n in DASHED]
    assert {c.trials for c in cells if c.method in ("ksp", "ksp2", "inf")} == {30}
    assert sum(cell.comparable and not cell.missed for cell in cells) == 70 + 4 + 42


@pytest.mark.parametrize("method", [name for name in ALL_METHODS if name not in PAPER_METHODS])
def test_the_stored_results_of_the_other_methods_are_current(method):
    kept = stored("wbc", method)
    cell = compute_cell(load("wbc"), METHODS[method], kept.trials)
    assert cell.auprc == pytest.approx(kept.auprc, abs=0.001)


def test_the_manual_gives_the_stored_tables(capsys):
    paper.table()
    manual = (APP_ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
    for table in capsys.readouterr().out.split("\n\n"):
        assert table in manual, "Paste the output of: python -m benchmarks.paper table"
