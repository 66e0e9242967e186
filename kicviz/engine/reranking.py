"""Rank the rows again, given a person's marks."""

from collections.abc import Mapping

import numpy as np

from kicviz.arrays import Ints


def marked_apart(order: Ints, marks: Mapping[int, bool]) -> Ints:
    """``order``, with the true outliers moved to its front and the false alarms to its end."""
    side = np.ones(len(order), dtype=np.int8)
    side[list(marks)] = [0 if is_outlier else 2 for is_outlier in marks.values()]
    return order[np.argsort(side[order], kind="stable")]
