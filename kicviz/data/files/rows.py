"""Split text into columns of cells, and account for the rows that do not fit."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.csv

from kicviz.data.files import limits
from kicviz.data.files.cells import COMMENT, filled, is_word, kinds
from kicviz.data.files.quotes import (
    double_escaped_marks,
    marks_pair_up,
    mend_quotes,
    split_line,
    split_literally,
)
from kicviz.data.files.spaced import SEPARATOR, Spacing
from kicviz.data.files.table import TEXT, Table
from kicviz.data.files.tally import Tally
from kicviz.data.files.wording import quote
from kicviz.errors import KicvizError

LONGEST_LINE = 16 * limits.MB

_SHORT = "{rows} had too few cells, first on line {first}; the rest count as missing."
_STRAY = "Quotation marks that enclose no cell were read as text in {rows}, first on line {first}."
_TRAILING = "Words after the last column got a column of their own: {rows}, first on line {first}."
_LEFT_OUT = "Words after the last column were left out of {rows}, first on line {first}."
_REMARK = "Remarks among the rows count as missing values: {rows}, first on line {first}."
_DOUBLED = "Several tabs in a row were read as one in {rows}, first on line {first}."
_LONG = "long"


@dataclass
class Splitter:
    """Splits the text below a header, at once or piece by piece.

    Attributes
    ----------
    numeric : the columns that hold numbers in the first rows.
    line : the line of the next row, counted as a spreadsheet does.
    escapes : whether a backslash makes the quotation mark after it part of a cell.
    limited : whether the limit on rows applies.
    margin : whether words after the last column get a further column. None adds it if needed.
    """

    delimiter: str
    width: int
    numeric: list[int]
    line: int
    spacing: Spacing | None = None
    escapes: bool = False
    limited: bool = True
    margin: bool | None = None
    _rest: bytes = b""
    _cut_line: int = 0
    _flaws: list[tuple[int, str, str]] = field(default_factory=list)

    def split(self, data: bytes, start: int = 0, *, last: bool = True) -> pa.RecordBatch:
        """The rows in some whole lines. One that goes on beyond them waits for the next call."""
        ended = data.endswith((b"\n", b"\r"))
        if self.limited and (self.spacing or data.find(b'"', start) < 0):
            limits.check_shape(data.count(b"\n", start), self.width)
        cut = len(data) > start and not ended
        if self.spacing:
            data, start = self.spacing.separate(data[start:]), 0
        elif self.escapes:
            data, start = double_escaped_marks(data[start:]), 0
        if self._rest or (
            data.find(b'"', start) >= 0 and not (last and marks_pair_up(data, start))
        ):
            data, start = self._mend(self._rest + data[start:], last), 0
        trailing: dict[int, str] = {}
        rows = self._parse(data, start, trailing)
        if self.margin or (trailing and self.margin is None):
            words = [trailing.get(row, "") for row in range(len(rows))]
            rows = rows.append_column(str(self.width), pa.array(words, TEXT))
        self.line += len(rows)
        if cut:
            self._cut_line = self.line - 1
        return rows

    def _mend(self, data: bytes, last: bool) -> bytes:
        mended = mend_quotes(data, self.delimiter, self.width, last=last)
        self._rest = mended.rest
        if mended.unclosed is not None:
            raise KicvizError(
                f"Line {self.line + mended.unclosed}: A quotation mark is never closed. "
                "Close or delete it, or check that the file is complete."
            )
        self._flaws += [(self.line + row, _STRAY, "") for row in mended.strays]
        return mended.data

    def _parse(self, data: bytes, start: int, trailing: dict[int, str]) -> pa.RecordBatch:
        names = [str(j) for j in range(self.width)]
        if len(data) <= start:
            return pa.record_batch([pa.array([], TEXT)] * self.width, names=names)
        odd: dict[int, list[str]] = {}

        def set_aside(row: pyarrow.csv.InvalidRow) -> str:
            odd[row.number - 1], words = self._fit(row.text, self.line + row.number - 1)
            if words:
                trailing[row.number - 1] = words
            return "skip"

        batches, rows = [], 0
        # Each block makes an array for every column, so wide tables need large blocks.
        block_size = min(max(LONGEST_LINE, 8000 * self.width), 256 * limits.MB)
        try:
            for batch in pyarrow.csv.open_csv(
                pa.BufferReader(
                    pa.py_buffer(data if data.endswith(b"\n") else data + b"\n")[start:]
                ),
                pyarrow.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=block_size
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=self.delimiter,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=set_aside,
                ),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(names, TEXT), check_utf8=False
                ),
            ):
                batches.append(batch)
                rows += len(batch)
                if self.limited:
                    limits.check_shape(rows + len(odd), self.width)
        except pa.ArrowInvalid:
            raise KicvizError(
                f"A row after line {self.line + rows - 1} is longer than the limit of 16 MB."
            ) from None

        if odd:
            fitted = [pa.array(cells, TEXT) for cells in zip(*odd.values(), strict=True)]
            batches.append(pa.record_batch(fitted, names=names))
        whole = pa.concat_batches(batches) if len(batches) > 1 else batches[0]
        if odd:
            regular = np.delete(np.arange(len(whole)), list(odd))
            whole = whole.take(np.argsort(np.concatenate([regular, list(odd)]), kind="stable"))
        return whole

    def _fit(self, text: str, line: int) -> tuple[list[str], str]:
        """Give a row the table's width, and note how. Also return the words that trail it."""
        width, between = self.width, " " if self.spacing else self.delimiter
        cells = split_line(text, self.delimiter)
        flaw, detail, words = "", "", ""
        if len(cells) != width and '"' in text and "\n" not in text:
            literal = split_literally(text, self.delimiter)
            if len(literal) == width:
                cells, flaw = literal, _STRAY
        if (
            self.delimiter == "\t"
            and cells[-1]
            and len(cells) - cells.count("") == width < len(cells)
        ):
            cells, flaw = filled(cells), _DOUBLED
        if "".join(cells[width:]).strip():
            shape = kinds([cell.strip() for cell in cells])
            own = [shape[j] for j in self.numeric]
            sentence = "n" not in own and "w" in own and text.count(" ") > text.count(between) > 0
            if COMMENT.match(text) or (sentence and not self.spacing):
                cells, flaw = [text.replace(SEPARATOR, " ")], _REMARK
            elif self._only_trails(shape):
                words = between.join(cells[width:]).strip()
                flaw, detail = _LEFT_OUT if self.margin is False else _TRAILING, f": {quote(words)}"
            else:
                flaw, detail = _LONG, self._refusal(cells, line)
                cells = [*cells[: width - 1], between.join(cells[width - 1 :])]
        elif len(cells) < width and "".join(cells).strip():
            remark = len(cells) == 1 and 0 in self.numeric and is_word(cells[0].strip())
            flaw = _REMARK if remark else _SHORT
        if flaw:
            self._flaws.append((line, flaw, detail))
        return (cells + [""] * width)[:width], words

    def _only_trails(self, shape: str) -> bool:
        """Whether a long row's numbers are all in place, and words follow the last of them."""
        in_place = all(shape[j] != "w" for j in self.numeric)
        last = self.width - 1
        ends = last in self.numeric or (self.spacing is not None and shape[last] == "-")
        return in_place and ends and shape[self.width] == "w"

    def _refusal(self, cells: list[str], line: int) -> str:
        between = " " if self.spacing else self.delimiter
        return (
            f"Line {line} has {len(cells)} cells where the table has {self.width}: "
            f"{quote(between.join(cells))}. A cell that holds {between!r} needs quotation marks. "
            "Or set the delimiter, or the title or footer rows that are not part of the table."
        )

    def forget_flaws(self) -> None:
        self._flaws.clear()

    def account(self, table: Table, tally: Tally) -> None:
        """Count the flaws in a table's rows, or refuse them. Those of its footer do not matter."""
        assert table.lines is not None
        end = table.lines[-1 - table.footer_rows]
        own = sorted(flaw for flaw in self._flaws if flaw[0] <= end)
        self._flaws = [flaw for flaw in self._flaws if flaw[0] > end]
        for line, flaw, detail in own:
            if flaw == _LONG:
                raise KicvizError(detail)
            if flaw == _SHORT and line == self._cut_line and _SHORT not in tally:
                raise KicvizError(
                    f"The file looks truncated: it ends in the middle of line {line}. "
                    "Set footer rows to 1 to score the rows before it."
                )
            tally.add(flaw, 1, f"{line}{detail}")
