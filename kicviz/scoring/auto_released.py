"""Score with a pickle of the first ``AutoChristoffel``. Nothing here is fitted.

Those pickles hold ``auto_members.Member`` and ``auto_views.Views``.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.scoring.auto_members import Member
from kicviz.scoring.auto_views import Views


@dataclass(frozen=True)
class ReleasedFit:
    """Stands in for ``AutoFit``. Its fields are the pickle's private attributes."""

    views: Views
    bulk: Member
    shape: Member
    correlation: Member
    bulk_weight: float
    fence: float
    column_fences: Floats

    @property
    def width(self) -> int:
        return len(self.column_fences)

    @property
    def shape_rows(self) -> Ints:
        return self.shape.rows

    def parts(self, X: Floats) -> Floats:
        return self._parts(X, self.bulk(X), self.shape(X), self.correlation(X))

    def score(self, X: Floats) -> Floats:
        return self._combine(self.parts(X))

    def held_out(self, sample: Floats) -> Floats:
        fits = self.bulk, self.shape, self.correlation
        return self._combine(self._parts(sample, *(fit.held_out(fit(sample)) for fit in fits)))

    def shape_weights(self, X: Floats) -> Floats:
        return self.shape.solver.weights(self.shape.place(X))

    def _parts(self, X: Floats, bulk: Floats, shape: Floats, correlation: Floats) -> Floats:
        feature = ((1 + self.views.robust(X) ** 2) / self.column_fences).max(axis=1, initial=1)
        return np.array([bulk, shape, feature, np.maximum(correlation / self.fence, 1)])

    def _combine(self, parts: Floats) -> Floats:
        bulk, shape, feature, correlation = parts
        weight = self.bulk_weight
        return bulk**weight * shape ** (1 - weight) * (feature * correlation) ** 2


def upgraded(state: dict[str, Any]) -> dict[str, Any]:
    """A pickle's attributes as ``AutoChristoffel`` holds them."""
    if "_column_fences" not in state:
        return state
    state = dict(state)
    state["_model"] = ReleasedFit(*(state.pop(f"_{field.name}") for field in fields(ReleasedFit)))
    state.setdefault("_suggestion", None)
    return state
