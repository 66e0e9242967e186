import numpy as np

from kicviz.engine.ranking import rank

X = np.random.default_rng(0).normal(size=(6, 2))
SCORES = np.array([1.0, 5.0, 3.0, 3.0, 3.0, 9.0])


def test_ranks_flags_and_the_cut():
    ranking = rank(SCORES, X)
    assert ranking.ranks[[5, 1, 0]].tolist() == [1, 2, 6]
    assert np.flatnonzero(ranking.flags(2)).tolist() == [1, 5]
    assert ranking.cut(2) == 5


def test_only_a_tie_across_the_cut_is_disclosed():
    ranking = rank(SCORES, X)
    assert [k for k in range(1, 7) if ranking.tie_note(k)] == [3, 4]
    assert ranking.tie_note(4) == "3 rows tie at rank 4; the top 4 includes an arbitrary 2 of them."


def test_ties_do_not_follow_row_order():
    assert rank(SCORES[::-1], X[::-1]).ranks[::-1].tolist() == rank(SCORES, X).ranks.tolist()
