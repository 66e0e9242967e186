"""A fitted preparation and a fitted method: what scores new rows, and what is saved."""

import copy
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kicviz.arrays import Bools, Floats
from kicviz.data.preparation import Preparation
from kicviz.engine.blame import Blame, Reference
from kicviz.engine.findings import Reason
from kicviz.errors import KicvizError
from kicviz.lazy import lazy
from kicviz.records import Records
from kicviz.scoring.base import RecordScorer, Scorer
from kicviz.scoring.cells import CellChristoffel


@dataclass(frozen=True, eq=False)
class Fitted:
    """``reference`` holds the ordinary rows that reasons quote. ``cells`` needs none."""

    preparation: Preparation
    model: Scorer
    reference: Reference | None = field(repr=False)

    def score(self, records: Records) -> Floats:
        if not len(records):
            return np.empty(0)
        if isinstance(self.model, RecordScorer):
            return self.model.score_records(records)
        return self.model.outlier_score(self.preparation.features(records))

    def explain(self, records: Records) -> list[Reason | None]:
        """A reason for each row, flagged or not. A row that is all blank has none."""
        judge = self.model if isinstance(self.model, CellChristoffel) else self._blame
        pairs = zip(records.values, judge.findings(records), strict=True)
        return [Reason.of(records.fields, row, found) if found else None for row, found in pairs]

    def reasons(self, records: Records, wanted: Bools) -> dict[int, Reason]:
        """The reasons for the ``wanted`` rows, by their index."""
        indices = np.flatnonzero(wanted)
        found = self.explain(records.take(indices)) if len(indices) else []
        return {index: own for index, own in zip(indices.tolist(), found, strict=True) if own}

    @lazy
    def _blame(self) -> Blame:
        assert self.reference is not None
        return Blame(self.reference, self.score)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_blame"}


def stricter(model: Scorer, strictness: float) -> Scorer:
    """The same fit of ``cells``, with the threshold of another strictness."""
    if not 0 < strictness < math.inf:
        raise KicvizError(f"strictness must be above 0, not {strictness:g}.")
    other: CellChristoffel = copy.copy(model).set_params(strictness=strictness)
    other.threshold_ = other.threshold_at(strictness)
    other.offset_ = -other.threshold_
    return other


def threshold_rule(model: Scorer) -> str:
    """Which rows the model's threshold flags, in words."""
    if isinstance(model, CellChristoffel):
        return f"above the strictness, {model.threshold_:g}"
    return (
        f"above {model.threshold_:.6g}, the leave-one-out threshold that "
        f"{model.contamination:.0%} of the training rows exceed"
    )
