"""Which columns say most about each column, from one factorisation for all."""

from collections.abc import Sequence

import numpy as np

from kicviz.arrays import Floats
from kicviz.scoring.cells.columns import Column, Numbers
from kicviz.scoring.cells.rows import Rows, feature_spans


def relevance(columns: Sequence[Column], rows: Rows) -> Floats:
    """(q, q): at [j, k], how much column k adds to an additive ridge regression of column j."""
    blocks, plain = [], []
    for column, code, span in zip(columns, rows.codes.T, feature_spans(columns), strict=True):
        block = rows.features[:, span[: len(span) - len(column.other_scales)]]
        plain.append(block.shape[1])
        if isinstance(column, Numbers):
            bends = np.abs(np.clip(code[:, None], -2, 2) - [-0.25, 0.25])
            known = ~np.isnan(code)
            bends[~known] = bends[known].mean(axis=0) if known.any() else 0
            block = np.hstack([block, bends])
        block = block - block.mean(axis=0)
        blocks.append(block / (np.sqrt((block[:, : plain[-1]] ** 2).sum()) + 1e-9))
    B = np.hstack(blocks)
    edges = np.cumsum([0, *(block.shape[1] for block in blocks)])
    owner = np.repeat(np.arange(len(columns)), np.diff(edges))
    gram = B.T @ B
    within = gram * (owner[:, None] == owner)
    precision = np.linalg.inv(gram + (0.02 + len(columns) / len(B)) * np.eye(len(gram)))
    result = np.zeros((len(columns), len(columns)))
    for j in range(len(columns)):
        own = slice(edges[j], edges[j + 1])
        slopes = (precision[:, own] @ np.linalg.inv(precision[own, own]))[:, : plain[j]]
        result[j] = np.bincount(owner, (slopes * (within @ slopes)).sum(axis=1), len(columns))
    np.fill_diagonal(result, 0)
    return np.sqrt(np.maximum(result, 0))
