"""A method fitted on a data set, and its verdicts on that data set's own rows."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from kicviz.arrays import Ints
from kicviz.data.dataset import Dataset
from kicviz.data.files.choices import Reading
from kicviz.data.files.table import Table
from kicviz.data.files.wording import count
from kicviz.data.preparation import NewRows, prepare_for
from kicviz.engine.blame import Reference
from kicviz.engine.checking import sort_keys
from kicviz.engine.findings import Reason, findings_frame
from kicviz.engine.fitted import Fitted, stricter, threshold_rule
from kicviz.engine.ranking import Ranking, default_top, rank
from kicviz.engine.remote import Reach, ordinary_rows
from kicviz.engine.reranking import Reranker
from kicviz.errors import KicvizError
from kicviz.lazy import lazy
from kicviz.scoring.base import RecordScorer, Scorer
from kicviz.scoring.baselines.influence import INF
from kicviz.scoring.baselines.wrapped import IForest
from kicviz.scoring.cells import CellChristoffel
from kicviz.scoring.methods import Method


class Run:
    """An *index* is a position in ``records``: the rows that were scored.

    Attributes
    ----------
    positions, length : where those rows are among all that were given, and how many were.
    table_notes, notes : what was assumed about the table, and what the fit had to say.
    """

    def __init__(
        self, dataset: Dataset, method: Method, settings: Mapping[str, Any], top: int | None = None
    ) -> None:
        prepared = prepare_for(dataset, method.takes)
        self.preparation, self.records = prepared.preparation, prepared.records
        self.positions, self.table_notes = dataset.positions, prepared.notes
        self.length = len(dataset.X if dataset.table is None else dataset.table)

        self.model: Scorer = method.make(dataset.X.shape[1], **settings)
        # These two need further fits for a threshold that suits new rows, so ``fitted`` asks later.
        self.model.set_params(novelty=not isinstance(self.model, IForest | INF))
        if isinstance(self.model, RecordScorer):
            self.model.fit_records(self.records)
            contents = np.nan_to_num(self.records.values)
        else:
            self.model.fit(contents := dataset.scaled)
        self.ranking = rank(self.model.decision_scores_, contents, Reach.of(self.model))
        self.notes = [*filter(None, [getattr(self.model, "summary_", None)]), *self.model.notes_]
        self._by_evidence, self._top = method.by_evidence, top
        self.flags, self.rule, self.tie_note = self._flag()

    def _flag(self) -> tuple[np.ndarray, str, str | None]:
        """Which rows are flagged, why in words, and a note if the cut fell among equal scores."""
        ranking, n = self.ranking, len(self.records)
        if self._top:
            k = min(self._top, n)
            return ranking.flags(k), "with the highest scores", ranking.tie_note(k)
        if self._by_evidence:
            return ranking.scores > self.model.threshold_, threshold_rule(self.model), None
        flags = ranking.clear_flags(k := default_top(n))
        tied = count(k - int(flags.sum()), "row")
        note = f"Left unflagged: {tied} of the top {k} that tie with rows outside it."
        return flags, "with the highest scores", note if flags.sum() < k else None

    def recut(self, top: int | None = None, strictness: float | None = None) -> "Run":
        """The same fit, with other rows flagged."""
        other = copy.copy(self)
        for name in ("fitted", "reasons", "_reranker"):
            vars(other).pop(name, None)
        if strictness is not None:
            other.model = stricter(self.model, strictness)
        other._top = top
        other.flags, other.rule, other.tie_note = other._flag()
        return other

    @lazy
    def fitted(self) -> Fitted:
        """What scores and explains any rows."""
        model, reference = self.model, None
        if not model.novelty:
            model = clone(model).set_params(novelty=True)
            model.fit(self.preparation.features(self.records))
        if not self._by_evidence:
            scores, reach = self.ranking.scores, Reach.of(model)
            levels = reach.level(scores)[0] if reach else scores
            reference = Reference.of(self.records.take(ordinary_rows(levels, self.records.values)))
        return Fitted(self.preparation, model, reference)

    @lazy
    def reasons(self) -> dict[int, Reason]:
        """Why each flagged row is, by its index."""
        return self.fitted.reasons(self.records, self.flags)

    def by_index(self, marks: Mapping[int, bool]) -> dict[int, bool]:
        """Marks by position, as marks by index. Those on rows that were not scored are left out."""
        wanted = np.fromiter(marks, np.intp, len(marks))
        indices = np.searchsorted(self.positions, wanted).clip(max=len(self.positions) - 1)
        found = self.positions[indices] == wanted
        return {int(i): marks[at] for i, at in zip(indices[found], wanted[found], strict=True)}

    def reranked(self, marks: Mapping[int, bool]) -> Ints:
        """All indices, given marks by index: the true outliers, the unmarked, the false alarms."""
        return self._reranker(marks) if marks else self.ranking.order

    @lazy
    def _reranker(self) -> Reranker:
        records, ranking = self.records, self.ranking
        if isinstance(self.model, CellChristoffel):
            return Reranker.of_cells(records, ranking, self.flags, self.reasons, self.fitted)
        return Reranker.of_rows(records, ranking)

    def findings(
        self, explain: bool = True, marks: Mapping[int, bool] | None = None
    ) -> pd.DataFrame:
        """``marks``, by position, decide their rows' flags and rank the others again."""
        ranking, flags = self.ranking, self.flags
        reasons = self.reasons if explain else {}
        if marked := self.by_index(marks or {}):
            ranking, flags = Ranking(ranking.scores, self.reranked(marked)), flags.copy()
            flags[list(marked)] = list(marked.values())
            if explain:
                reasons = reasons | self.fitted.reasons(self.records, flags & ~self.flags)
        scores, ranks = ranking.scores, ranking.ranks
        return findings_frame(self.length, self.positions, scores, ranks, flags, reasons)


class CheckedRun(Run):
    """The verdicts of a detector that was fitted elsewhere, on a data set's table as new rows."""

    def __init__(self, fitted: Fitted, reading: Reading, table: Table) -> None:
        new = NewRows(fitted.preparation, reading)
        self.positions, self.records = new.read(table)
        if not len(self.records):
            raise KicvizError("No row can be scored: each has missing values.")
        self.preparation, self.model, self._saved = fitted.preparation, fitted.model, fitted
        self.length, self.table_notes, self.notes = len(table), tuple(new.notes()), []
        scores = fitted.score(self.records)
        levels, distances, hashes = sort_keys(fitted, self.records, scores)
        order = np.lexsort((hashes, -distances, -levels))
        self.ranking = Ranking.with_distances(scores, order, distances)
        self._by_evidence, self._top = True, None
        self.flags, self.rule, self.tie_note = self._flag()

    @lazy
    def fitted(self) -> Fitted:
        return replace(self._saved, model=self.model)
