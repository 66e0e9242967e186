"""Find the table in a grid of cells: titles above it, its header, and notes below it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Bools, Floats, Ints
from kicviz.data.files.cells import JUDGED_COLUMNS, Row, filled, is_number
from kicviz.data.files.choices import Reading
from kicviz.data.files.footer import count_subtotals, set_footer
from kicviz.data.files.header import detect_header
from kicviz.data.files.header_names import Merged, are_units, find_names
from kicviz.data.files.stacked import note_next_table
from kicviz.data.files.table import TEXT, Table, to_numpy
from kicviz.data.files.tally import Tally
from kicviz.data.files.wording import count, quote_all
from kicviz.errors import KicvizError
from kicviz.notes import Note

HEAD_ROWS = 200
EMPTY_ROWS = "Skipped {empty}."
NO_ROWS = "The file has a header but no rows of data. Set header rows to 0 if it is data."


@dataclass(frozen=True)
class Layout:
    """How many rows stand above the table, how many its header has, and the names in it."""

    title_rows: int
    header_rows: int
    names: list[str]
    notes: list[str]

    @property
    def start(self) -> int:
        return self.title_rows + self.header_rows

    @property
    def assumed(self) -> dict[str, str | int]:
        return {"title_rows": self.title_rows, "header_rows": self.header_rows}

    def name(self, column: int) -> str:
        return self.names[column] if column < len(self.names) else ""


def head_length(reading: Reading) -> int:
    """How many rows ``find_layout`` needs to see."""
    return HEAD_ROWS + (reading.title_rows or 0) + (reading.header_rows or 0)


def find_layout(head: Sequence[Row], reading: Reading, merged: Merged = ()) -> Layout:
    """Judge the first rows of a grid, where the person has not said."""
    rows = [[cell.strip() for cell in row[:JUDGED_COLUMNS]] for row in head]
    skipped = reading.title_rows or 0
    if not any(map(any, rows[skipped:])):
        advice = " below its title rows. Set fewer title rows." if skipped else "."
        raise KicvizError("The file has no rows" + advice)
    shifted = [((r - skipped, a), (s - skipped, b)) for (r, a), (s, b) in merged]
    title_rows, header_rows = detect_header(rows[skipped:], shifted)
    if reading.title_rows is not None:
        first_used = next(i for i in range(skipped, len(rows)) if any(rows[i]))
        header_rows = 1 if skipped + title_rows > first_used and header_rows else header_rows
        title_rows = first_used
    if reading.header_rows is not None:
        header_rows = reading.header_rows

    notes = []
    if titles := [filled(row)[0] for row in rows[:title_rows] if any(row)]:
        notes.append(f"Skipped {count(title_rows, 'row')} above the table: {quote_all(titles, 2)}.")
    header = head[title_rows : title_rows + header_rows]
    names, used = find_names(header, title_rows, merged) if header else ([], 0)
    if reading.header_rows is None:
        notes += _header_notes(rows[title_rows:], header_rows, names, used)
    return Layout(title_rows, header_rows, names, notes)


def _header_notes(rows: Sequence[Row], header_rows: int, names: Row, used: int) -> list[str]:
    first, change = filled(rows[0]), "Set header rows to change."
    begins = f"The first row ({quote_all(first, 3)})"
    notes: list[str] = []
    if header_rows == 0:
        notes.append(Note(f"{begins} was taken as data, not as a header. {change}", "guess"))
    elif used > 1:
        notes.append(f"The names were joined from {used} rows: {quote_all(filled(names), 3)}.")
    elif 2 * sum(map(is_number, first)) >= len(first):
        notes.append(Note(f"{begins} was taken as a header, not as data. {change}", "guess"))
    if rest := [filled(row) for row in rows[used:header_rows] if any(row)]:
        cells = quote_all(rest[0], 3)
        if len(rest) == 1 and are_units(rest[0]):
            what = "a rule" if set("".join(rest[0])) <= set("-=_+:") else "units"
            notes.append(f"The row below the header ({cells}) was taken as {what} and skipped.")
        else:
            rows_below = f"{count(len(rest), 'row')} below the names ({cells})"
            notes.append(Note(f"Skipped {rows_below} as part of the header. {change}", "guess"))
    return notes


def build_table(
    layout: Layout, cells: list[pa.Array], reading: Reading, stored: dict[int, Floats] | None = None
) -> Table:
    """Make a table of the rows below the header, without its empty rows and nameless margins."""
    rows = used_rows(cells)
    if not len(rows):
        raise KicvizError(NO_ROWS)
    kept = [j for j, column in enumerate(cells) if layout.name(j).strip() or has_cells(column)]
    table = Table(
        [layout.name(j) for j in kept],
        [cells[j].take(rows) if len(rows) < len(cells[j]) else cells[j] for j in kept],
        notes=list(layout.notes),
        lines=rows + layout.start + 1,
        stored_numbers={k: stored[j][rows] for k, j in enumerate(kept) if stored and j in stored},
        assumed=layout.assumed,
    )
    set_footer(table, reading)
    tally = Tally()
    last = len(table) - table.footer_rows - 1
    tally.add(EMPTY_ROWS, int(rows[last] - rows[0]) - last)
    count_subtotals(table, tally)
    note_next_table(table, last + 1, tally)
    table.notes += tally.notes()
    return table


def used_rows(cells: list[pa.Array]) -> Ints:
    """The rows that are not empty."""
    empty = np.ones(len(cells[0]), dtype=bool)
    for column in cells:
        if not empty.any():
            break
        empty &= _is_blank(column)
    return np.flatnonzero(~empty)


def has_cells(cells: pa.Array) -> bool:
    return not (_is_blank(cells[:1]).all() and _is_blank(cells).all())


def _is_blank(cells: pa.Array) -> Bools:
    if cells.type != TEXT:
        return to_numpy(cells.is_null())
    return to_numpy(pc.binary_length(pc.utf8_trim_whitespace(cells))) == 0
