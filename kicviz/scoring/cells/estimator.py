"""The estimator of the method ``cells``."""

from collections.abc import Iterator
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
from sklearn.utils.validation import check_is_fitted

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.records import Finding, Records
from kicviz.scoring.base import RecordScorer
from kicviz.scoring.cells.design import MAX_PREDICTORS
from kicviz.scoring.cells.findings import describe
from kicviz.scoring.cells.rows import Rows
from kicviz.scoring.cells.table import SAMPLE, Table
from kicviz.scoring.sklearn_private import Interval
from kicviz.scoring.threads import one_blas_thread

DEFAULT_STRICTNESS = 1.5
STRICTNESS_RANGE = (0.5, 4.0)
MAX_COLUMNS = 300
# Rows are taken in blocks of about this many features.
_BLOCK = 1_500_000


class CellChristoffel(RecordScorer):
    """Finds wrong values, by the conditional Christoffel score of each cell given its row.

    A row's score is log₁₀(1 + odds), where the odds say how much better one wrong cell explains
    the row than chance does. Above 3 it grows mainly with how far out the value is.

    Parameters
    ----------
    strictness : the score above which a row is flagged. At 1.5, a mistake must explain the row
        about 30 times better than chance, and each step of 1 asks for ten times more.
    contamination, novelty : not used: rows are flagged by evidence, and a fitted row is always
        scored as if it had been left out.
    random_state : chooses the sample and the kernel's landmarks.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        **RecordScorer._parameter_constraints,
        "strictness": [Interval(Real, 0, None, closed="neither")],
        "random_state": [Interval(Integral, 0, None, closed="left")],
    }

    def __init__(
        self,
        strictness: float = DEFAULT_STRICTNESS,
        contamination: float = 0.1,
        novelty: bool = False,
        random_state: int = 0,
    ) -> None:
        self.strictness = strictness
        self.contamination = contamination
        self.novelty = novelty
        self.random_state = random_state

    def threshold_at(self, strictness: float) -> float:
        """The ``threshold_`` of a fit with this strictness. The scores do not depend on it."""
        return float(strictness)

    def findings(self, records: Records) -> list[Finding | None]:
        """Each row's most suspect cell, whether or not it is flagged. None for a blank row."""
        check_is_fitted(self)
        found: list[Finding | None] = []
        with one_blas_thread():
            for rows in self._blocks(records):
                found += describe(self.table_, rows)
        return found

    def cell_scores(self, records: Records) -> Floats:
        """(n, q) scores. The blamed cell has its row's, and a blank has 0.

        The other cells are scored with the blamed one set aside.
        """
        check_is_fitted(self)
        blocks = [np.empty((0, len(records.fields)))]
        with one_blas_thread():
            for rows in self._blocks(records):
                odds = self.table_.log_odds(rows)
                blamed, after = self.table_.blame(rows, odds)
                worst = self.table_.scores(rows, odds).max(axis=1)
                scores = np.minimum(self.table_.scores(rows, after), 0.99 * worst[:, None])
                scores[np.arange(len(worst)), blamed] = worst
                blocks.append(scores)
        return np.vstack(blocks)

    def expectations(self, records: Records, column: int) -> tuple[Floats, Floats, Floats]:
        """The expected value of a column in each row, and the two ends of its range.

        The range holds ``RANGE_SHARE`` of true values. A category has none: its ends are NaN.
        """
        check_is_fitted(self)
        blocks = [np.empty((3, 0))]
        with one_blas_thread():
            for rows in self._blocks(records):
                cell = self.table_.cells[column]
                blank = np.full((3, len(rows.values)), np.nan)
                blocks.append(blank if cell is None else np.array(cell.expectations(rows)))
        expected, low, high = np.hstack(blocks)
        return expected, low, high

    def _threshold(self) -> float:
        return self.threshold_at(self.strictness)

    def _fit_records(self, records: Records) -> Floats:
        n, q = records.values.shape
        if not 1 <= q <= MAX_COLUMNS:
            raise KicvizError(
                f"The method cells checks 1 to {MAX_COLUMNS} columns, but this table has {q:,}. "
                "Choose fewer columns, or the method auto."
            )
        with one_blas_thread():
            self.table_ = Table.fit(records, self.random_state)
        if len(self.table_.hashes) == SAMPLE < n:
            self._note(f"The model was fitted on {SAMPLE:,} of the {n:,} rows. All were checked.")
        if q > MAX_PREDICTORS + 1:
            self._note(
                f"Each column was checked against the {MAX_PREDICTORS} most related to it, "
                f"of the {q - 1} others."
            )
        return self._score_records(records)

    def _score_records(self, records: Records) -> Floats:
        blocks = self._blocks(records)
        table = self.table_
        with one_blas_thread():
            scores = [table.scores(rows, table.log_odds(rows)).max(axis=1) for rows in blocks]
        return np.concatenate([np.empty(0), *scores])

    def _blocks(self, records: Records) -> Iterator[Rows]:
        if len(records.fields) != len(self.table_.columns):
            raise KicvizError(
                f"The fit has {len(self.table_.columns)} columns, but these rows have "
                f"{len(records.fields)}."
            )
        size = max(_BLOCK // sum(column.width + 2 for column in self.table_.columns), 2_048)
        for start in range(0, len(records), size):
            yield self.table_.rows(records.values[start : start + size])
