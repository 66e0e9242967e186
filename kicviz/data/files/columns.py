"""What each column of a table holds, and the numbers in it."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Floats, Ints
from kicviz.data.files import numbers
from kicviz.data.files.notation import OTHER_MARK, Survey, find_unit
from kicviz.data.files.table import BLOCK_CELLS, TEXT, Table, as_text, matches, to_numpy
from kicviz.data.files.wording import quote_all

TRUE = ("true", "yes", "y", "t", "wahr", "ja", "vrai", "oui")
FALSE = ("false", "no", "n", "f", "falsch", "nein", "faux", "non")

_DATE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{2,4}([ T].*)?|\d{4}-\d\d|\d\d?:\d\d.*|"
    r"(\d\d?[ .-]+)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ .-]+\d[\d ,:]*",
    re.IGNORECASE,
)


@dataclass(eq=False)
class Column:
    """One column, without the table's footer.

    Attributes
    ----------
    kind : "numbers", "yes/no", "dates", "text" or "empty".
    values : the number in each cell, or NaN.
    strays : the rows whose cell is neither a number nor a way to write "missing".
    sample : some of the cells, as text.
    """

    name: str
    cells: pa.Array
    values: Floats
    strays: Ints
    sample: pa.Array
    kind: str = "numbers"

    @cached_property
    def categories(self) -> tuple[list[str], Ints]:
        """The distinct values, and each row's place among them, or -1 where it is missing.

        Values that differ only in case, padding or Unicode form count as one.
        """
        encoded = pc.utf8_trim_whitespace(as_text(self.cells)).dictionary_encode()
        spellings = encoded.dictionary
        folded = pc.utf8_lower(pc.utf8_normalize(spellings, "NFKC")).dictionary_encode()
        group = np.where(numbers.is_missing(spellings), -1, to_numpy(folded.indices))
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


def read_columns(table: Table, decimal: str | None) -> Columns:
    """Find the numbers in a table. ``decimal`` is "point", "comma", or None to detect it."""
    n = len(table) - table.footer_rows
    size = min(n, int(np.clip(200_000 // len(table.cells), 20, 500)))
    rows = pa.array(np.linspace(0, n - 1, size).astype(np.intp))
    columns, written = [], []
    for name, cells in zip(table.names, table.cells, strict=True):
        cells = cells[:n]
        no_rows = np.empty(0, dtype=np.intp)
        column = Column(name, cells, np.broadcast_to(np.nan, n), no_rows, as_text(cells.take(rows)))
        columns.append(column)
        if cells.type == TEXT:
            written.append(column)
        else:
            stored = to_numpy(cells.cast(pa.float64(), safe=False))
            column.values = numbers.usable(stored)
            column.strays = np.flatnonzero(np.abs(stored) > numbers.LARGEST)

    found = Columns({column.name: column for column in columns}, decimal or "point")
    if written:
        _read_written(written, found, decimal, table)
    for j, stored in table.stored_numbers.items():
        column, stored = columns[j], numbers.usable(stored[:n])
        column.values = np.where(np.isnan(stored), column.values, stored)
        column.strays = column.strays[np.isnan(column.values[column.strays])]
    for column in columns:
        _classify(column)
    return found


def _read_written(columns: list[Column], found: Columns, chosen: str | None, table: Table) -> None:
    """Parse the columns of text: a sample first, to find the decimal mark and skip plain words."""
    survey = Survey({column.name: column.sample for column in columns}, table)
    found.decimal = chosen or survey.decimal_mark()
    texts, units = {}, {}
    for column, mostly, some in zip(columns, survey.numeric, survey.valid.any(axis=1), strict=True):
        if not mostly and (unit := find_unit(column.sample)):
            units[column.name] = unit.strip()
            texts[column] = pc.replace_substring(column.cells, unit, "")
        elif mostly or some:
            texts[column] = column.cells
        else:
            column.strays = np.flatnonzero(~numbers.is_missing(column.cells))
    _parse_into(texts, found.decimal)
    if chosen is None:
        found.notes += survey.decimal_notes(found.decimal)
    _try_other_mark(texts, found, unread_share=0.5 if chosen else 0.0)
    found.notes += survey.sign_notes()
    if units:
        found.notes.append(
            f"Numbers were read without their unit ({quote_all(list(units.values()))}) in "
            f"{quote_all(list(units))}."
        )


def _parse_into(texts: dict[Column, pa.Array], decimal: str) -> None:
    """Set the columns' values and strays. Short columns are parsed many at a time."""
    columns = list(texts)
    step = max(1, BLOCK_CELLS // len(columns[0].cells)) if columns else 1
    for start in range(0, len(columns), step):
        block = columns[start : start + step]
        text = pa.concat_arrays([texts[column] for column in block])
        values = numbers.parse(text, decimal)
        stray = np.isnan(values)
        stray[stray.copy()] = ~numbers.is_missing(text.filter(stray))
        shape = len(block), -1
        for column, own, bad in zip(
            block, values.reshape(shape), stray.reshape(shape), strict=True
        ):
            column.values, column.strays = own, np.flatnonzero(bad)


def _try_other_mark(texts: dict[Column, pa.Array], found: Columns, unread_share: float) -> None:
    """Try the other decimal mark where over a share of cells is unread, and keep the better."""
    other = OTHER_MARK[found.decimal]
    before = {
        column: (column.values, column.strays)
        for column, text in texts.items()
        if len(column.strays) > unread_share * len(text)
        and matches(text.take(column.strays[:50]), r".*\d[.,]\d.*").any()
    }
    _parse_into({column: texts[column] for column in before}, other)
    changed = []
    for column, (values, strays) in before.items():
        if len(column.strays) < len(strays) and 2 * len(column.strays) < len(values):
            changed.append(column.name)
        else:
            column.values, column.strays = values, strays
    if changed:
        found.notes.append(f"A decimal {other} was found, and used, in {quote_all(changed)}.")


def _classify(column: Column) -> None:
    present = len(column.values) - np.count_nonzero(np.isnan(column.values))
    if pa.types.is_boolean(column.cells.type):
        column.kind = "yes/no"
    elif not present and not len(column.strays):
        column.kind = "empty"
    elif present < len(column.strays):
        cells = [cell.strip().lower() for cell in column.sample.to_pylist()]
        cells = [cell for cell in cells if cell not in numbers.MISSING]
        dates = sum(_DATE.fullmatch(cell) is not None for cell in cells)
        column.kind = "dates" if 2 * dates > len(cells) else "text"
        if set(cells) <= {*TRUE, *FALSE}:
            names, places = column.categories
            if all(name.lower() in (*TRUE, *FALSE) for name in names):
                truth = np.array([*(name.lower() in TRUE for name in names), np.nan])
                column.kind, column.values, column.strays = "yes/no", truth[places], places[:0]
