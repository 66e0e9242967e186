import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist
from sklearn.preprocessing import RobustScaler, StandardScaler

from kicviz import KicvizError, scale

X = np.random.default_rng(0).lognormal(size=(99, 3)) * (1, 50, 0.01)


def test_standard_and_robust_agree_with_scikit_learn():
    np.testing.assert_allclose(scale(X), StandardScaler().fit_transform(X))
    np.testing.assert_allclose(
        scale(X, "robust"), RobustScaler(unit_variance=True).fit_transform(X)
    )


def test_a_constant_column_becomes_zeros_despite_rounding():
    for scaling in ("standard", "robust", "map"):
        assert not scale(np.c_[X, np.full(99, 0.1)], scaling)[:, 3].any()


def test_the_map_scaling_keeps_shapes_and_has_a_mean_variance_of_one():
    scaled = scale(X, "map")
    ratios = pdist(scaled) / pdist(X)
    np.testing.assert_allclose(ratios, ratios[0])
    np.testing.assert_allclose(scaled.var(axis=0).mean(), 1)


def test_any_table_of_numbers_is_taken_and_anything_else_is_named():
    for table in ([[1, 5], [3, 5]], pd.DataFrame({"a": [1, 3], "b": [5, 5]})):
        assert scale(table).tolist() == [[-1, 0], [1, 0]]
    with pytest.raises(KicvizError, match="NaN"):
        scale([[1.0], [np.nan]])
    with pytest.raises(KicvizError, match="not 'unit'"):
        scale(X, "unit")


def test_row_order_does_not_change_a_single_bit():
    order = np.random.default_rng(1).permutation(len(X))
    for scaling in ("standard", "robust", "map"):
        np.testing.assert_array_equal(scale(X[order], scaling), scale(X, scaling)[order])
