"""The measurements in docs/paper.md: ``python -m benchmarks.paper STUDY``."""

import argparse
import math
import warnings

import numpy as np

from benchmarks.common import print_table
from kicviz import INF, KicvizWarning, load_dataset
from kicviz.arrays import Bools, Floats, Ints
from kicviz.data.scaling import scale
from kicviz.engine.evaluation import auprc
from kicviz.paper import compare
from kicviz.paper.cell import Cell
from kicviz.paper.files import stored_cells
from kicviz.paper.published import PAPER_METHODS, PAPER_SETS, published
from kicviz.scoring.kic import KernelInverseChristoffel, count_kept
from kicviz.scoring.methods import METHODS

SINGULAR_SETS = ("lymphography", "ionosphere", "optdigits", "spambase")


def table() -> None:
    """The stored results and their summaries, each with the paper's in brackets."""
    cells = [cell for cell in stored_cells() if cell.method in PAPER_METHODS]
    values = compare.table(cells, _beside_paper)
    print_table(["", *values.columns], values.itertuples())
    for summary in (
        compare.format_summary(*compare.summary_beside_paper(cells)),
        compare.format_summary(compare.own_summary(stored_cells())),
    ):
        print_table(["", *summary.columns], summary.itertuples())


def keep() -> None:
    """How far the filtered methods are from the published table, at keep = 0.6 and 0.7."""
    names = [name for name in PAPER_SETS if name != "isolet"]
    rows = []
    for method in ("kic2", "rbf2"):
        for fraction in (0.6, 0.7):
            gaps = np.array([_gap(name, method, fraction) for name in names])
            within = f"{np.sum(gaps <= 0.001)} of {len(gaps)}"
            rows.append([method, fraction, within, f"{gaps.mean():.4f}", f"{gaps.max():.4f}"])
    print_table(["method", "keep", "within 0.001", "mean gap", "largest gap"], rows)


def singular() -> None:
    """IC where M is singular: its rank, its ties, and the AUPRCs that breaking them can give."""
    rows = []
    for name in SINGULAR_SETS:
        X, labels = _standardised(name)
        model = METHODS["ic"].make(X.shape[1]).fit(X)
        scores = model.decision_scores_
        tied = np.isclose(scores, len(X), rtol=1e-6, atol=0)
        place = np.arange(len(X)) / len(X)
        worst, best = (
            auprc(labels, np.where(tied, len(X) + 1 + first + place, scores))
            for first in (~labels, labels)
        )
        rank, ties = f"{model.rank_:,} of {model.n_monomials_:,}", f"{tied.sum():,} of {len(X):,}"
        rows.append([name, rank, ties, f"{worst:.3f} to {best:.3f}", f"{_paper(name, 'ic'):.3f}"])
    print_table(["", "rank of M", "rows tied", "AUPRC, by order of the ties", "paper"], rows)


def order() -> None:
    """``rbf2`` at C = 10 and σ = √p / 25, with ties broken by position and as kicviz does."""
    rows = []
    for name in ("mfeat2", "optdigits"):
        X, labels = _standardised(name)
        for rule, score in (("position", scores_by_position), ("contents", scores_by_contents)):
            areas = [auprc(labels[o], score(X[o])) for o in row_orders(labels).values()]
            rows.append([name, rule, *(f"{area:.3f}" for area in [*areas, labels.mean()])])
    print_table(["", "ties broken by", "outliers last", "reversed", "shuffled", "chance"], rows)


def influence() -> None:
    """INF on Lymphography, the cell nearest to a miss, over 300 trials and with fewer centres."""
    X, labels = _standardised("lymphography")
    paper = published("lymphography", "inf")
    assert paper is not None
    rows = []
    for most in (118, 74, 37):
        fits = (INF(max_centres=most, random_state=seed).fit(X) for seed in range(300))
        areas = np.array([auprc(labels, fit.decision_scores_) for fit in fits])
        gaps = np.abs(areas.reshape(10, 30).mean(axis=1) - paper.auprc)
        agreeing = f"{np.sum(gaps <= paper.tolerance)} of 10"
        rows.append([most, f"{areas.mean():.3f} ± {areas.std(ddof=1):.3f}", agreeing])
    print_table(["m", "AUPRC", "runs of 30 trials that agree"], rows)


def row_orders(labels: Bools) -> dict[str, Ints]:
    last = np.argsort(labels, kind="stable")
    shuffled = np.random.default_rng(0).permutation(len(labels))
    return {"sorted": last, "reversed": last[::-1], "shuffled": shuffled}


def scores_by_contents(X: Floats) -> Floats:
    return _tuned(X, keep=0.7).fit(X).decision_scores_


def scores_by_position(X: Floats) -> Floats:
    """Filter with a plain stable sort, which drops the last of the rows that tie."""
    first_pass = _tuned(X, keep=1.0).fit(X).decision_scores_
    kept = np.argsort(first_pass, kind="stable")[: count_kept(0.7, len(X))]
    return _tuned(X, keep=1.0).fit(X[kept]).outlier_score(X)


def _tuned(X: Floats, keep: float) -> KernelInverseChristoffel:
    return KernelInverseChristoffel(kernel="rbf", C=10, sigma=math.sqrt(X.shape[1]) / 25, keep=keep)


def _standardised(name: str) -> tuple[Floats, Bools]:
    data = load_dataset(name)
    assert data.is_outlier is not None
    return scale(data.X), data.is_outlier


def _paper(name: str, method: str) -> float:
    cell = published(name, method)
    assert cell is not None
    return cell.auprc


def _gap(name: str, method: str, fraction: float) -> float:
    X, labels = _standardised(name)
    scores = METHODS[method].make(X.shape[1], keep=fraction).fit(X).decision_scores_
    return abs(auprc(labels, scores) - _paper(name, method))


def _beside_paper(cell: Cell) -> str:
    if cell.auprc is None or cell.published is None:
        return "-"
    mark = cell.mark.replace("*", "\\*")
    return f"{cell.auprc:.3f}{mark} ({cell.published.auprc:.3f})"


def main() -> None:
    studies = {study.__name__: study for study in (table, keep, singular, order, influence)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    warnings.simplefilter("ignore", KicvizWarning)  # Singular and tied fits are the subject here.
    studies[parser.parse_args().study]()


if __name__ == "__main__":
    main()
