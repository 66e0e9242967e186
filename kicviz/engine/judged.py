"""A data set's rows with their ranks and flags, and what can be said about any one of them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from kicviz.arrays import Bools, Ints, fingerprint
from kicviz.data.dataset import Dataset
from kicviz.data.preparation import prepare_for
from kicviz.engine import jobs
from kicviz.engine.blame import FARTHEST, Blame, Reference, reference_count
from kicviz.engine.findings import Reason
from kicviz.engine.fitted import Fitted
from kicviz.engine.panels import Fit
from kicviz.engine.ranking import Ranking
from kicviz.engine.run import Run
from kicviz.lazy import lazy
from kicviz.records import Records
from kicviz.scoring.cells import CellChristoffel

_ORDINARY = 0.9  # An ordinary row is not flagged, and is in this share that scores lowest.
_MOST_COMPARED = 2**22  # Values. A larger table's ordinary rows are thinned evenly.
_EVEN_ODDS = np.log10(2)  # Below this score of ``cells``, chance is likelier than a mistake.
_ASIDE = 0.02  # The weight of a column that a reason does not lean on.


@dataclass(frozen=True, eq=False)
class Judged:
    """An *index* is a position in ``records``, as in a ``Run``.

    Attributes
    ----------
    key : names the data set in the caches. For a person's own rows it is a secret.
    numbers : the number by which people know each index; they rise.
    fitted : gives what scored the records. There is none if a map was scored in their place.
    """

    key: str
    dataset: Dataset
    records: Records
    numbers: Ints
    ranking: Ranking
    flags: Bools
    fitted: Callable[[], Fitted] | None
    _reasons: dict[int, Reason | None] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of_run(cls, key: str, dataset: Dataset, run: Run) -> Self:
        numbers = run.positions + 1
        return cls(key, dataset, run.records, numbers, run.ranking, run.flags, lambda: run.fitted)

    @classmethod
    def of_fit(cls, fit: Fit, k: int) -> Self:
        """A panel's top ``k``. Its model may be large, and is left to the panels' cache."""
        scene, ranking = fit.scene, fit.outcome.ranking
        records = prepare_for(scene.dataset, () if scene.on_map else fit.panel.method.takes).records
        return cls(
            f"{scene.key}/{fingerprint(fit.panel.name, fit.settings, k)}",
            scene.dataset,
            records,
            scene.row_numbers,
            ranking,
            ranking.flags(k),
            None if scene.on_map else lambda: fit.detector().fitted,
        )

    @lazy
    def fingerprint(self) -> str:
        """Differs between two judgements of a data set."""
        return fingerprint(self.ranking.scores, self.flags)

    @lazy
    def flagged(self) -> Ints:
        """The flagged rows of ``Dataset.X``."""
        return self.rows[self.flags & (self.rows >= 0)]

    @lazy
    def ranks(self) -> Ints:
        return self.ranking.ranks

    @lazy
    def rows(self) -> Ints:
        """Each index's row of ``Dataset.X``; -1 for a row that only a saved detector scores."""
        return _places(self.numbers, self.dataset.row_numbers)

    def indices_of(self, numbers: list[int]) -> Ints:
        """The index of each of the rows, in the order given; -1 for one that is not scored."""
        return _places(np.array(numbers, np.intp), self.numbers)

    def reasons(self, indices: Ints) -> list[Reason | None]:
        """One for each row, flagged or not; but none for an image or a clean row."""
        if self.dataset.image_shape:
            return [None] * len(indices)
        if new := [index for index in indices.tolist() if index not in self._reasons]:
            self._reasons.update(jobs.run(None, lambda: self._find(np.array(new)), jobs.SMALL))
        return [self._reasons[index] for index in indices.tolist()]

    def similar(self, index: int, count: int) -> Ints:
        """Ordinary rows that are like this one in all but its blamed value, the nearest first."""
        (reason,) = self.reasons(np.array([index]))
        ordinary, reference = self._compared
        row = np.asarray(self.records.values[index], dtype=np.float64)
        if self.dataset.image_shape:
            distances = ((reference.records.values - row) ** 2).sum(axis=1)
        else:
            weights = np.ones(len(row))
            if reason and reason.finding.context:
                weights[:] = _ASIDE
                weights[list(reason.finding.context)] = 1
            if reason:
                weights[reason.finding.column] = 0
            distances = reference.differences(row).clip(max=FARTHEST) @ weights
            if reason:  # A row that lacks the value has nothing to show.
                distances[np.isnan(reference.records.values[:, reason.finding.column])] = np.inf
        nearest = ordinary[np.argsort(distances, kind="stable")[: count + 1]]
        return nearest[nearest != index][:count]

    def _find(self, indices: Ints) -> dict[int, Reason | None]:
        suspects = indices
        if self.fitted and isinstance(self.fitted().model, CellChristoffel):
            suspects = indices[self.flags[indices] | (self.ranking.scores[indices] > _EVEN_ODDS)]
        found = self._explain(self.records.take(suspects)) if len(suspects) else []
        return dict.fromkeys(indices.tolist()) | dict(zip(suspects.tolist(), found, strict=True))

    def _explain(self, records: Records) -> list[Reason | None]:
        if self.fitted:
            return self.fitted().explain(records)
        # With no score to try repairs on, the blame goes to the value farthest from its peers'.
        ordinary = _ordinary(self.ranking, self.flags, reference_count(len(records.fields)))
        blame = Blame(Reference.of(self.records.take(ordinary)), lambda own: np.zeros(len(own)))
        pairs = zip(records.values, blame.findings(records), strict=True)
        return [Reason.of(records.fields, row, found) if found else None for row, found in pairs]

    @lazy
    def _compared(self) -> tuple[Ints, Reference]:
        most = max(_MOST_COMPARED // len(self.records.fields), 50)
        ordinary = _ordinary(self.ranking, self.flags, most)
        return ordinary, Reference.of(self.records.take(ordinary))


def _ordinary(ranking: Ranking, flags: Bools, most: int) -> Ints:
    lowest = ranking.order[int((1 - _ORDINARY) * len(flags)) :]
    lowest = lowest if flags[lowest].all() else lowest[~flags[lowest]]
    return lowest[:: -(-len(lowest) // most)]


def _places(wanted: Ints, rising: Ints) -> Ints:
    places = np.searchsorted(rising, wanted).clip(max=len(rising) - 1)
    return np.where(rising[places] == wanted, places, -1)
