"""Marks rank the remaining rows again."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.kernel_ridge import KernelRidge

from kicviz import Detector, load_file
from kicviz.engine.likeness import place, row_likeness
from kicviz.engine.reranking import MOST_MARKS, Kin
from kicviz.records import Records
from kicviz.scoring.methods import METHODS
from tests.engine.tables import parcels

HIGH_A, LOW_B = np.arange(10), np.arange(10, 20)


def two_kinds(n=1_000, seed=0):
    """Ten rows are too high in a, and ten too low in b."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, 1)) + 0.3 * rng.normal(size=(n, 4))
    X[HIGH_A, 0] += rng.uniform(4, 6, 10)
    X[LOW_B, 1] -= rng.uniform(4, 6, 10)
    return pd.DataFrame(X, columns=list("abcd"))


def ranks(run, marks):
    return np.argsort(run.reranked(marks))


def first_of(run, rows):
    return int(rows[run.ranking.ranks[rows].argmin()])


@pytest.mark.parametrize("method", ["auto", "cells"])
@pytest.mark.parametrize(("kind", "other"), [(HIGH_A, LOW_B), (LOW_B, HIGH_A)])
def test_one_mark_moves_the_rows_of_its_kind(method, kind, other):
    run = Detector(method).fit(two_kinds()).run
    row, before = first_of(run, kind), ranks(run, {})
    rest = kind[kind != row]
    assert before[rest].min() < before[other].max()
    assert before[other].min() < before[rest].max()
    dismissed, confirmed = ranks(run, {row: False}), ranks(run, {row: True})
    assert dismissed[rest].min() > dismissed[other].max()
    assert np.median(confirmed[rest]) < np.median(confirmed[other])


@pytest.mark.parametrize("method", METHODS)
def test_every_method_learns_with_categories_dates_and_blanks(method):
    run = Detector(method).fit(parcels(80)).run
    order = run.ranking.order.copy()
    marks = {int(order[1]): False, int(order[30]): True}
    after = run.reranked(marks)
    assert (after[0], after[-1], sorted(after)) == (order[30], order[1], list(range(80)))
    assert after[1:-1].tolist() != [index for index in order if index not in marks]
    assert run.reranked({}).tolist() == order.tolist()


@pytest.mark.parametrize("method", ["auto", "cells", "knn"])
def test_neither_the_order_of_marks_nor_that_of_rows_matters(method):
    table, marks = parcels(), {17: True, 3: False, 40: False, 90: True}
    detector, other = (
        Detector(method).fit(t) for t in (table, table.sample(frac=1, random_state=0))
    )
    for row, outlier in marks.items():
        detector.mark(row, outlier)
    places = other.findings_.index.get_indexer
    assert other.mark(places([5])[0], True).findings_.loc[5, "rank"] == 1
    for row, outlier in [*reversed(marks.items()), (5, None)]:
        other.mark(places([row])[0], outlier)
    assert other.findings_["rank"].sort_index().tolist() == detector.findings_["rank"].tolist()


def test_it_does_not_matter_which_of_equal_rows_is_marked():
    table = two_kinds()
    table.iloc[1:6] = table.iloc[0]
    run = Detector("auto").fit(table).run
    orders = [run.reranked({copy: False, 12: True}) for copy in range(6)]
    assert len({tuple(order[order >= 6]) for order in orders}) == 1


@pytest.mark.parametrize("method", ["auto", "cells"])
def test_new_rows_are_ranked_again(method, tmp_path):
    two_kinds(seed=1).to_csv(tmp_path / "new.csv", index=False)
    saved = Detector.from_bytes(Detector(method).fit(two_kinds()[20:]).to_bytes())
    run = saved.run_on(load_file(tmp_path / "new.csv"))
    after = ranks(run, {first_of(run, HIGH_A): False})
    assert after[HIGH_A].min() > after[LOW_B].max()


