"""Which colour group each row belongs to."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from kicviz.arrays import Ints
from kicviz.engine.scene import Scene

MOST_GROUPS = 10
_BINS = 5


@dataclass(frozen=True)
class Colouring:
    """``groups[i]`` is the position in ``names`` of the group of index i."""

    groups: Ints
    names: tuple[str, ...]


def colouring(scene: Scene) -> Colouring:
    """Group rows by class, or else by known label. Many numbers are binned; rare names merge."""
    if scene.dataset.classes is None:
        if scene.is_outlier is None:
            return Colouring(np.zeros(len(scene.rows), dtype=np.intp), ())
        return Colouring(scene.is_outlier.astype(np.intp), ("inlier", "known outlier"))

    values = pd.Series(scene.dataset.classes[scene.rows])
    numbers = pd.to_numeric(values, errors="coerce")
    blank = values.isna() | (values.astype(str) == "")
    numeric = bool(np.isfinite(numbers[~blank]).all())
    if numeric and numbers.nunique() > MOST_GROUPS:
        bins, edges = pd.qcut(numbers, _BINS, labels=False, retbins=True, duplicates="drop")
        names = [f"{low:.4g} to {high:.4g}" for low, high in pairwise(edges)]
        groups = bins.fillna(-1).to_numpy(dtype=np.intp)
    else:
        text = values.astype(str)
        counts = text[~blank].value_counts()
        fits = len(counts) + blank.any() <= MOST_GROUPS
        kept = counts.index[: MOST_GROUPS if fits else MOST_GROUPS - 1]
        names = sorted(kept, key=float if numeric else str)
        groups = pd.Index(names).get_indexer(text).astype(np.intp)
    if (groups < 0).any():
        groups = np.where(groups < 0, len(names), groups)
        names.append("other")
    return Colouring(groups, tuple(names))
