"""Order and recognise rows by their contents, so that no result depends on their position."""

import numpy as np
from numpy.typing import NDArray

from kicviz.arrays import Floats, Ints
from kicviz.scoring.memory import blocks

# Scores closer than this, relative to their size, differ only by rounding.
TIE = 1e-12


def canonical_order(X: Floats, seed: int = 0) -> Ints:
    """The indices that put the rows of ``X`` in a pseudo-random order fixed by their contents.

    The key is the fractional part of a long random projection. Unlike a hash it survives rounding,
    such as that from standardising the same rows in another order. Equal rows end up adjacent.
    """
    low = X.min(axis=0).astype(np.float64)
    span = X.max(axis=0) - low
    weights = np.random.default_rng(seed).uniform(1e5, 1e6, X.shape[1])
    span[span == 0] = 1
    keys = np.empty(len(X))
    for block in blocks(*X.shape):
        # A matrix product would round a row differently according to its place in the block.
        keys[block] = (np.ascontiguousarray((X[block] - low) / span) * weights).sum(axis=1) % 1
    order = np.argsort(keys)
    if (np.diff(keys[order]) == 0).any():
        order = np.lexsort((row_hashes(X), keys))
    return order


def order_by_score(scores: Floats, X: Floats) -> Ints:
    """The indices that sort ``scores`` upwards, with ties (to rounding) in canonical order."""
    order = np.argsort(scores, kind="stable")
    ascending = scores[order]
    with np.errstate(invalid="ignore"):
        rises = np.diff(ascending) > TIE * np.abs(ascending[:-1])
    if rises.all():
        return order
    level = np.empty(len(order), dtype=np.intp)
    level[order] = np.concatenate([[0], np.cumsum(rises)])
    canonical = canonical_order(X)
    return canonical[np.argsort(level[canonical], kind="stable")]


def row_hashes(X: Floats) -> NDArray[np.uint64]:
    """A 64-bit hash of each row's values, the same in float32 and in float64."""
    salts = np.random.default_rng(0).integers(2**64, size=X.shape[1], dtype=np.uint64)
    hashes = np.empty(len(X), dtype=np.uint64)
    for block in blocks(*X.shape):
        # Adding zero turns -0.0 into 0.0. The rest is SplitMix64's mixing function.
        bits = np.add(X[block], 0.0, dtype=np.float64).view(np.uint64) + salts
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            bits ^= bits >> np.uint64(shift)
            bits *= np.uint64(factor)
        hashes[block] = (bits ^ (bits >> np.uint64(31))).sum(axis=1)
    return hashes


class RowIndex:
    """The distinct rows of ``X``, for finding them again among queries.

    ``first`` holds the position in ``X`` of one copy of each, ``counts`` its number of copies, and
    ``labels`` says which of them each row of ``X`` is.
    """

    def __init__(self, X: Floats) -> None:
        self._hashes, self.first, self.labels, self.counts = np.unique(
            row_hashes(X), return_index=True, return_inverse=True, return_counts=True
        )

    def find(self, Z: Floats) -> Ints:
        """The label of each row of ``Z``, or -1 for one that is not in ``X``."""
        hashes = row_hashes(Z)
        labels = np.minimum(np.searchsorted(self._hashes, hashes), len(self._hashes) - 1)
        return np.where(self._hashes[labels] == hashes, labels, -1)
