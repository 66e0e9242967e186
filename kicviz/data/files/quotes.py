"""Tell the quotation marks that enclose a cell from stray ones, such as ditto and inch marks."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from kicviz.data.files import limits
from kicviz.data.files.cells import JUDGED_COLUMNS, kinds

LONGEST_CELL = 8 * limits.MB

_CELL = re.compile(rb'"(?:[^"]++|"")*+"')
_OTHER_BYTES = bytes(set(range(256)) - set(b'"\n'))
_JUDGED_LINES = 20


@dataclass
class Mended:
    """Whole rows in which every mark that opens a cell also closes it.

    Attributes
    ----------
    rest : the text that follows them, and needs more text to be judged.
    strays : the rows, from 0, whose marks were made part of the text.
    unclosed : the row after the last, if a mark in it is never closed.
    """

    data: bytes
    rest: bytes = b""
    strays: list[int] = field(default_factory=list)
    unclosed: int | None = None


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one row."""
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:  # A huge cell.
            pass
    return [cell.lstrip(" ") for cell in line.rstrip("\r\n").split(delimiter)]


def split_literally(line: str, delimiter: str) -> list[str]:
    """The cells of a line in which a lone mark, or one that is not closed, is text."""
    mark = re.escape(delimiter)
    cell = rf'(?:"(?!{mark})((?:[^"]|"")*+)"|([^{mark}]*)){mark}'
    found = re.findall(cell, line.rstrip("\r\n") + delimiter)
    return [plain or quoted.replace('""', '"') for quoted, plain in found]


def escapes_marks(lines: Sequence[str], delimiter: str) -> bool:
    """Whether the quoted cells in some lines are only well formed if backslashes escape."""

    def is_well_formed(escape: str | None) -> bool:
        try:
            return bool(
                list(csv.reader(lines, delimiter=delimiter, escapechar=escape, strict=True))
            )
        except (csv.Error, ValueError):
            return False

    escaped = any('\\"' in line for line in lines)
    return escaped and not is_well_formed(None) and is_well_formed("\\")


def double_escaped_marks(data: bytes) -> bytes:
    """Write the marks that a backslash escapes as CSV does. The length stays the same."""
    return b"\\\\".join(part.replace(b'\\"', b'""') for part in data.split(b"\\\\"))


def enclose(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"'


def mend_quotes(data: bytes, delimiter: str, width: int, *, last: bool = True) -> Mended:
    """Rewrite the lines on which a stray mark would swallow the rows that follow.

    ``data`` ends at the end of a line, and ``last`` says that no more follows.
    """
    inside = b"[^" + re.escape(delimiter.encode()) + rb"\r\n]"
    within_lines = re.compile(rb'(?:[^"]++|(?<=%b)"|"(?:[^"\n]++|"")*+")*+' % inside)
    mended, parts = Mended(b""), []
    copied = place = begin = row = 0  # The row numbered ``row`` starts at ``begin``.
    end = len(data)
    while (mark := within_lines.match(data, place).end()) < end:  # type: ignore[union-attr]
        if breaks := data.count(b"\n", place, mark):
            row, begin = row + breaks, data.rindex(b"\n", place, mark) + 1
        cell = _CELL.match(data, mark, mark + LONGEST_CELL)
        if not cell and not last and end - mark < LONGEST_CELL:
            end, mended.rest = begin, data[begin:]
            break
        line_end = _line_end(data, mark)
        on_first_line = data.find(b"\n", begin, mark) < 0
        if on_first_line and _is_stray(data, begin, cell, delimiter, width):
            cells = split_literally(data[begin:line_end].decode(), delimiter)
            parts += [data[copied:begin], delimiter.join(map(enclose, cells)).encode()]
            mended.strays.append(row)
            copied = place = line_end
        elif cell:
            place = cell.end()
        else:
            end, mended.unclosed = begin, row
            break
    mended.data = b"".join([*parts, data[copied:end]])
    return mended


def marks_pair_up(data: bytes, start: int) -> bool:
    """Whether every line from ``start`` on has an even number of marks. This is quick."""
    return b'"' not in data[start:].translate(None, _OTHER_BYTES).replace(b'""', b"")


def _line_end(data: bytes, place: int) -> int:
    found = data.find(b"\n", place)
    return len(data) if found < 0 else found


def _is_stray(
    data: bytes, begin: int, cell: re.Match[bytes] | None, delimiter: str, width: int
) -> bool:
    """Whether the lines that a cell would span are rather rows of the table."""
    if data.startswith(b"#", begin) and not cell:
        return True
    end = _line_end(data, cell.end() if cell else begin)
    if not cell and end == len(data):  # The file may have been cut inside the cell.
        return False
    closed = cell and data[cell.end() : cell.end() + 1] in (delimiter.encode(), b"\r", b"\n", b"")
    lines = data[begin:end].split(b"\n", _JUDGED_LINES)[:_JUDGED_LINES]
    fitting = [line for line in lines if line.count(delimiter.encode()) >= width - 1]
    if 3 * len(fitting) < 2 * len(lines):
        # A title may open a mark that the first quoted cell below it seems to close.
        reopened = cell and data[cell.end() - 2] in delimiter.encode() + b"\n"
        return not closed and bool(reopened or (not cell and not fitting))
    rows = [split_literally(line.decode(), delimiter) for line in fitting]
    rows = [row for row in rows if len(row) == width]
    if 3 * len(rows) < 2 * len(lines):
        return False
    if not closed:
        return True
    if '"' in rows[0] and '"' in rows[-1]:
        return True
    first, *others = (kinds(row[:JUDGED_COLUMNS]) for row in rows)
    return "n" in first and 2 * others.count(first) > len(others)
