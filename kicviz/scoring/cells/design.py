"""v(x): the features of the rest of a row, from which one column is predicted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.scoring.cells.columns import Column, Numbers
from kicviz.scoring.cells.rows import Rows, feature_spans

MAX_PREDICTORS = 12
_LANDMARKS = 64
# The constant feature is large, so that the penalty spares it.
_CONSTANT = 30.0
# The kernel falls to a half at a squared distance of 1 / _SHARPNESS, in units of central range.
_SHARPNESS = 3.0


@dataclass(frozen=True)
class Design:
    """A constant, the predictors themselves, and Nyström features of a Cauchy kernel on them.

    Attributes
    ----------
    predictors : the columns that are used, the most relevant first.
    leading : those that say enough about the column to be given as reasons.
    numeric, mean, covariance : which are numbers, and their moments, for filling in blanks.
    spans, edges : where their features are among all columns', and where each one's start.
    slant, reach : the weight of each such feature as it is, and in the kernel's distance.
    probes, probe_features : the landmarks' codes and features, with their blanks filled in.
    landmarks : the centres of the kernel.
    whitening : takes kernel values to Nyström features.
    """

    predictors: Ints
    columns: tuple[Column, ...]
    leading: tuple[int, ...]
    numeric: Ints
    mean: Floats
    covariance: Floats
    spans: Ints
    edges: Ints
    slant: Floats
    reach: Floats
    probes: Floats
    probe_features: Floats
    landmarks: Floats
    whitening: Floats

    @classmethod
    def fit(cls, columns: Sequence[Column], rows: Rows, relevant: Floats) -> Self:
        order = np.argsort(-relevant, kind="stable")[:MAX_PREDICTORS]
        predictors = order[relevant[order] > 1e-6]
        used, codes = tuple(columns[k] for k in predictors), rows.codes[:, predictors]
        least = max(0.1, 3 / np.sqrt(len(rows)), 0.3 * relevant.max())
        numeric = np.flatnonzero([isinstance(column, Numbers) for column in used])

        everyone = feature_spans(columns)
        spans = np.array([i for k in predictors for i in everyone[k]], dtype=np.intp)
        widths = [column.width for column in used]
        shares = np.repeat(relevant[predictors] / relevant[predictors].sum(), widths)
        in_kernel = [
            i < column.width - len(column.other_scales)
            for column in used
            for i in range(column.width)
        ]
        nothing = np.empty((0, 0))
        design = cls(
            predictors,
            used,
            tuple(int(k) for k in predictors if relevant[k] > least),
            numeric,
            *_moments(codes[:, numeric]),
            spans,
            np.cumsum([0, *widths]),
            np.sqrt(shares / shares.max(initial=1e-9)),
            np.sqrt(_SHARPNESS * shares) * in_kernel,
            *[nothing] * 4,
        )
        if not len(predictors):
            return design
        first = slice(_LANDMARKS)
        codes, features = design._filled(codes[first], rows.features[first, spans])
        landmarks = design._placed(features)
        values, vectors = np.linalg.eigh(_kernel(landmarks, landmarks))
        keep = values > 1e-7 * values[-1]
        return replace(
            design,
            probes=codes,
            probe_features=features,
            landmarks=landmarks,
            whitening=vectors[:, keep] / np.sqrt(values[keep]),
        )

    def context(self, codes: Floats, needed: bool) -> tuple[int, ...]:
        """The one or two leading columns that a row has. If ``needed``, a lesser one will do."""
        known = [int(k) for k in self.predictors if not np.isnan(codes[k])]
        return tuple([k for k in known if k in self.leading][:2] or known[: int(needed)])

    def features(self, rows: Rows) -> Floats:
        """Features before whitening, which ``folded`` leaves to whatever is applied next."""
        own = self._filled(rows.codes[:, self.predictors], rows.features[:, self.spans])[1]
        return self._expanded(own)

    def projected(self, rows: Rows, projection: Floats) -> Floats:
        """``features @ projection``, stored by columns, which is faster for what follows."""
        return (projection.T @ self.features(rows).T).T

    def whitened(self, rows: Rows) -> Floats:
        features, split = self.features(rows), 1 + len(self.spans)
        return np.hstack([features[:, :split], features[:, split:] @ self.whitening])

    def folded(self, rotation: Floats) -> Floats:
        """The matrix that takes ``features`` straight to ``whitened @ rotation``."""
        split = 1 + len(self.spans)
        return np.vstack([rotation[:split], self.whitening @ rotation[split:]])

    def doubt(self, rows: Rows, slopes: Floats) -> Floats:
        """The variance that each row's blanks add to the prediction ``features @ slopes``.

        It is how far the prediction moves, at the probes, when they are given the same blanks.
        """
        blank, doubt = np.isnan(rows.codes[:, self.predictors]), np.zeros(len(rows))
        gappy = np.flatnonzero(blank.any(axis=1))
        if not len(gappy):
            return doubt
        patterns, which = _patterns(blank[gappy])
        whole, moves = self._expanded(self.probe_features) @ slopes, []
        for start in range(0, len(patterns), 32):
            holed = np.where(patterns[start : start + 32, None], np.nan, self.probes)
            features = np.tile(self.probe_features, (len(holed), 1))
            guess = (
                self._expanded(self._filled(holed.reshape(len(features), -1), features)[1]) @ slopes
            )
            moves.append(((guess.reshape(-1, *whole.shape) - whole) ** 2).sum(axis=2).mean(axis=1))
        doubt[gappy] = np.concatenate(moves)[which]
        return doubt

    def _filled(self, codes: Floats, features: Floats) -> tuple[Floats, Floats]:
        """Each blank number becomes its linear regression on the row's other numbers.

        The column that is predicted takes no part, or it would vouch for itself.
        """
        blank = np.isnan(codes)
        gappy = np.flatnonzero(blank.any(axis=1))
        if not len(gappy):
            return codes, features
        codes, cells = codes.copy(), np.ix_(gappy, self.numeric)
        patterns, which = _patterns(blank[cells])
        both = ~patterns[:, :, None] & ~patterns[:, None, :]
        inverses = np.linalg.inv(np.where(both, self.covariance, np.eye(len(self.mean))))
        known = np.where(blank[cells], 0, codes[cells] - self.mean)
        guess = np.einsum("ijk,ik->ij", inverses[which], known) @ self.covariance + self.mean
        codes[cells] = np.where(blank[cells], guess, codes[cells])
        for k in np.flatnonzero(blank.any(axis=0)):
            at, span = blank[:, k], slice(self.edges[k], self.edges[k + 1])
            features[at, span] = self.columns[k].features(codes[at, k])
        return codes, features

    def _placed(self, own: Floats) -> Floats:
        return np.clip(own, -4, 4) * self.reach

    def _expanded(self, own: Floats) -> Floats:
        split = 1 + len(self.spans)
        features = np.empty((len(own), split + len(self.landmarks)), order="F")
        features[:, 0], features[:, 1:split] = _CONSTANT, own * self.slant
        if len(self.landmarks):
            _kernel(self.landmarks, self._placed(own), out=features[:, split:].T)
        return features


def _kernel(A: Floats, B: Floats, out: Floats | None = None) -> Floats:
    """1 / (1 + ‖a − b‖²): a mixture of RBF kernels of all widths, from one matrix product."""
    left = np.column_stack([-2 * A, 1 + (A * A).sum(axis=1), np.ones(len(A))])
    right = np.vstack([B.T, np.ones(len(B)), np.einsum("ij,ij->i", B, B)])
    out = np.matmul(left, right, out=out)
    return np.reciprocal(out, out=out)


def _patterns(blank: Bools) -> tuple[Bools, Ints]:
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
