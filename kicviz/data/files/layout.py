"""Find the table in a grid of cells: titles above it, its header, and totals below it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Bools, Floats
from kicviz.data.files.choices import Reading
from kicviz.data.files.numbers import MISSING, looks_like_number
from kicviz.data.files.table import TEXT, Table, as_text, to_numpy
from kicviz.data.files.wording import count, quote, quote_all
from kicviz.errors import KicvizError

Row = Sequence[str]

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
    title_rows, header_rows = _detect(rows[skipped:])
    if reading.title_rows is not None:
        header_rows = 1 if title_rows and header_rows else header_rows
        title_rows = next(i for i in range(skipped, len(rows)) if any(rows[i]))
    if reading.header_rows is not None:
        header_rows = reading.header_rows

    notes = []
    first = _filled(rows[title_rows])
    if titles := [_filled(row)[0] for row in rows[:title_rows] if any(row)]:
        notes.append(f"Skipped {count(title_rows, 'row')} above the table: {quote_all(titles, 2)}.")
    if reading.header_rows is None:
        begins = f"The first row ({quote_all(first, 3)})"
        if header_rows == 0:
            notes.append(f"{begins} was taken as data, not as a header. Set header rows to change.")
        elif 2 * sum(map(looks_like_number, first)) >= len(first):
            notes.append(f"{begins} was taken as a header, not as data. Set header rows to change.")
        elif header_rows > 1:
            units = quote_all(_filled(rows[title_rows + 1]), 3)
            notes.append(f"The row below the header ({units}) was taken as units and skipped.")
    names = list(head[title_rows]) if header_rows else []
    if names:
        names[0] = re.sub(r"^#+ +(?!of\b)(?=\S)", "", names[0])  # As numpy.savetxt writes it.
    return Layout(title_rows, header_rows, names, notes)


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def _is_word(cell: str) -> bool:
    return cell.lower() not in MISSING and not looks_like_number(cell)


def _detect(rows: Sequence[Row]) -> tuple[int, int]:
    """The header is the row with the most words over columns that hold numbers further down."""
    width = max(map(len, rows))
    rows = [[*row, *[""] * (width - len(row))] for row in rows]
    used = [i for i, row in enumerate(rows) if any(row)]
    lower = [rows[i] for i in used[len(used) // 2 :]]
    numeric = [
        j
        for j, cells in enumerate(zip(*lower, strict=True))
        if sum(map(looks_like_number, cells)) > sum(map(_is_word, cells))
    ]
    usual = float(np.median([len(_filled(row)) for row in lower]))

    def words(i: int) -> set[str]:
        return {rows[i][j] for j in numeric if _is_word(rows[i][j])}

    def numbers(i: int) -> int:
        return sum(looks_like_number(rows[i][j]) for j in numeric)

    def is_remark(i: int) -> bool:
        cells = _filled(rows[i])
        alone = len(cells) == 1 and (usual > 1 or cells[0].startswith(("#", "`")))
        return (alone and not looks_like_number(cells[0])) or (
            len(cells) == 2 and cells[0].endswith(":")
        )

    def is_data(i: int) -> bool:
        full = 2 * len(_filled(rows[i])) > usual
        return full and not is_remark(i) and 2 * numbers(i) >= max(1, len(words(i)) + numbers(i))

    data = next((i for i in used if is_data(i)), None)
    if data is None:
        return next((i for i in used if not is_remark(i)), used[0]), 1
    # Details such as "Samples, 30" look like data, but an empty row and a header follow them.
    for i in used:
        if data < i <= 20 and not any(rows[i - 1]) and len(words(i)) == len(numeric) > 1:
            data = next((k for k in used if k > i and is_data(k)), data)
            break
    below = [rows[i] for i in used if i > data][:20]
    above = [i for i in used if i < data and words(i)]
    above = [i for i in above if not is_remark(i) or (i == data - 1 and len(numeric) == 1)]
    header = max(above, default=None, key=lambda i: (len(words(i)), any(rows[i + 1]), -i))
    complete = header is not None and 2 * (len(words(header)) + numbers(header)) > len(numeric)
    if not complete and _numbers_are_names(rows[data], below, numeric):
        return data, 1
    if header is None:
        return next(i for i in used if i == data or (numbers(i) and not is_remark(i))), 0
    units = _filled(rows[header + 1])
    has_units = (
        header + 1 < data
        and bool(words(header + 1))
        and not any(re.search(r"\d\d", cell) or looks_like_number(cell) for cell in units)
        and (len(numeric) > 1 or rows[header + 1][numeric[0]][0] in "([")
    )
    return header, 1 + has_units


def _numbers_are_names(row: Row, below: Sequence[Row], numeric: Sequence[int]) -> bool:
    """Whether a first row such as 0, 1, 2 or "country, 1990, 2000" differs from those below."""
    if not below:
        return False

    def values(cells: Row) -> Floats:
        plain = (cells[j] for j in numeric if re.fullmatch(r"-?\d+(\.\d+)?", cells[j]))
        return np.array([float(cell) for cell in plain])

    def is_series(x: Floats) -> bool:
        steps = np.diff(x)
        if len(x) < 2 or not (steps > 0).all():
            return False
        years = (x % 1 == 0).all() and x[0] >= 1800 and x[-1] <= 2100
        return bool(years or (np.allclose(steps, steps[0]) and (len(x) > 2 or x.sum() == 1)))

    own = values(row)
    others = np.concatenate([values(cells) for cells in below])
    like_ratings = len(own) < 5 and len(others) > 0 and np.isin(others, range(11)).all()
    if is_series(own) and not like_ratings:
        return 2 * sum(is_series(values(cells)) for cells in below) < len(below)
    # A word over a column of numbers, dates or codes, beside rising numbers: "date, 1, 5, 10".
    return bool((np.diff(own) > 0).all() and (own % 1 == 0).all()) and any(
        cell.isalpha() and _is_word(cell) and all(re.search(r"\d", other[j]) for other in below)
        for j, cell in enumerate(row)
    )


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
    rows = [_filled([cell.strip() for cell in row]) for row in tail]

    def is_total(row: Row) -> bool:
        """A word such as "average" marks a total only if it is no ordinary value of its column."""
        j = next((j for j, cell in enumerate(row) if cell.strip()), 0)
        marked = _TOTAL.fullmatch(row[j].strip())
        return bool(marked) and to_numpy(pc.equal(columns[j], row[j])).sum() == 1

    def is_footnote(cells: Row) -> bool:
        remark = len(cells) == 1 and re.search(r"^[#*`(]|:|( .*){3}", cells[0])
        return bool(remark) and len(table.cells) > 1 and _is_word(cells[0])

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
