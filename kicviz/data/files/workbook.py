"""Excel workbooks."""

import datetime
import io
import re
import zipfile
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kicviz.arrays import Floats
from kicviz.data.files import limits
from kicviz.data.files.choices import Reading
from kicviz.data.files.layout import build_table, find_layout, head_length
from kicviz.data.files.table import TEXT, Table
from kicviz.data.files.wording import quote, quote_all
from kicviz.errors import KicvizError

_FILLED_CELL = re.compile(rb'r="([A-Z]+)(\d+)"[^>/]*>')


def read_workbook(data: bytes, reading: Reading) -> Table:
    """Read the chosen sheet, or else the first visible one that holds a table of numbers."""
    if data.startswith(b"PK"):
        data = _checked(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    names = [sheet.name for sheet in sheets]
    if reading.sheet is not None and reading.sheet not in names:
        raise KicvizError(f"No sheet is named {quote(reading.sheet)}: only {quote_all(names)}.")

    best, name, rows = -1, "", []
    for candidate in names if reading.sheet is None else [reading.sheet]:
        grid = book.get_sheet_by_name(candidate).to_python(skip_empty_area=False)
        merit = sum(any(_is_number(cell) for cell in row) for row in grid[:100]) + bool(grid)
        if merit > best:
            best, name, rows = merit, candidate, grid
        if merit > 10:
            break
    if not rows:
        raise KicvizError(f"The sheet {quote(name)} is empty.")

    head = [[_text(cell) for cell in row] for row in rows[: head_length(reading)]]
    layout = find_layout(head, reading)
    if len(rows) <= layout.start:
        raise KicvizError(f"The sheet {quote(name)} has a header but no rows of data.")
    columns = [from_objects(cells) for cells in zip(*rows[layout.start :], strict=True)]
    stored = {j: numbers for j, (_, numbers) in enumerate(columns) if numbers is not None}
    table = build_table(layout, [cells for cells, _ in columns], reading, stored)
    table.sheets, table.assumed["sheet"] = tuple(names), name
    if len(names) > 1 and reading.sheet is None:
        others = quote_all([other for other in names if other != name])
        table.notes.insert(0, f"Read the sheet {quote(name)}. The workbook also has {others}.")
    return table


def _checked(data: bytes) -> bytes:
    """Refuse sheets that span too many cells, and keep errors such as #DIV/0! as text.

    calamine allocates the whole rectangle round a sheet's cells, and reads an error as a blank.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        has_errors = False
        for name in archive.namelist():
            if name.endswith(".xml") and "sheets/" in name:
                rows = columns = 0
                with archive.open(name) as part:
                    while chunk := part.read(8 * limits.MB):
                        chunk += _rest_of_tag(part)
                        has_errors |= b' t="e"' in chunk
                        if cells := _FILLED_CELL.findall(chunk):
                            rows = max(rows, *map(int, {row for _, row in cells}))
                            columns = max(columns, *map(_place, {letters for letters, _ in cells}))
                        limits.check_sheet(rows, columns)
        if not has_errors:
            return data
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as mended:
            for name in archive.namelist():
                content = archive.read(name)
                is_sheet = "sheets/" in name
                mended.writestr(name, content.replace(b' t="e"', b' t="str"', -is_sheet))
        return copy.getvalue()


def _rest_of_tag(part: Any) -> bytes:
    rest = b""
    while len(rest) < 1000 and not rest.endswith(b">") and (byte := part.read(1)):
        rest += byte
    return rest


def _place(letters: bytes) -> int:
    """A is column 1, and AA is column 27."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _is_number(cell: object) -> bool:
    return type(cell) in (int, float)


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    return "" if cell is None else str(cell)


def from_objects(cells: Sequence[Any]) -> tuple[pa.Array, Floats | None]:
    """A column of Python values, and the numbers among them if it also holds text."""
    types = set(map(type, cells))
    if types == {str}:
        return pa.array(cells, TEXT), None
    if not types & {int, float}:
        return pa.array([_text(cell) for cell in cells], TEXT), None
    if types <= {int, float}:
        numbers = np.array(cells, dtype=np.float64)
    else:
        numbers = np.array([cell if _is_number(cell) else np.nan for cell in cells], dtype=float)
    gaps = np.isnan(numbers)
    if (
        any(cells[i] not in ("", None) for i in np.flatnonzero(gaps).tolist())
        or (abs(numbers) > 1e15).any()
    ):
        return pa.array([_text(cell) for cell in cells], TEXT), numbers
    array = pa.array(numbers, mask=gaps)
    return array if (numbers[~gaps] % 1).any() else array.cast(pa.int64()), None
