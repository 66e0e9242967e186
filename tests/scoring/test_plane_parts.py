"""The pieces of the plane solver, each against brute force."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_info, threadpool_limits

from kicviz.scoring.plane.accuracy import Accuracy
from kicviz.scoring.plane.basis import LineBasis
from kicviz.scoring.plane.dissection import Dissection
from kicviz.scoring.plane.norm import gram_norm
from kicviz.scoring.plane.solver import merge_duplicates
from kicviz.scoring.plane.tiles import Tiling
from kicviz.scoring.threads import one_blas_thread


@pytest.mark.parametrize("reach", [0.0, 1.2, 7.0])
def test_a_tile_lists_exactly_the_points_within_reach(reach):
    points = np.random.default_rng(0).uniform(-10, 10, (300, 2))
    tiling = Tiling(3.0, (0.4, -1.0))
    groups = tiling.group(points, reach)
    for key in tiling.keys(3.0 * (np.indices((17, 17)).reshape(2, -1).T - 8)).tolist():
        gaps = np.hypot(*np.maximum(np.abs(points - tiling.centre(key)) - 1.5, 0).T)
        assert_array_equal(np.sort(groups[key]), np.flatnonzero(gaps <= reach))


@pytest.mark.parametrize("spread", [0.01, 5.0, 40.0, 1e4])
def test_the_norm_of_the_gram_matrix(spread):
    points = spread * np.round(np.random.default_rng(1).normal(size=(800, 2)), 1)
    expected = np.linalg.norm(np.exp(-cdist(points, points, "sqeuclidean") / 2))
    assert gram_norm(merge_duplicates(points)[0]) == pytest.approx(expected, rel=1e-11)


def test_line_features_give_the_kernel_within_a_tile_and_across_its_edge():
    basis, x = LineBasis(9.0, Accuracy(1e4)), np.linspace(-4.5, 4.5, 101)
    v, names = basis(x), basis.owner * basis.per_tile + basis.slot
    assert_allclose(v.T @ v, np.exp(-((x[:, None] - x) ** 2) / 2), atol=1e-8)
    shared, here, there = np.intersect1d(names, names + basis.per_tile, return_indices=True)
    assert_allclose(v[here].T @ v[there], np.exp(-((x[:, None] - x - 9) ** 2) / 2), atol=2e-5)
    assert len(shared) <= 10


@pytest.mark.parametrize("share", [0.3, 1.0])
def test_dissection_inverts_and_solves(share):
    """Tiles use the variables on their corners and one of their own. Few tiles leave islands."""
    rng = np.random.default_rng(2)
    positions = np.argwhere(rng.uniform(size=(7, 5)) < share)
    names = (positions @ [10, 1])[:, None] + [0, 1, 10, 11, 1000]
    variables = list(np.unique(names, return_inverse=True)[1])
    tree = Dissection(positions, variables)
    ordered = [used[order] for used, order in zip(variables, tree.order, strict=True)]
    blocks = [root @ root.T for root in rng.normal(size=(len(positions), 5, 5))]
    matrix, row = np.eye(tree.size), np.empty(tree.size, dtype=int)
    for used, block, numbers in zip(ordered, blocks, tree.numbers, strict=True):
        matrix[np.ix_(used, used)] += block
        row[used] = numbers
    inverse = np.linalg.inv(matrix)

    def block(tile):
        return np.asfortranarray(np.tril(blocks[tile]))

    found = dict(tree.invert(block))
    for tile, used in enumerate(ordered):
        assert_allclose(np.tril(found[tile]), np.tril(inverse[np.ix_(used, used)]), atol=1e-12)
    assert_allclose(tree.solve(block, np.eye(tree.size))[np.ix_(row, row)], inverse, atol=1e-12)


def test_blas_threads_come_back_when_the_last_of_overlapping_callers_leaves():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        first, second = one_blas_thread(), one_blas_thread()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert threads() == {1}
        assert threads() == {2}
