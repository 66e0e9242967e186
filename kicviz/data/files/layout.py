"""Find the table in a grid of cells: titles above it, its header, and totals below it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Bools, Floats
from kicviz.data.files.choices import Reading
from kicviz.data.files.header import Row, detect_header, filled, is_word
from kicviz.data.files.numbers import looks_like_number
from kicviz.data.files.table import TEXT, Table, as_text, matches, to_numpy
from kicviz.data.files.wording import count, quote, quote_all
from kicviz.errors import KicvizError

HEAD_ROWS = 200
JUDGED_COLUMNS = 100  # The first columns are enough to tell a header from data.

_TOTAL = re.compile(
    r"(?i)((grand|sub) ?)?(total[es]?|totaal|sum|summe|somme|gesamt|mean|average|итого|合计|合計)"
    r"( ?:| \(.*\))?"
)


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


def head_length(reading: Reading) -> int:
    """How many rows ``find_layout`` needs to see."""
    return HEAD_ROWS + (reading.title_rows or 0) + (reading.header_rows or 0)


def find_layout(head: Sequence[Row], reading: Reading) -> Layout:
    """Judge the first rows of a grid, where the person has not said."""
    rows = [[cell.strip() for cell in row[:JUDGED_COLUMNS]] for row in head]
    skipped = reading.title_rows or 0
    if not any(map(any, rows[skipped:])):
        raise KicvizError("The file has no rows" + (" below its title rows." if skipped else "."))
    title_rows, header_rows = detect_header(rows[skipped:])
    if reading.title_rows is not None:
        header_rows = 1 if title_rows and header_rows else header_rows
        title_rows = next(i for i in range(skipped, len(rows)) if any(rows[i]))
    if reading.header_rows is not None:
        header_rows = reading.header_rows

    notes = []
    first = filled(rows[title_rows])
    if titles := [filled(row)[0] for row in rows[:title_rows] if any(row)]:
        notes.append(f"Skipped {count(title_rows, 'row')} above the table: {quote_all(titles, 2)}.")
    if reading.header_rows is None:
        begins = f"The first row ({quote_all(first, 3)})"
        if header_rows == 0:
            notes.append(f"{begins} was taken as data, not as a header. Set header rows to change.")
        elif 2 * sum(map(looks_like_number, first)) >= len(first):
            notes.append(f"{begins} was taken as a header, not as data. Set header rows to change.")
        elif header_rows > 1:
            units = quote_all(filled(rows[title_rows + 1]), 3)
            notes.append(f"The row below the header ({units}) was taken as units and skipped.")
    names = list(head[title_rows]) if header_rows else []
    if names:
        names[0] = re.sub(r"^# (?=\S+$)", "", names[0])  # As numpy.savetxt writes it.
    return Layout(title_rows, header_rows, names, notes)


def build_table(
    layout: Layout, cells: list[pa.Array], reading: Reading, stored: dict[int, Floats] | None = None
) -> Table:
    """Make a table of the rows below the header, without its empty rows and nameless margins."""
    names = layout.names + [""] * (len(cells) - len(layout.names))
    empty = np.ones(len(cells[0]), dtype=bool)
    for column in cells:
        if not empty.any():
            break
        empty &= _is_blank(column)
    kept = [j for j, name in enumerate(names[: len(cells)]) if name.strip() or _has_cells(cells[j])]
    rows = np.flatnonzero(~empty)
    if not len(rows):
        raise KicvizError("The file has a header but no rows of data.")
    table = Table(
        [names[j] for j in kept],
        [cells[j].take(rows) if empty.any() else cells[j] for j in kept],
        notes=list(layout.notes),
        lines=rows + layout.start + 1,
        stored_numbers={k: stored[j][rows] for k, j in enumerate(kept) if stored and j in stored},
        assumed={"title_rows": layout.title_rows, "header_rows": layout.header_rows},
    )
    if inner := int(empty[rows[0] : rows[-1]].sum()):
        table.notes.append(f"Skipped {count(inner, 'empty row')}.")
    _find_footer(table, reading)
    _note_subtotals(table)
    return table


def _is_blank(cells: pa.Array) -> Bools:
    if cells.type != TEXT:
        return to_numpy(cells.is_null())
    return to_numpy(pc.binary_length(pc.utf8_trim_whitespace(cells))) == 0


def _has_cells(cells: pa.Array) -> bool:
    return not (_is_blank(cells[:1]).all() and _is_blank(cells).all())


def _find_footer(table: Table, reading: Reading) -> None:
    """Count the last rows that are totals or footnotes."""
    columns = table.cells[:JUDGED_COLUMNS]
    tail = list(zip(*(as_text(cells[-12:]).to_pylist() for cells in columns), strict=True))
    rows = [filled([cell.strip() for cell in row]) for row in tail]

    def is_total(row: Row) -> bool:
        """A word such as "average" marks a total only if it is no ordinary value of its column."""
        j = next((j for j, cell in enumerate(row) if cell.strip()), 0)
        marked = _TOTAL.fullmatch(row[j].strip())
        return bool(marked) and to_numpy(pc.equal(columns[j], row[j])).sum() == 1

    def is_footnote(cells: Row) -> bool:
        remark = len(cells) == 1 and re.search(r"^[#*`(]|:|( .*){3}", cells[0])
        return bool(remark) and len(table.cells) > 1 and is_word(cells[0])

    footer = reading.footer_rows
    if footer is None:
        special = [is_total(row) or is_footnote(own) for row, own in zip(tail, rows, strict=True)]
        footer = special[::-1].index(False) if False in special else 0
    if footer >= len(table):
        raise KicvizError(f"No rows are left above {count(footer, 'footer row')}.")
    table.footer_rows = table.assumed["footer_rows"] = footer
    if footer:
        last = "".join(rows[-min(footer, len(rows))][:1])
        table.notes.append(
            f"Left {count(footer, 'row')} at the end unscored, as totals or notes: {quote(last)}. "
            "Set footer rows to change."
        )


def _note_subtotals(table: Table) -> None:
    first = table.cells[0][: len(table) - table.footer_rows]
    if first.type != TEXT:
        return
    rows = np.flatnonzero(matches(first, "(?i)(sub-? ?)?totals?:?"))
    if len(rows):
        table.notes.append(
            f"Scored like the others, but may be totals: {count(len(rows), 'row')}, first "
            f"{table.place(rows[0])}."
        )
