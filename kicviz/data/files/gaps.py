"""What could not be used as it was, counted over any number of batches and said once."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.data.files.coding import Coding
from kicviz.data.files.columns import Column
from kicviz.data.files.table import Table
from kicviz.data.files.wording import count, listing, quote, quote_all
from kicviz.notes import Note
from kicviz.records import Field

_MOST_COLUMNS, _MOST_CELLS, _MOST_NAMES = 8, 5, 20


class Gaps:
    """``skips_gaps`` leaves a row with any blank unscored. ``fills`` is how others are treated."""

    def __init__(self, skips_gaps: bool = False, fills: bool = True) -> None:
        self._skips_gaps, self._fills = skips_gaps, fills
        self._strays: Counter[Field] = Counter()
        self._stray_cells: dict[Field, list[tuple[str, str]]] = defaultdict(list)
        self._unseen: Counter[str] = Counter()
        self._unseen_names: dict[str, list[str]] = defaultdict(list)
        self._blanks: Counter[str] = Counter()
        self._rows_with_blanks = self._unscored = 0
        self._first_unscored = ""

    def read(self, table: Table, coding: Coding, column: Column) -> tuple[Field, Floats]:
        """``coding.read(column)``, with its unreadable cells and new categories counted."""
        field, values = coding.read(column)
        if len(strays := column.strays[np.isnan(values[column.strays])]):
            self._strays[field] += len(strays)
            cells = self._stray_cells[field]
            for row in strays[: _MOST_CELLS - len(cells)].tolist():
                cells.append((quote(column.cells[row].as_py()), table.place(row)))
        if new := field.categories[len(coding.field.categories) :]:
            self._unseen[field.name] += int((values >= len(coding.field.categories)).sum())
            names = self._unseen_names[field.name]
            names[:] = list(dict.fromkeys([*names, *new]))[: _MOST_NAMES + 1]
        return field, values

    def scored_rows(self, table: Table, gaps: Bools) -> Ints:
        """The rows to score, given the features' gaps. Some have nothing to be scored on."""
        if not gaps.any():
            return np.arange(len(gaps))
        left = gaps.any(axis=1) if self._skips_gaps else gaps.all(axis=1) & (gaps.shape[1] > 1)
        if left.any():
            self._unscored += int(left.sum())
            self._first_unscored = self._first_unscored or table.place(int(left.argmax()))
        return np.flatnonzero(~left)

    def count_blanks(self, names: Sequence[str], gaps: Bools) -> None:
        self._rows_with_blanks += int(gaps.any(axis=1).sum())
        self._blanks += Counter(dict(zip(names, gaps.sum(axis=0).tolist(), strict=True)))

    def notes(self) -> list[str]:
        notes = self._stray_notes()
        for name, rows in self._unseen.items():
            names = self._unseen_names[name]
            shown = quote_all(names[:_MOST_NAMES], _MOST_NAMES)
            others = " and others" * (len(names) > _MOST_NAMES)
            notes.append(
                f"Never seen in {quote(name)} when fitting: {shown}{others} ({count(rows, 'row')})."
            )
        if self._unscored:
            why = "with missing values" if self._skips_gaps else "with no value for any feature"
            notes.append(
                f"Left {count(self._unscored, 'row')} {why} unscored, first {self._first_unscored}."
            )
        if self._blanks:
            cells = count(self._blanks.total(), "missing value")
            where = f"{cells} in {count(self._rows_with_blanks, 'row')}"
            counts = listing([f"{n:,} in {quote(name)}" for name, n in self._blanks.items()])
            done = f"Filled {where} with the median" if self._fills else f"Left {where} blank"
            notes.append(Note(f"{done}: {counts}.", "filled"))
        return notes

    def _stray_notes(self) -> list[str]:
        notes, fields = [], list(self._strays)
        for field in fields[:_MOST_COLUMNS]:
            cells = listing([f"{cell} in {place}" for cell, place in self._stray_cells[field]])
            rest = self._strays[field] - _MOST_CELLS
            what = "yes or no" if field.kind == "category" else field.kind
            more = f" and {rest:,} more" if rest > 0 else ""
            notes.append(f"Not a usable {what} in {quote(field.name)}, so missing: {cells}{more}.")
        if others := fields[_MOST_COLUMNS:]:
            places = [f"{quote(own.name)} in {self._stray_cells[own][0][1]}" for own in others]
            notes.append(
                f"Such cells are also in {count(len(others), 'column')}: {listing(places)}."
            )
        return notes


def unused_notes(reasons: Mapping[str, str], opening: str = "Not features") -> list[str]:
    """Name the columns that are not scored, grouped by why."""
    groups = defaultdict(list)
    for name, reason in reasons.items():
        groups[reason].append(name)
    parts = (f"{quote_all(names, 4)} ({reason})" for reason, names in groups.items())
    return [Note(f"{opening}: {'; '.join(parts)}.", "unused")] if groups else []