def test_findings_stay_above_clean_rows_whatever_the_marks_and_the_cut():
    whole = Detector().fit(two_kinds()).run
    clean = int(whole.ranking.order[40])
    marks = {first_of(whole, HIGH_A): False, first_of(whole, LOW_B): False, clean: True}
    whole.reranked(marks)
    for run in (whole, whole.recut(top=60)):
        flags = run.flags[run.reranked(marks)[1:-2]]
        assert flags.sum() >= 18
        assert flags.tolist() == sorted(flags, reverse=True)


def test_dismissing_a_high_value_spares_the_low_ones_of_its_column():
    table = two_kinds().assign(b=lambda t: t.c + t.d)
    table["b"] += np.random.default_rng(1).normal(0, 0.3, len(table))
    table.loc[LOW_B, "a"] -= 5
    run = Detector().fit(table).run
    assert {run.reasons[row].column for row in range(20)} == {"a"}
    after = ranks(run, {first_of(run, HIGH_A): False})
    assert after[HIGH_A].min() > after[LOW_B].max()


@pytest.mark.parametrize("method", ["auto", "cells"])
def test_dismissing_a_mild_row_does_not_bury_a_wild_one(method):
    table = two_kinds()
    table.loc[25, "a"] = 1e12
    run = Detector(method).fit(table).run
    assert ranks(run, {0: False})[25] < 15


@pytest.mark.filterwarnings("ignore:Auto was fitted on")
@pytest.mark.parametrize("outlier", [False, True])
def test_marking_thousands_at_once_settles_their_group_and_keeps_single_marks(outlier):
    table, marked, left = two_kinds(9_000), np.arange(1_000, 4_000), np.arange(4_000, 4_500)
    table.loc[1_000:4_499, "d"] += 8
    run = Detector("auto").fit(table).run
    marks = dict.fromkeys(marked.tolist(), outlier) | {0: outlier}
    after = ranks(run, marks) - len(marks) * outlier
    if outlier:
        assert after[left].max() < 550
        assert np.median(after[1:20]) < 550
    else:
        assert np.median(after[left]) > np.median(after[5_000:])
        assert after[LOW_B].max() < 15 < np.median(after[HIGH_A[1:]])


@pytest.mark.parametrize("outlier", [False, True])
def test_every_row_may_be_marked(outlier):
    run = Detector("knn").fit(pd.DataFrame({"a": [0.5] * 2 * MOST_MARKS + [1.5, 9.5]})).run
    order = run.ranking.order.tolist()
    assert run.reranked(dict.fromkeys(order, outlier)).tolist() == order


def test_shifts_are_a_kernel_ridge_fit():
    rng = np.random.default_rng(0)
    X, beliefs, verdicts = rng.normal(size=(50, 3)), rng.random(50), np.full(50, np.nan)
    verdicts[:12] = rng.integers(0, 2, 12)
    directions = X / np.hypot(1, np.linalg.norm(X, axis=1))[:, None]
    K = np.exp(-cdist(X, X[:12])) + 0.6 * directions @ directions[:12].T
    fit = KernelRidge(alpha=0.1, kernel="precomputed").fit(K[:12], (verdicts - beliefs)[:12])
    shifts = Kin(np.arange(50), X.astype(np.float32), row_likeness).shifts(verdicts, beliefs)
    np.testing.assert_allclose(shifts, fit.predict(K), atol=2e-3)


def test_places_ignore_units_and_are_few_however_wide_the_table():
    X, order = np.random.default_rng(0).normal(size=(150, 400)), np.arange(150)
    A, B = (place(Records.of_numbers(own), order) for own in (X, X * np.logspace(-9, 9, 400)))
    assert A.shape == (150, 64)
    assert np.mean(A**2) * 64 == pytest.approx(1, abs=0.01)
    np.testing.assert_allclose(cdist(A, A), cdist(B, B), atol=1e-4)
    assert not place(Records.of_numbers(np.full((150, 2), 0.1)), order).any()
