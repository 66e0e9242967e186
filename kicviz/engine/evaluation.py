"""How well scores find known outliers, and the paper's three summaries of a table of results."""

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score, precision_recall_curve

from kicviz.arrays import Bools, Floats, Ints
from kicviz.errors import KicvizError

# The recalls at which a curve is kept: the middles of 100 equal steps.
RECALLS = (np.arange(100) + 0.5) / 100


def auprc(is_outlier: Bools, scores: Floats) -> float:
    """The area under the precision-recall curve, as average precision (not by trapezoids)."""
    _require_outliers(is_outlier)
    return float(average_precision_score(is_outlier, scores))


def precision_at_k(is_outlier: Bools, order: Ints, k: int) -> float:
    """The share of known outliers in the first ``k`` rows of ``order``, most outlying first."""
    return float(is_outlier[order[:k]].mean())


def precision_curve(is_outlier: Bools, scores: Floats) -> Floats:
    """The precision at the highest threshold that reaches each of ``RECALLS``.

    This samples the step function whose area is ``auprc``, so the curves of trials can be averaged.
    """
    _require_outliers(is_outlier)
    precision, recall, _ = precision_recall_curve(is_outlier, scores)
    return precision[::-1][np.searchsorted(recall[::-1], RECALLS)]


def summarise(table: pd.DataFrame) -> pd.DataFrame:
    """Summarise AUPRCs, given with a row for each data set and a column for each method.

    Returns a row for each method: its mean AUPRC, its mean rank, its RMSD (the root mean square
    gap to each set's best method) and the number of sets behind these. Missing cells are left out.
    Methods that agree to three decimals, the precision of the published table, share a rank.
    """
    gaps = table.rsub(table.max(axis=1), axis=0)
    return pd.DataFrame(
        {
            "mean AUPRC": table.mean(),
            "mean rank": table.round(3).rank(axis=1, ascending=False).mean(),
            "RMSD": (gaps**2).mean() ** 0.5,
            "sets": table.count(),
        }
    )


def _require_outliers(is_outlier: Bools) -> None:
    if not np.any(is_outlier):
        raise KicvizError("Precision and recall are undefined: no row is labelled as an outlier.")
