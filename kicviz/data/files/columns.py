"""What each column of a table holds, and the numbers in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Floats, Ints
from kicviz.data.files import codes, dates, marks, numbers
from kicviz.data.files.names import rules_out_dates, words_of
from kicviz.data.files.notation import Notation, thousands_marks
from kicviz.data.files.table import TEXT, Table, as_text, matches, to_numpy
from kicviz.data.files.wording import quote
from kicviz.data.files.written import read_written
from kicviz.lazy import lazy

TRUE = ("true", "yes", "y", "t", "wahr", "ja", "vrai", "oui")
FALSE = ("false", "no", "n", "f", "falsch", "nein", "faux", "non")
MOST_CATEGORIES = 60

_NO_ROWS = np.empty(0, dtype=np.intp)
_BOUND = r"\s*(?i:[<>≤≥]=? ?\d+|\d+ ?\+|\d* ?(?:or )?(?:more|less))\s*"


@dataclass(eq=False)
class Column:
    """One column, without the table's footer.

    Attributes
    ----------
    kind : "numbers", "yes/no", "dates", "text" or "empty".
    values : the number in each cell, or NaN.
    strays : the rows whose cell is neither a number nor a way to write "missing".
    sample : some of the cells, as text.
    cells : as they were saved, but blank where ``na_values`` declares them missing.
    written : the decisions about how its numbers are written.
    """

    name: str
    cells: pa.Array
    values: Floats
    strays: Ints
    sample: pa.Array
    kind: str = "numbers"
    written: Notation = field(default_factory=Notation)
    date_order: str | None = None
    coded_dates: bool = False

    @lazy
    def notation(self) -> Notation:
        """Every decision about the column, with which ``read_column_like`` reads more rows."""
        return replace(
            self.written,
            kind=self.kind,
            thousands=thousands_marks(self.cells, self.values, self.written.decimal),
            date_order=self.date_order,
            coded_dates=self.coded_dates,
        )

    @lazy
    def days(self) -> Floats:
        """Days since 1970, or NaN, in a column of dates or of numbers that stand for dates."""
        days = np.full(len(self.values), np.nan)
        if self.kind == "dates" or self.coded_dates:
            days = dates.decode(self.values)
            if len(self.strays):
                days[self.strays] = dates.read(
                    as_text(self.cells.take(self.strays)), self.date_order
                )
        return days

    @lazy
    def is_category(self) -> bool:
        """Whether the column is text or yes/no, with 2 to 60 values that repeat."""
        if self.kind not in ("text", "yes/no") or len(self.sample.unique()) > 3 * MOST_CATEGORIES:
            return False
        names, places = self.classes
        return 2 <= len(names) <= min(MOST_CATEGORIES, np.count_nonzero(places >= 0) / 2)

    @lazy
    def categories(self) -> tuple[list[str], Ints]:
        """The distinct values, and each row's place among them, or -1 where it is missing.

        Values that differ only in case, padding or Unicode form count as one.
        """
        return self._distinct(with_none=False)

    @lazy
    def classes(self) -> tuple[list[str], Ints]:
        """The ``categories``, among which "none" is a value in a column of text, as "mild" is."""
        return self._distinct(with_none=self.kind == "text")

    def _distinct(self, *, with_none: bool) -> tuple[list[str], Ints]:
        encoded = pc.utf8_trim_whitespace(as_text(self.cells)).dictionary_encode()
        spellings = encoded.dictionary
        folded = pc.utf8_lower(pc.utf8_normalize(spellings, "NFKC")).dictionary_encode()
        missing = numbers.is_missing(spellings)
        if with_none:
            missing = missing & ~matches(spellings, "(?i)none")
        group = np.where(missing, -1, to_numpy(folded.indices))
        groups, first = np.unique(group, return_index=True)
        names = spellings.take(first[groups >= 0]).to_pylist()
        places = np.where(group < 0, -1, np.searchsorted(groups[groups >= 0], group))
        return names, places[to_numpy(encoded.indices)]


@dataclass
class Columns:
    """A table's columns by name, the decimal mark in effect, and what was assumed."""

    by_name: dict[str, Column]
    decimal: str
    notes: list[str] = field(default_factory=list)


