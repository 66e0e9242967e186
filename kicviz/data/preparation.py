"""What a method sees of a table: decided once on the fitted rows, and the same for any new rows."""

from dataclasses import dataclass, replace

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.data.dataset import Dataset
from kicviz.data.files.alike import read_column_like, revise_notation
from kicviz.data.files.choices import Choices, Reading
from kicviz.data.files.coding import Coding, as_columns, as_features, stack
from kicviz.data.files.columns import Column
from kicviz.data.files.gaps import Gaps, unused_notes
from kicviz.data.files.numbers import usable
from kicviz.data.files.overrule import fold
from kicviz.data.files.prepare import duplicate_notes
from kicviz.data.files.table import Table
from kicviz.data.files.wording import quote_all
from kicviz.data.scaling import Scaler
from kicviz.errors import KicvizError
from kicviz.notes import has_note, kind_of
from kicviz.records import Field, Kind, Records

_MOST_NOTES = 50


@dataclass(frozen=True)
class Preparation:
    """The columns that are used, and how they are read.

    ``medians`` and ``scaler`` make features of them. A method that takes records has neither.
    """

    codings: tuple[Coding, ...]
    reading: Reading
    skips_gaps: bool
    medians: Floats | None = None
    scaler: Scaler | None = None

    @property
    def fields(self) -> tuple[Field, ...]:
        return tuple(coding.field for coding in self.codings)

    def features(self, records: Records) -> Floats:
        """Records as scaled numbers, with blanks filled in."""
        assert self.scaler is not None
        assert self.medians is not None
        X = records.values
        if any(coding.is_one_hot for coding in self.codings):
            X = as_features(self.codings, list(X.T))
        return self.scaler(np.where(np.isnan(X), self.medians, X))


@dataclass(frozen=True, eq=False)
class Prepared:
    """A data set as one kind of method sees it, and the notes that hold for that kind."""

    preparation: Preparation
    records: Records
    notes: tuple[str, ...]


def prepare_for(dataset: Dataset, takes: tuple[Kind, ...] = ()) -> Prepared:
    """Fit the preparation for a method that ``takes`` these kinds of column as they are."""
    if takes not in dataset.prepared:
        dataset.prepared[takes] = _prepare(dataset, takes)
    return dataset.prepared[takes]


def _prepare(dataset: Dataset, takes: tuple[Kind, ...]) -> Prepared:
    source, values = dataset.source, dataset.X
    choices = source.choices if source else Choices()
    codings = source.codings if source else tuple(Coding(Field(n)) for n in dataset.feature_names)
    if dataset.filled is not None:
        values = np.where(dataset.filled, np.nan, values)

    found, added = Gaps(fills=False), []
    for column in source.context if source and takes else ():
        coding = Coding.of(column, feature=False)
        if source and coding.field.kind in takes and not np.isnan(coding.read(column)[1]).all():
            added.append((coding, found.read(source.table, coding, column)[1][dataset.positions]))
    if source and (added or any(coding.is_one_hot for coding in codings)):
        places = {name: place for place, name in enumerate(source.table.names)}
        pairs = [*zip(codings, as_columns(codings, values), strict=True), *added]
        pairs.sort(key=lambda pair: places[pair[0].field.name])
        codings, values = tuple(pair[0] for pair in pairs), stack([pair[1] for pair in pairs])

    preparation = Preparation(codings, choices.reading, choices.missing == "skip")
    records, notes = Records(preparation.fields, values), dataset.notes
    if not takes:
        # Filling a column's gaps with its median leaves the median as it was.
        medians = np.median(dataset.X, axis=0)
        preparation = replace(preparation, medians=medians, scaler=dataset.scaler)
    elif source:
        names = [field.name for field in records.fields]
        found.count_blanks(names, np.isnan(values))
        unused = {name: why for name, why in source.unused.items() if name not in set(names)}
        others = [note for note in notes if kind_of(note) not in ("unused", "filled", "duplicates")]
        if has_note(notes, "duplicates"):
            others += duplicate_notes(values, dataset.positions, "values")
        notes = (*unused_notes(unused, "Not used"), *others, *found.notes())
    return Prepared(preparation, records, notes)


class NewRows:
    """Reads the batches of one new table by a fitted preparation. Columns are matched by name."""

    def __init__(self, preparation: Preparation, reading: Reading) -> None:
        self._preparation, self._reading = preparation, reading
        self._codings: list[Coding] = []
        self._gaps = Gaps(preparation.skips_gaps, fills=preparation.medians is not None)
        self._notes: dict[str, None] = {}

    def again(self) -> "NewRows":
        """A reader for a second pass, which counts nothing twice."""
        return NewRows(self._preparation, self._reading)

    def notes(self) -> list[str]:
        """What was assumed about the rows that have been read."""
        return [*self._notes, *self._gaps.notes()]

    def read(self, table: Table) -> tuple[Ints, Records]:
        """The positions in ``table`` of the rows that can be scored, and their records."""
        n, places = len(table) - table.footer_rows, self.match(table.names)
        self._notes |= dict.fromkeys(table.notes[: _MOST_NOTES - len(self._notes)])
        if not self._codings:
            pairs = zip(self._preparation.codings, places, strict=True)
            self._codings = [self._revised(coding, table, j) for coding, j in pairs]
        read = [
            self._gaps.read(table, coding, self._column(coding, table, j, n))
            for coding, j in zip(self._codings, places, strict=True)
        ]
        values = stack([own for _, own in read])
        gaps = np.isnan(values)
        rows = self._gaps.scored_rows(table, gaps[:, [own.feature for own in self._codings]])
        self._gaps.count_blanks([field.name for field, _ in read], gaps[rows])
        return rows, Records(tuple(field for field, _ in read), values[rows])

    def match(self, names: list[str]) -> list[int]:
        """The position among ``names`` of each column that is used."""
        exact = {name: place for place, name in enumerate(names)}
        folded = {fold(name): place for place, name in enumerate(names)}
        wanted = [field.name for field in self._preparation.fields]
        if absent := [name for name in wanted if fold(name) not in folded]:
            raise KicvizError(
                f"These features of the training file are missing: {quote_all(absent, 12)}."
            )
        return [exact.get(name, folded[fold(name)]) for name in wanted]

    def _revised(self, coding: Coding, table: Table, j: int) -> Coding:
        """The new file's first cells may show that it writes its numbers or dates otherwise."""
        notation = coding.notation
        if decimal := self._reading.decimal:
            thousands = "." if decimal == "comma" else ","
            notation = replace(notation, decimal=decimal, thousands=thousands)
        revised = revise_notation(table.cells[j][:1000], notation)
        if (revised.decimal, revised.date_order) != (notation.decimal, notation.date_order):
            what = (
                "decimal mark" if revised.decimal != notation.decimal else "order of day and month"
            )
            self._notes[f"Read with another {what} than the fitted table had."] = None
        return replace(coding, notation=revised)

    def _column(self, coding: Coding, table: Table, j: int, n: int) -> Column:
        na_values = self._reading.na_values
        column = read_column_like(table.names[j], table.cells[j][:n], coding.notation, na_values)
        if j in table.stored_numbers and not coding.is_one_hot:
            stored, blanked = usable(table.stored_numbers[j][:n]), np.isnan(column.values)
            blanked[column.strays] = False
            column.values = np.where(np.isnan(stored) | blanked, column.values, stored)
        return column
