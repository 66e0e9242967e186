"""Features where the data is crowded and windows elsewhere: for a dense core in a wide halo."""

import numpy as np

from kicviz.arrays import Bools, Floats
from kicviz.scoring.plane.accuracy import Accuracy
from kicviz.scoring.plane.features import Features
from kicviz.scoring.plane.tiles import Sites
from kicviz.scoring.plane.windows import Windows


class Mixed:
    """Plans on construction; ``fit`` does the work.

    The crowded tiles of ``windows`` together form one large tile, and features solve its window.
    Its rim is not checked, so its radius is twice the usual.
    """

    def __init__(self, sites: Sites, rho: float, accuracy: Accuracy, windows: Windows) -> None:
        self._windows, self._size = windows, len(sites)
        around = windows.tiling.group(sites.points, 2 * accuracy.screening)
        self._core = np.unique(np.concatenate([around[key] for key in windows.crowded.tolist()]))
        core = Sites(sites.points[self._core], sites.counts[self._core])
        self._features = Features(core, rho, accuracy)
        self.work = windows.work + self._features.work
        self.peak_bytes = max(windows.peak_bytes, self._features.peak_bytes)

    @property
    def nbytes(self) -> int:
        return self._windows.nbytes + self._features.nbytes + self._core.nbytes

    def fit(self) -> Floats:
        in_core = np.empty(self._size)
        in_core[self._core] = self._features.fit()
        phi = self._windows.fit()
        return np.where(np.isnan(phi), in_core, phi)

    def phi(self, queries: Floats) -> Floats:
        phi, crowded = np.empty(len(queries)), self._is_crowded(queries)
        phi[crowded] = self._features.phi(queries[crowded])
        phi[~crowded] = self._windows.phi(queries[~crowded])
        return phi

    def weights(self, queries: Floats) -> Floats:
        theta, crowded = np.zeros((len(queries), self._size)), self._is_crowded(queries)
        if crowded.any():
            theta[np.ix_(crowded, self._core)] = self._features.weights(queries[crowded])
        theta[~crowded] = self._windows.weights(queries[~crowded])
        return theta

    def _is_crowded(self, queries: Floats) -> Bools:
        return np.isin(self._windows.tiling.keys(queries), self._windows.crowded)
