"""The rescalings of the columns on which ``AutoChristoffel`` fits its scores.

Each acts on one column at a time, and none depends on the column's units or origin.
"""

import numpy as np

from kicviz.arrays import Floats

_NORMAL_IQR = 1.3489795003921634
_KNEE = 3.0  # Robust standard deviations beyond which ``softened`` grows like a logarithm.
_FARTHEST = 1e30  # Standard deviations. Auto takes their eighth power, which must stay finite.


class Views:
    """Measure the columns of ``sample``. ``span`` is each column's range over all the rows."""

    def __init__(self, sample: Floats, span: Floats) -> None:
        n = len(sample)
        low, self._centre, high = np.percentile(sample, [25, 50, 75], axis=0)
        self.varying = max(1, int(np.count_nonzero(span)))
        two_valued = ((sample == sample.min(axis=0)) | (sample == sample.max(axis=0))).all(axis=0)
        self._flags = two_valued & (span > 0)

        # Squares are taken in units of the largest deviation, where they cannot overflow.
        deviations = sample - self._centre
        largest = np.abs(deviations).max(axis=0)
        flat = largest == 0
        unit = np.where(flat, 1.0, largest)
        usual = np.std(deviations / unit, axis=0) * unit
        # A column that varies only outside the sample counts as if one sampled row had differed.
        self._usual = np.where(flat, np.where(span > 0, span / np.sqrt(n), 1.0), usual)

        distinct = high - low > 1e-12 * np.abs(self._centre)
        self._robust = np.where(distinct, (high - low) / _NORMAL_IQR, self._usual)

    def standard(self, X: Floats) -> Floats:
        """The distance from the median in standard deviations, or zero in a column of flags."""
        return self._scaled(X, np.where(self._flags, np.inf, self._usual))

    def robust(self, X: Floats) -> Floats:
        """z, the distance from the median in standard deviations estimated from the quartiles."""
        return self._scaled(X, self._robust)

    def softened(self, X: Floats) -> Floats:
        """3 asinh(z / 3), so that long tails cannot drown the rest."""
        return _KNEE * np.arcsinh(self.robust(X) / _KNEE)

    def squashed(self, X: Floats) -> Floats:
        """tanh(2z / 3), much like a rank: it shows which values go together, not their size."""
        return np.tanh(self.robust(X) * (2 / _KNEE))

    def _scaled(self, X: Floats, spread: Floats) -> Floats:
        with np.errstate(over="ignore"):
            scaled = (X - self._centre) / spread
        return np.clip(scaled, -_FARTHEST, _FARTHEST, out=scaled)
