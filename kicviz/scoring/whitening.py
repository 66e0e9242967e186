"""The affine map to uncorrelated coordinates. It leaves IC unchanged and makes it computable."""

import numpy as np

from kicviz.arrays import Floats
from kicviz.scoring.decompose import decompose
from kicviz.scoring.memory import require_memory
from kicviz.scoring.moments import inverse_root, moment_root, moment_sum, overflow_error

_EPSILON = float(np.finfo(np.float64).eps)


class Whitening:
    """Coordinates in which the rows of ``X`` have mean zero and unit covariance.

    ``rank`` is their number: directions in which ``X`` varies only by rounding are dropped.
    """

    def __init__(self, X: Floats) -> None:
        n, p = X.shape
        columns = np.ascontiguousarray(X.T)
        low, high = columns.min(axis=1), columns.max(axis=1)
        with np.errstate(over="ignore", invalid="ignore"):
            self._centre = np.clip(columns.mean(axis=1), low, high)
            span = high - low
        if not np.isfinite(span + self._centre).all():
            raise overflow_error()
        varies = span > 0
        # Powers of two, so that scaling rounds nothing.
        self._unit = np.where(varies, 2.0 ** np.frexp(span)[1], np.inf)
        rounding = _EPSILON * np.maximum(np.abs(low), np.abs(high)) / self._unit

        self._precision: type = np.float64
        require_memory(3 * p * min(n, p), f"IC on {p:,} features", "Use KIC.")
        matrix = inverse_root(moment_sum(self._centred, p, X) / n) if n > p else None
        if matrix is None:
            # Factoring out a column of ones removes the rounding in the mean.
            if n > p:
                R = moment_root(self._with_ones, X, np.zeros((p + 1, p + 1)))
            else:
                R = np.asarray(np.linalg.qr(self._with_ones(X).T, mode="r"))
            _, spreads, directions = decompose(
                np.linalg.svd, R[1:, 1:] / np.sqrt(n), full_matrices=False
            )
            real = spreads > 4 * (np.abs(directions) @ rounding) + 8 * p * _EPSILON * spreads[0]
            matrix = directions[real] / spreads[real, None]
        self._matrix = matrix
        self.rank = len(matrix)
        if np.abs(matrix).max(initial=0) > 1e5:
            # A thin direction is a small difference of large numbers.
            self._precision = np.longdouble

    def __call__(self, X: Floats) -> Floats:
        """The new coordinates of the m rows of ``X``: shape (m, rank)."""
        return (self._matrix @ self._centred(X)).astype(np.float64, copy=False).T

    def noise(self, X: Floats) -> float:
        """The rounding in a typical row of ``X``, measured in the new coordinates."""
        rounding = _EPSILON * np.median(np.abs(X), axis=0) / self._unit
        return float((np.abs(self._matrix) @ rounding).max(initial=_EPSILON))

    def _centred(self, X: Floats) -> Floats:
        columns: Floats = np.array(X.T, dtype=self._precision, order="C")
        columns -= self._centre[:, None]
        columns /= self._unit[:, None]
        return columns

    def _with_ones(self, X: Floats) -> Floats:
        return np.vstack([np.ones(len(X)), self._centred(X)])
