import numpy as np
import pandas as pd
import pytest

from kicviz import KicvizError
from kicviz.engine.evaluation import auprc, precision_at_k, precision_curve, summarise

LABELS = np.array([True, False, False, True, False])
SCORES = np.array([5.0, 4.0, 3.0, 2.0, 1.0])


def test_auprc_is_average_precision():
    assert auprc(LABELS, SCORES) == pytest.approx((1 + 2 / 4) / 2)


def test_tied_scores_are_one_threshold():
    assert auprc(LABELS, np.ones(5)) == pytest.approx(0.4)
    np.testing.assert_allclose(precision_curve(LABELS, np.ones(5)), 0.4)


def test_the_curve_is_the_step_function_under_auprc():
    assert precision_curve(LABELS, SCORES).tolist() == [1.0] * 50 + [0.5] * 50


def test_precision_at_k():
    order = np.array([3, 0, 1, 2, 4])
    assert [precision_at_k(LABELS, order, k) for k in (2, 4, 99)] == [1.0, 0.5, 0.4]


def test_labels_without_an_outlier_are_refused():
    with pytest.raises(KicvizError, match="no row is labelled"):
        auprc(np.zeros(5, dtype=bool), SCORES)


def test_summaries_by_hand():
    summary = summarise(pd.DataFrame({"a": [0.9, 0.5], "b": [0.6, 0.5001], "c": [np.nan, 0.1]}))
    np.testing.assert_allclose(summary["mean AUPRC"], [0.7, 0.55, 0.1], atol=1e-3)
    assert summary["mean rank"].tolist() == [1.25, 1.75, 3]
    np.testing.assert_allclose(summary["RMSD"], [0, (0.09 / 2) ** 0.5, 0.4], atol=1e-3)
    assert summary["sets"].tolist() == [2, 2, 1]
