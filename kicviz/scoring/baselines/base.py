"""What the baselines share: results that do not depend on the order of the rows."""

from numbers import Integral
from typing import Any

import numpy as np

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.scoring.base import Scorer
from kicviz.scoring.ordering import RowIndex, canonical_order
from kicviz.scoring.signal import all_alike
from kicviz.scoring.sklearn_private import Interval

COUNT: list[Any] = [Interval(Integral, 1, None, closed="left")]
SEED: list[Any] = ["random_state"]

_FARTHEST = 1e100  # Sums of squared distances must not overflow.


class Baseline(Scorer):
    """A detector that draws, samples or breaks ties by position, made independent of position.

    A subclass sees the rows centred and in canonical order. It implements ``_fit_rows`` and
    ``_score_new``. A query equal to a training row gets that row's score, so that ``outlier_score``
    agrees with ``decision_scores_`` even where a method leaves a row out of its own neighbours.
    """

    def _fit(self, X: Floats) -> Floats:
        self._centre = np.median(X, axis=0)
        if max(X.max(), -X.min()) > _FARTHEST:
            raise KicvizError(f"The data has values beyond ±{_FARTHEST:g}. Scale it first.")
        order = canonical_order(X)
        ordered = X[order]
        self._known = RowIndex(ordered)
        scores, self._held_out = self._fit_rows(ordered - self._centre)
        self._known_scores = scores[self._known.first]
        scores[order] = self._known_scores[self._known.labels]
        if reason := all_alike(scores):
            self._note(reason)
        return scores

    def _score(self, Z: Floats) -> Floats:
        labels = self._known.find(Z)
        scores = self._known_scores[labels]
        if (new := labels < 0).any():
            scores[new] = self._score_new(np.clip(Z[new] - self._centre, -_FARTHEST, _FARTHEST))
        return scores

    def _held_out_scores(self) -> Floats:
        assert self._held_out is not None
        return self._held_out

    def _fit_rows(self, X: Floats) -> tuple[Floats, Floats | None]:
        """Fit. Return the training scores and, if ``novelty`` is set, the held-out scores."""
        raise NotImplementedError

    def _score_new(self, Z: Floats) -> Floats:
        """Score centred points that are not training rows."""
        raise NotImplementedError

    def _neighbour_count(self, wanted: int, n: int) -> int:
        if wanted >= n:
            self._note(f"There are only {n} rows, so n_neighbors is {n - 1}, not {wanted}.")
        return min(wanted, n - 1)
