"""v(x): the features of the rest of a row, from which one column is predicted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.scoring.cells.columns import Column, Numbers

MAX_PREDICTORS = 12
LANDMARKS = 80
_PROBES = 40
_CONSTANT = 30.0
P = dict(g=1.0, lin=1.0, pw=0.5, lam=0.02, fine=0.3)


def relevance(columns: Sequence[Column], codes: Floats) -> Floats:
    """(q, q): at [j, k], how much column k adds to an additive ridge regression of column j."""
    blocks, plain = [], []
    for column, code in zip(columns, codes.T, strict=True):
        block = column.coordinates(code)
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
    precision = np.linalg.inv(gram + (P["lam"] + len(columns) / len(B)) * np.eye(len(gram)))
    result = np.zeros((len(columns), len(columns)))
    for j in range(len(columns)):
        own = slice(edges[j], edges[j + 1])
        slopes = (precision[:, own] @ np.linalg.inv(precision[own, own]))[:, : plain[j]]
        result[j] = np.bincount(owner, (slopes * (within @ slopes)).sum(axis=1), len(columns))
    np.fill_diagonal(result, 0)
    return np.sqrt(np.maximum(result, 0))


@dataclass(frozen=True)
class Design:
    """A constant, the predictors themselves, and Nyström features of an RBF kernel on them.

    Attributes
    ----------
    predictors : the columns that are used, the most relevant first.
    stretch : the weight of each in the kernel's distance.
    leading : those that say enough about the column to be given as reasons.
    numeric, mean, covariance : which are numbers, and their moments, for filling in blanks.
    landmarks : the codes of the rows on which the kernel is centred.
    whitening : takes kernel values to Nyström features.
    """

    predictors: Ints
    columns: tuple[Column, ...]
    stretch: Floats
    leading: tuple[int, ...]
    numeric: Ints
    mean: Floats
    covariance: Floats
    landmarks: Floats
    whitening: Floats

    @classmethod
    def fit(cls, columns: Sequence[Column], codes: Floats, relevant: Floats) -> Self:
        order = np.argsort(-relevant, kind="stable")[:MAX_PREDICTORS]
        predictors = order[relevant[order] > 1e-6]
        used, own = tuple(columns[k] for k in predictors), codes[:, predictors]
        stretch = relevant[predictors] ** (2 * P["pw"])
        stretch = np.sqrt(P["g"] * stretch / stretch.sum())
        numeric = np.flatnonzero([isinstance(column, Numbers) for column in used])
        mean, covariance = _moments(own[:, numeric])
        least = max(0.1, 2 / np.sqrt(len(codes)), 0.3 * relevant.max())
        leading = tuple(int(k) for k in predictors if relevant[k] > least)
        design = cls(
            predictors, used, stretch, leading, numeric, mean, covariance, own[:0], np.empty((0, 0))
        )
        if not len(predictors) or not len(own):
            return design
        design = replace(design, landmarks=design._filled(own[:LANDMARKS]))
        centres = design._place(design.landmarks)[1]
        values, vectors = np.linalg.eigh(_kernel(centres, centres))
        keep = values > 1e-7 * values[-1]
        return replace(design, whitening=vectors[:, keep] / np.sqrt(values[keep]))

    def context(self, codes: Floats) -> tuple[int, ...]:
        """The one or two leading columns that a row has."""
        return tuple(k for k in self.leading if not np.isnan(codes[k]))[:2]

    def features(self, codes: Floats) -> Floats:
        """Features before whitening, which ``whitened`` folds into whatever is applied next."""
        return self._features(self._filled(codes[:, self.predictors]))

    def whitened(self, features: Floats) -> Floats:
        split = features.shape[1] - len(self.whitening)
        return np.hstack([features[:, :split], features[:, split:] @ self.whitening])

    def folded(self, rotation: Floats) -> Floats:
        """The matrix that takes ``features`` straight to ``whitened(features) @ rotation``."""
        split = len(rotation) - self.whitening.shape[1]
        return np.vstack([rotation[:split], self.whitening @ rotation[split:]])

    def doubt(self, codes: Floats, slopes: Floats) -> Floats:
        """The variance that each row's blanks add to the prediction ``features @ slopes``.

        It is how far the prediction moves, at the landmarks, when they are given the same blanks.
        """
        blank, doubt = np.isnan(codes[:, self.predictors]), np.zeros(len(codes))
        gappy = np.flatnonzero(blank.any(axis=1))
        if not len(gappy) or not len(self.landmarks):
            return doubt
        patterns, which = _patterns(blank[gappy])
        probes = self.landmarks[:_PROBES]
        whole, moves = self._features(probes) @ slopes, []
        for start in range(0, len(patterns), 100):
            holed = np.where(patterns[start : start + 100, None], np.nan, probes)
            guess = self._features(self._filled(holed.reshape(-1, probes.shape[1]))) @ slopes
            moves.append(((guess.reshape(-1, *whole.shape) - whole) ** 2).sum(axis=2).mean(axis=1))
        doubt[gappy] = np.concatenate(moves)[which]
        return doubt

    def _filled(self, own: Floats) -> Floats:
        """Each blank number becomes its linear regression on the row's other predictors."""
        blank = np.isnan(own[:, self.numeric])
        gappy = np.flatnonzero(blank.any(axis=1))
        if not len(gappy):
            return own
        patterns, which = _patterns(blank[gappy])
        both = ~patterns[:, :, None] & ~patterns[:, None, :]
        inverses = np.linalg.inv(np.where(both, self.covariance, np.eye(len(self.mean))))
        cells = np.ix_(gappy, self.numeric)
        known = np.nan_to_num(own[cells] - self.mean)
        guess = np.einsum("ijk,ik->ij", inverses[which], known) @ self.covariance + self.mean
        filled = own.copy()
        filled[cells] = np.where(blank[gappy], guess, own[cells])
        return filled

    def _place(self, own: Floats) -> tuple[list[Floats], Floats]:
        blocks = [column.coordinates(own[:, k]) for k, column in enumerate(self.columns)]
        return blocks, np.hstack([s * b for s, b in zip(self.stretch, blocks, strict=True)])

    def _features(self, own: Floats) -> Floats:
        constant = np.full((len(own), 1), _CONSTANT)
        if not len(self.landmarks):
            return constant
        blocks, places = self._place(own)
        straight = [column.straight(own[:, k]) for k, column in enumerate(self.columns)]
        w = P["lin"] * self.stretch / self.stretch[0]
        linear = [s * b for part in (blocks, straight) for s, b in zip(w, part, strict=True)]
        return np.hstack([constant, *linear, _kernel(places, self._place(self.landmarks)[1])])


