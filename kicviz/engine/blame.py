"""Which value makes a row unusual under any method, and what ordinary rows like it have.

For each suspect column, find the ordinary rows that are nearest in the columns that go with it.
Put their value in the row, and score it again. The repair that helps most names the column.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.stats import rankdata

from kicviz.arrays import Bools, Floats, Ints
from kicviz.records import Finding, Records
from kicviz.stopping import checkpoint

MOST_REFERENCES = 1_000
RANGE = (0.05, 0.95)

_MOST_VALUES = 2**21
_PEERS = 20
_SUSPECTS = 12
_RELATED = 0.15  # The least share of a column's variance that another explains, to be named.
FARTHEST = 25.0  # Squared, in spreads. A second wrong value must not decide who the peers are.
_MARGIN = 0.1  # How far outside its range a value must be to stand out, in widths of the range.
_ROWS_AT_ONCE = 100


def reference_count(columns: int) -> int:
    return int(np.clip(_MOST_VALUES // columns, 50, MOST_REFERENCES))


@dataclass(frozen=True)
class Reference:
    """Ordinary rows, and the ``spread`` of each column among them."""

    records: Records
    spread: Floats

    @classmethod
    def of(cls, ordinary: Records) -> Self:
        values = np.ma.masked_invalid(ordinary.values.astype(np.float64))
        spread = np.ma.filled(values.std(axis=0), 0.0)
        usual = np.median(spread[spread > 0]) if spread.any() else 1.0
        return cls(Records(ordinary.fields, values.filled(np.nan)), np.where(spread, spread, usual))

    @property
    def is_category(self) -> Bools:
        return np.array([field.kind == "category" for field in self.records.fields])

    def differences(self, row: Floats) -> Floats:
        """(references, columns) squared gaps in spreads. A blank of ``row`` counts for nothing."""
        values = self.records.values
        with np.errstate(over="ignore"):
            gaps = np.where(
                self.is_category, 2.0 * (values != row), ((values - row) / self.spread) ** 2
            )
        gaps[np.isnan(values)] = 2.0
        gaps[:, np.isnan(row)] = 0.0
        return gaps


class Blame:
    """Explains rows by ``score``, which must not depend on the rows that are scored together."""

    def __init__(self, reference: Reference, score: Callable[[Records], Floats]) -> None:
        self._reference, self._score = reference, score
        self._is_category = reference.is_category
        self._encoded, self._owner = _comparable(reference.records)
        self._relations: dict[int, Floats] = {}

    def findings(self, records: Records) -> list[Finding | None]:
        found: list[Finding | None] = []
        for start in range(0, len(records), _ROWS_AT_ONCE):
            checkpoint()
            rows = np.asarray(records.values[start : start + _ROWS_AT_ONCE], dtype=np.float64)
            suspects = [self._suspects(row) for row in rows]
            repaired = np.repeat(rows, [len(own) for own in suspects], axis=0)
            for row, suspect in zip(repaired, (s for own in suspects for s in own), strict=True):
                row[suspect.column] = suspect.expected
            scores = self._score(Records(records.fields, repaired)) if len(repaired) else repaired
            ends = np.cumsum([len(own) for own in suspects])
            for own, mended in zip(suspects, np.split(scores, ends[:-1]), strict=True):
                # Where a score has levelled off, no repair helps, and the farthest value is first.
                found.append(own[np.argmax(mended <= mended.min() * 1.001)] if own else None)
        return found

    def _suspects(self, row: Floats) -> list[Finding]:
        """The values that are out of their peers' range, or else all, the farthest out first."""
        fields, gaps = self._reference.records.fields, self._reference.differences(row)
        for j in np.flatnonzero(self._is_category).tolist():
            if row[j] >= len(fields[j].categories):
                return [Finding(j, self._compare(row, gaps, j)[1].expected, slip="unseen")]
        columns = np.flatnonzero(~np.isnan(row) & ~np.isnan(self._reference.records.values).all(0))
        if len(columns) > _SUSPECTS:
            near = np.argsort(gaps.clip(max=FARTHEST).sum(axis=1), kind="stable")[:_PEERS]
            columns = columns[np.argsort(-gaps[near].mean(0)[columns], kind="stable")[:_SUSPECTS]]
        compared = sorted((self._compare(row, gaps, int(j)) for j in columns), key=lambda c: -c[0])
        outside = [own for excess, own in compared if excess > _MARGIN]
        return outside or [replace(own, slip="combination") for _, own in compared]

    def _compare(self, row: Floats, gaps: Floats, j: int) -> tuple[float, Finding]:
        """How far the value in column ``j`` is outside its peers' range, and what they have."""
        column = self._reference.records.values[:, j]
        related = np.where(np.isnan(row), 0.0, self._relation(j))
        known = np.flatnonzero(~np.isnan(column))
        if not len(known):
            return 0.0, Finding(j, np.nan)
        strongest = np.argsort(-related, kind="stable")[:2]
        context = tuple(int(k) for k in strongest if related[k] >= _RELATED)
        if context:  # With nothing that goes with the column, all rows are its peers.
            distances = (gaps.clip(max=FARTHEST) @ related**2)[known]
            count = min(_PEERS, max(3, len(known) // 4), len(known))
            known = known[distances <= np.partition(distances, count - 1)[count - 1]]
        peers = column[known]
        if self._is_category[j]:
            share = float(np.mean(peers == row[j]))
            usual = float(np.bincount(peers.astype(np.intp)).argmax())
            return 1 - share / (2 * RANGE[0]), Finding(j, usual, context=context)
        low, middle, high = np.quantile(peers, [RANGE[0], 0.5, RANGE[1]], method="nearest")
        width = max(high - low, 0.1 * self._reference.spread[j])
        excess = max(low - row[j], row[j] - high) / width
        return float(excess), Finding(j, float(middle), float(low), float(high), context)

    def _relation(self, j: int) -> Floats:
        """Roughly the share of column ``j``'s variance that each other column explains."""
        if j not in self._relations:
            own = self._encoded[:, self._owner == j]
            squares = ((own.T @ self._encoded) ** 2).sum(axis=0)
            sizes = np.bincount(self._owner, minlength=len(self._is_category))
            shares = np.bincount(self._owner, squares, len(sizes))
            chance = sizes * sizes[j] / len(own)
            shares = (shares - 2 * chance) / np.minimum(sizes, sizes[j]).clip(1)
            shares[j] = 0
            self._relations[j] = shares.clip(0, 1)
        return self._relations[j]


def _comparable(records: Records) -> tuple[Floats, Ints]:
    """Columns of unit length whose products are correlations, and the field that each is of."""
    parts = []
    for field, values in zip(records.fields, records.values.T, strict=True):
        if field.kind == "category":
            parts.append(values[:, None] == np.arange(len(field.categories)))
        else:
            ranks = rankdata(values, nan_policy="omit") - (np.sum(~np.isnan(values)) + 1) / 2
            parts.append(np.nan_to_num(ranks)[:, None])
    encoded = np.hstack(parts).astype(np.float64)
    encoded -= encoded.mean(axis=0)
    lengths = np.linalg.norm(encoded, axis=0)
    owner = np.repeat(np.arange(len(parts)), [part.shape[1] for part in parts])
    return encoded / np.where(lengths > 0, lengths, 1), owner
