"""Fill each blank with what rows like this one have, so that a blank does not make a row odd."""

import numpy as np

from kicviz.arrays import Bools, Floats
from kicviz.scoring.memory import blocks

_NEIGHBOURS = 5
_ROUNDS = 3
_RIDGE = 0.002
_STEPS = 12
_MOST_ADJUSTED = 512


class Filler:
    """Take a row's blanks from a donor, and adjust them by regression for how the two differ.

    The donor is the most typical of the five nearest ``donors``. A mean of them could fall between
    two kinds of row, and the nearest alone could be an outlier. Beyond 512 coordinates there are
    too few donors for a regression, and nothing is adjusted.
    """

    def __init__(self, donors: Floats, discrete: Bools) -> None:
        self._discrete = discrete
        self._missing = np.isnan(donors)
        known = np.maximum((~self._missing).sum(axis=0), 1)
        self._donors = np.where(self._missing, np.nansum(donors, axis=0) / known, donors)
        self._precision: Floats | None = None
        # The donors' own blanks are filled in the same way, a little better in each round.
        for _ in range(_ROUNDS if self._missing.any() else 1):
            self._donors = self.fill(donors)
            if len(discrete) <= _MOST_ADJUSTED:
                centred = self._donors - self._donors.mean(axis=0)
                ridge = _RIDGE * len(centred) + 0.1 * len(discrete)
                self._precision = np.linalg.inv(centred.T @ centred + ridge * np.eye(len(discrete)))

    def fill(self, X: Floats) -> Floats:
        gaps = np.flatnonzero(np.isnan(X).any(axis=1))
        if len(gaps):
            X = X.copy()
            for block in blocks(len(gaps), max(len(self._donors), _NEIGHBOURS * X.shape[1])):
                X[gaps[block]] = self._filled(X[gaps[block]])
        return X

    def _filled(self, X: Floats) -> Floats:
        blank = np.isnan(X)
        donor = self._donor(np.where(blank, 0, X), blank)
        difference = np.where(blank, 0, X - donor)
        if self._precision is not None:
            difference = _least(difference, blank & ~self._discrete, self._precision)
        return np.where(blank, donor + difference, X)

    def _donor(self, X: Floats, blank: Bools) -> Floats:
        donors, count = self._donors, min(_NEIGHBOURS, len(self._donors))
        # A donor that lacks the same values comes last. Ties go by place, and never by rounding.
        distances = (
            np.hstack([X, ~blank]) @ np.hstack([-2 * donors, donors**2 - 1e3 * self._missing]).T
        )
        distances += 1e3 * self._missing.sum(axis=1) + 1e-7 * np.arange(len(donors))
        nearest = np.sort(np.argpartition(distances, count - 1, axis=1)[:, :count], axis=1)
        offers = donors[nearest] * blank[:, None]
        oddness = ((offers - offers.mean(axis=1, keepdims=True)) ** 2).sum(axis=2)
        best = (oddness + 1e-9 * np.arange(count)).argmin(axis=1)
        return donors[nearest[np.arange(len(X)), best]]


def _least(X: Floats, free: Bools, precision: Floats) -> Floats:
    """Move each row's ``free`` entries to minimise xᵀ P x, by conjugate gradients."""
    residual = -(X @ precision) * free
    direction, size = residual, (residual**2).sum(axis=1, keepdims=True)
    settled = 1e-20 * size
    for _ in range(_STEPS):
        moving = size > settled
        if not moving.any():
            break
        pushed = (direction @ precision) * free
        curvature = (direction * pushed).sum(axis=1, keepdims=True)
        step = moving * size / np.where(moving, curvature, 1)
        X, residual = X + step * direction, residual - step * pushed
        last, size = size, (residual**2).sum(axis=1, keepdims=True)
        direction = residual + size / np.where(moving, last, np.inf) * direction
    return X