def _kernel(A: Floats, B: Floats) -> Floats:
    """A wide RBF kernel, plus a little of one that is a third as wide."""
    wide = A @ (2 * B.T)
    wide -= (A * A).sum(axis=1)[:, None]
    wide -= (B * B).sum(axis=1)
    np.exp(np.maximum(wide, -30, out=wide), out=wide)
    narrow = wide * wide
    narrow *= narrow
    narrow *= narrow
    narrow *= P["fine"]
    narrow += wide
    return narrow


def _patterns(blank: np.ndarray) -> tuple[np.ndarray, Ints]:
    keys = blank @ (1 << np.arange(blank.shape[1]))
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return blank[first], which


def _moments(X: Floats) -> tuple[Floats, Floats]:
    """The mean and covariance of columns with blanks, from the pairs that are known."""
    known = (~np.isnan(X)).astype(np.float64)
    mean = np.nansum(X, axis=0) / np.maximum(known.sum(axis=0), 1)
    centred = np.nan_to_num(X - mean)
    values, vectors = np.linalg.eigh(centred.T @ centred / np.maximum(known.T @ known, 1))
    least = 1e-9 + 0.01 * values.max(initial=0) - 2 * values.min(initial=0)
    return mean, vectors * np.maximum(values, least) @ vectors.T
