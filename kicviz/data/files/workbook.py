"""Workbooks: xlsx, xlsb, xls and ODS."""

import io
import re

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kicviz.data.files import limits
from kicviz.data.files.choices import Reading
from kicviz.data.files.header_names import Merged
from kicviz.data.files.layout import build_table, find_layout, head_length
from kicviz.data.files.objects import cell_text, from_objects, is_number
from kicviz.data.files.ods import survey_ods
from kicviz.data.files.ooxml import checked_package
from kicviz.data.files.table import Table
from kicviz.data.files.wording import quote, quote_all
from kicviz.errors import KicvizError

# In xls, the record that begins a workbook and then the one that describes its encryption.
_FILEPASS = rb"(?s)\x09\x08(?:\x10\0\0.\x05\0.{12}|\x08\0\0.\x05\0.{4})(?:\x86\0\0\0)?\x2f\0"
_SECTOR = 512
_ENCRYPTED = "The workbook is encrypted. Open it with its password, and save a copy without one."


def read_excel(data: bytes, reading: Reading) -> Table:
    def has_stream(name: str) -> bool:
        return f"{name}\0".encode("utf-16-le") in data

    if data.startswith(b"PK"):
        data = checked_package(data)
    elif has_stream("EncryptedPackage") or re.search(_FILEPASS, data):
        raise KicvizError(_ENCRYPTED)
    elif not has_stream("Workbook") and any(map(has_stream, ("WordDocument", "Current User"))):
        raise KicvizError(
            "The file is an Office document, but not a workbook. Save its table as CSV."
        )
    return _read_workbook(data, reading, {})


def read_ods(data: bytes, reading: Reading) -> Table:
    merged = survey_ods(data)
    if merged is None:
        raise KicvizError(_ENCRYPTED)
    return _read_workbook(data, reading, merged)


def _read_workbook(data: bytes, reading: Reading, merged: dict[str, Merged]) -> Table:
    """Read the chosen sheet, or else the first visible one that holds a table of numbers."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except BaseException as error:  # Some versions of calamine panic, which is no Exception.
        failed = type(error).__name__ in ("CalamineError", "PanicException")
        if failed and not data.startswith(b"PK") and len(data) % _SECTOR:
            raise KicvizError("The workbook is truncated: it ends inside a block.") from None
        raise
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    names = [sheet.name for sheet in sheets]
    if not names:
        raise KicvizError("The workbook has no sheet of cells.")
    if reading.sheet is not None and reading.sheet not in names:
        raise KicvizError(f"No sheet is named {quote(reading.sheet)}: only {quote_all(names)}.")

    best, name, rows = -1, "", []
    for candidate in names if reading.sheet is None else [reading.sheet]:
        sheet = book.get_sheet_by_name(candidate)
        limits.check_sheet(*(last + 1 for last in sheet.end or (0, 0)))
        grid = sheet.to_python(skip_empty_area=False)
        merit = sum(any(is_number(cell) for cell in row) for row in grid[:100]) + bool(grid)
        if merit > best:
            best, name, rows = merit, candidate, grid
            merged.setdefault(name, sheet.merged_cell_ranges or [])
        if merit > 10:
            break
    others = [other for other in names if other != name]
    try:
        table = _read_sheet(name, rows, merged[name], reading)
    except KicvizError as error:
        if not others:
            raise
        raise KicvizError(f"{error} Set sheet to read another: {quote_all(others)}.") from None
    table.sheets, table.assumed["sheet"] = tuple(names), name
    if others and reading.sheet is None:
        note = f"Read the sheet {quote(name)}. The workbook also has {quote_all(others)}."
        table.notes.insert(0, note)
    return table


def _read_sheet(name: str, rows: list[list], merged: Merged, reading: Reading) -> Table:
    if not rows:
        raise KicvizError(f"The sheet {quote(name)} is empty.")
    limits.check_shape(0, len(rows[0]))
    head = [[cell_text(cell) for cell in row] for row in rows[: head_length(reading)]]
    layout = find_layout(head, reading, merged)
    if len(rows) <= layout.start:
        raise KicvizError(f"The sheet {quote(name)} has a header but no rows of data.")
    limits.check_shape(len(rows) - layout.start, len(rows[0]))
    columns = [from_objects(cells) for cells in zip(*rows[layout.start :], strict=True)]
    stored = {j: numbers for j, (_, numbers) in enumerate(columns) if numbers is not None}
    return build_table(layout, [cells for cells, _ in columns], reading, stored)