def read_columns(table: Table, decimal: str | None, na_values: Sequence[str] = ()) -> Columns:
    """Find the numbers in a table. ``decimal`` is "point", "comma", or None to detect it."""
    n = len(table) - table.footer_rows
    size = min(n, int(np.clip(200_000 // len(table.cells), 20, 500)))
    rows = pa.array(np.linspace(0, n - 1, size).astype(np.intp))
    columns, declared, categories = [], {}, set(table.categories)
    for name, cells in zip(table.names, table.cells, strict=True):
        cells, declared[name] = codes.without_words(plain(cells[:n]), na_values)
        column = Column(
            name, cells, np.broadcast_to(np.nan, n), _NO_ROWS, as_text(cells.take(rows))
        )
        if cells.type != TEXT:
            column.values, column.strays = stored_numbers(cells)
        columns.append(column)

    found = Columns({column.name: column for column in columns}, decimal or "point")
    if texts := {c.name: (c.cells, c.sample) for c in columns if c.cells.type == TEXT}:
        parsed, found.decimal, found.notes = read_written(texts, decimal, table)
        for name, own in parsed.items():
            column = found.by_name[name]
            column.values, column.strays, column.written = own.values, own.strays, own.notation
    for j, stored in table.stored_numbers.items():
        column, stored = columns[j], numbers.usable(stored[:n])
        column.values = np.where(np.isnan(stored), column.values, stored)
        column.strays = column.strays[np.isnan(column.values[column.strays])]
    for column in columns:
        if na_values:
            declared[column.name] += drop_codes(column, na_values)
            column.sample = as_text(column.cells.take(rows))
        _classify(column, is_declared_category=column.name in categories)
    found.notes += codes.declared_notes(na_values, declared)
    found.notes += _order_dates([column for column in columns if column.kind == "dates"])
    return found


def plain(cells: pa.Array) -> pa.Array:
    """Numbers and truth values as they are, and cells of any other type as text."""
    if pa.types.is_dictionary(cells.type):
        cells = cells.dictionary_decode()
    kind = cells.type
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return cells
    if pa.types.is_decimal(kind):
        return cells.cast(TEXT).cast(pa.float64())
    try:
        return as_text(cells)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.array(["" if cell is None else str(cell) for cell in cells.to_pylist()], TEXT)


def stored_numbers(cells: pa.Array) -> tuple[Floats, Ints]:
    """The values and strays of cells that are not text."""
    stored = to_numpy(cells.cast(pa.float64(), safe=False))
    return numbers.usable(stored), np.flatnonzero(np.abs(stored) > numbers.LARGEST)


def drop_codes(column: Column, na_values: Sequence[str]) -> int:
    """Make missing the numbers that are declared to be, and count them."""
    is_code = codes.are_declared(column.cells, column.values, na_values, column.written.decimal)
    if is_code.any():
        column.cells = codes.blank(column.cells, is_code)
        column.values = np.where(is_code, np.nan, column.values)
        column.strays = column.strays[~is_code[column.strays]]
    return int(is_code.sum())


def _classify(column: Column, *, is_declared_category: bool) -> None:
    present = len(column.values) - int(np.count_nonzero(np.isnan(column.values)))
    if pa.types.is_boolean(column.cells.type):
        column.kind = "yes/no"
    elif not present and not len(column.strays):
        column.kind = "empty"
    elif _has_open_class(column, present) or (
        # Two numbers, such as 0 and 1, serve as well as two categories.
        is_declared_category and present and len(column.categories[0]) > 2
    ):
        column.kind, column.strays = "text", np.flatnonzero(column.categories[1] >= 0)
        column.values = np.full(len(column.values), np.nan)
    elif present >= len(column.strays) or (present and _are_withheld(column)):
        column.coded_dates = dates.are_coded(column.name, column.values)
    else:
        cells = [cell.strip().lower() for cell in column.sample.to_pylist()]
        cells = [cell for cell in cells if cell not in numbers.MISSING]
        cells = cells or as_text(column.cells.take(column.strays[:50])).to_pylist()
        is_dates = not rules_out_dates(words_of(column.name)) and dates.are_dates(cells)
        column.kind = "dates" if is_dates else "text"
        if {cell.lower() for cell in cells} <= {*TRUE, *FALSE}:
            names, places = column.categories
            if all(name.lower() in (*TRUE, *FALSE) for name in names):
                truth = np.array([*(name.lower() in TRUE for name in names), np.nan])
                column.kind, column.values, column.strays = "yes/no", truth[places], places[:0]


def _are_withheld(column: Column) -> bool:
    """Whether the cells that are no numbers are marks that stand in for numbers."""
    return bool(marks.is_mark_alone(as_text(column.cells.take(column.strays[:500]))).all())


def _has_open_class(column: Column, present: int) -> bool:
    """Whether a few whole numbers and a common value such as 3+ or "more" are categories."""
    if not 5 <= len(column.strays) <= present <= 20 * len(column.strays):
        return False
    known = np.unique(column.values[~np.isnan(column.values)])
    if len(known) > 6 or (known % 1).any():
        return False
    return bool(matches(as_text(column.cells.take(column.strays)).unique(), _BOUND).all())


def _order_dates(columns: list[Column]) -> list[str]:
    """Settle whether the day or the month comes first, and say where that is a guess."""
    possible = {column: dates.possible_orders(column.cells) for column in columns}
    proven = [orders[0] for orders, _ in possible.values() if len(orders) == 1]
    notes = []
    for column, (orders, is_mixed) in possible.items():
        column.date_order = next((order for order in proven + orders if order in orders), None)
        if len(orders) > 1:
            notes.append(
                f"Day and month are ambiguous in {quote(column.name)}: dates such as "
                f"{quote(column.cells[int(column.strays[0])].as_py())} were read as "
                f"{dates.ORDER_NAMES[column.date_order or orders[0]]}."
            )
        elif is_mixed:
            notes.append(
                f"{quote(column.name)} has dates with the day first and with the month first. "
                f"The ambiguous ones were read as {dates.ORDER_NAMES[orders[0]]}."
            )
    return notes
