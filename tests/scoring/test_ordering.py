import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal
from scipy.stats import spearmanr

from kicviz.scoring.ordering import RowIndex, canonical_order, order_by_score
from tests.scoring import oracles

X = oracles.cloud(2000, 3)


@given(arrays(float, (12, 2), elements=st.floats(-1e100, 1e100)), st.permutations(range(12)))
def test_the_order_depends_on_contents_alone(rows, shuffle):
    shuffled = rows[shuffle]
    assert_array_equal(shuffled[canonical_order(shuffled)], rows[canonical_order(rows)])


def test_the_order_survives_rounding_and_favours_no_feature():
    order = canonical_order(X)
    assert_array_equal(canonical_order((X + 0.1) * 3), order)
    for size in (*X.T, np.linalg.norm(X, axis=1)):
        assert abs(spearmanr(size[order], np.arange(len(X)))[0]) < 0.07


def test_only_ties_to_rounding_fall_back_on_contents():
    scores = np.array([np.inf, 5 + 2e-15, 5, 5 + 1e-15, 5 + 1e-9, 1, np.inf])
    canonical = canonical_order(X[:7]).tolist()
    ties = [sorted(group, key=canonical.index) for group in ([1, 2, 3], [0, 6])]
    assert order_by_score(scores, X[:7]).tolist() == [5, *ties[0], 4, *ties[1]]


def test_rows_are_found_by_value():
    index = RowIndex(np.array([[0.0, 1], [1, 0], [0, 1], [2, 2]], dtype=np.float32))
    found = index.find(np.array([[-0.0, 1], [2, 2], [2, 2 + 1e-15], [-2, -2]]))
    assert index.first[found[:2]].tolist() == [0, 3]
    assert index.counts[found[:2]].tolist() == [2, 1]
    assert found[2:].tolist() == [-1, -1]
