"""Write a workbook in which numbers are numbers, and text is never a formula or a link."""

import contextlib
import tempfile
from collections.abc import Iterator, Mapping
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from kicviz.arrays import Ints
from kicviz.data.files.arrow import plain
from kicviz.data.files.output.writer import Writer, plain_number, to_floats
from kicviz.data.files.table import TEXT, as_text, matches, to_numpy
from kicviz.data.files.wording import quote
from kicviz.errors import KicvizError

MAX_ROWS = 1_048_575  # Below the header.
MAX_COLUMNS = 16_384
MAX_CHARACTERS = 32_767

_STEP_CELLS = 100_000  # Cells that are Python objects at one time.
_CODE = r"0\d+|\d{16,}"  # Excel drops leading zeros, and keeps 15 digits.
_ADVICE = "Write CSV or Parquet instead."


class _XlsxWriter(Writer):
    def __init__(self, book: xlsxwriter.Workbook, decimal: str) -> None:
        self.sheet = book.add_worksheet("Scores")
        self._number = plain_number(decimal)
        self._rows = 0
        self._codes: set[int] = set()  # Columns with a cell such as 007 are text throughout.
        self._bold = book.add_format({"bold": True, "bottom": 1})
        # By whether a cell is coloured, and whether Excel would show it as 1.23E+11.
        colour, digits = {"bg_color": "#FFD9A0"}, {"num_format": "0"}
        self._styles = {
            (False, False): None,
            (False, True): book.add_format(digits),
            (True, False): book.add_format(colour),
            (True, True): book.add_format(colour | digits),
        }

    def _begin(self, columns: Mapping[str, pa.Array]) -> None:
        if len(columns) > MAX_COLUMNS:
            raise KicvizError(
                f"A sheet holds {MAX_COLUMNS:,} columns, and there are {len(columns):,}. {_ADVICE}"
            )
        self.sheet.freeze_panes(1, 0)
        for j, (name, cells) in enumerate(columns.items()):
            shown = as_text(plain(cells[:200])).to_pylist()
            longest = max(map(len, shown), default=0)
            if pa.types.is_floating(cells.type):
                longest = min(longest, 12)
            self.sheet.set_column(j, j, min(max(len(name), longest, 6) + 2, 50))
            self._write_text(0, j, name, self._bold)

    def _append(self, columns: list[pa.Array], highlight: Ints | None) -> None:
        n = len(columns[0])
        if self._rows + n > MAX_ROWS:
            raise KicvizError(f"A sheet holds {MAX_ROWS:,} rows, and there are more. {_ADVICE}")
        for j, cells in enumerate(columns):
            if cells.type == TEXT and matches(as_text(cells), _CODE).any():
                self._codes.add(j)
        marked = np.full(n, -1) if highlight is None else np.asarray(highlight)
        step = max(20, _STEP_CELLS // len(columns))
        for start in range(0, n, step):
            part = slice(start, start + step)
            values = [self._values(j, cells[part]) for j, cells in enumerate(columns)]
            for row, place in zip(zip(*values, strict=True), marked[part].tolist(), strict=True):
                self._rows += 1
                self._write_row(row, place)

    def _values(self, j: int, cells: pa.Array) -> list[Any]:
        """The cells as floats, truth values and text, with None for a blank."""
        may_be_numbers = cells.type == TEXT or pa.types.is_decimal(cells.type)
        pattern = self._number if cells.type == TEXT else plain_number("point")
        cells = plain(cells)
        if pa.types.is_boolean(cells.type) or (cells.type == TEXT and not may_be_numbers):
            return list(cells.to_pylist())
        text = as_text(cells)
        if pa.types.is_floating(cells.type):
            text = pc.if_else(pc.equal(text, "nan"), pa.scalar("", TEXT), text)
            is_number = np.isfinite(to_numpy(cells))
        else:
            is_number = matches(text, pattern) & (j not in self._codes)
        values = to_numpy(text)
        values[is_number] = to_floats(text.filter(is_number)).to_pylist()
        return list(values)

    def _write_row(self, cells: tuple[Any, ...], marked: int) -> None:
        i, sheet, styles = self._rows, self.sheet, self._styles
        for j, cell in enumerate(cells):
            if type(cell) is float:
                is_long = 1e11 <= abs(cell) < 1e15 and cell.is_integer()
                sheet.write_number(i, j, cell, styles[j == marked, is_long])
            elif type(cell) is bool:
                sheet.write_boolean(i, j, cell, styles[j == marked, False])
            elif cell:
                self._write_text(i, j, cell, styles[j == marked, False])
            elif j == marked:
                sheet.write_blank(i, j, None, styles[True, False])

    def _write_text(self, i: int, j: int, text: str, style: Any) -> None:
        if 2 * len(text) > MAX_CHARACTERS and len(text.encode("utf-16-le")) > 2 * MAX_CHARACTERS:
            raise KicvizError(
                f"A workbook's cell holds {MAX_CHARACTERS:,} characters, and {quote(text)} in "
                f"{f'row {i:,}' if i else 'the header'} has more. {_ADVICE}"
            )
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter may take it for markup.
            self.sheet.write_rich_string(i, j, *text[:2], text[2:], *filter(None, [style]))
        else:
            self.sheet.write_string(i, j, text, style)


@contextlib.contextmanager
def open_xlsx(file: IO[bytes], decimal: str, in_memory: bool) -> Iterator[Writer]:
    with contextlib.ExitStack() as stack:
        options: dict[str, Any] = {"in_memory": in_memory, "use_zip64": True}
        if not in_memory:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="kicviz-"))
            options |= {"constant_memory": True, "tmpdir": folder}
        book = xlsxwriter.Workbook(file, options)
        writer = _XlsxWriter(book, decimal)
        if writer.sheet.row_data_fh:  # Left open if the rows are refused.
            stack.callback(writer.sheet.row_data_fh.close)
        yield writer
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # The OSError, as the other writers raise it.
