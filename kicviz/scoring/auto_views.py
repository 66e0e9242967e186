"""Only for old pickles of ``AutoChristoffel``, which name this module: see ``auto_released``."""

import numpy as np

from kicviz.arrays import Bools, Floats

_KNEE = 3.0
_FARTHEST = 1e30


class Views:
    """Rescalings of the columns. Pickles hold its methods by name."""

    _centre: Floats
    _usual: Floats
    _robust: Floats
    _flags: Bools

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
