"""CSV, TSV and other delimited text. Every cell is kept as the text that it was."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from kicviz.data.files import limits
from kicviz.data.files.cells import COMMENT, kinds, likely_data, number_columns
from kicviz.data.files.choices import DELIMITERS, Reading
from kicviz.data.files.layout import Layout, build_table, find_layout, head_length
from kicviz.data.files.quotes import double_escaped_marks, escapes_marks, mend_quotes, split_line
from kicviz.data.files.rows import LONGEST_LINE, Splitter
from kicviz.data.files.sniff import find_delimiter
from kicviz.data.files.spaced import SEPARATOR, Spacing, is_title
from kicviz.data.files.table import Table
from kicviz.data.files.tally import Tally
from kicviz.data.files.wording import count
from kicviz.errors import KicvizError
from kicviz.notes import Note

HEAD_BYTES = 4 * limits.MB
HEAD_LINES = 12  # These are judged even if they are longer than that.

_MOST_COMMENTS = 5000
_JUDGED_CELLS = 20_000
_SUGGESTED = {".csv": "comma", ".tsv": "tab", ".tab": "tab"}


@dataclass(frozen=True)
class Plan:
    """How to read a file: its rows begin at the byte ``offset``."""

    delimiter: str
    layout: Layout
    offset: int
    splitter: Splitter


def read_delimited(data: bytes, reading: Reading) -> Table:
    """Read UTF-8 text."""
    data = plain_line_ends(data.removesuffix(b"\x1a"))  # The end-of-file mark of DOS.
    if data.startswith(b"```"):  # Pasted with its code fence.
        data = re.sub(rb"\A```.*|```\s*\Z", b"", data)
    plan = make_plan(data, reading)
    cells = plan.splitter.split(data, plan.offset).columns
    table = build_table(plan.layout, cells, reading)
    tally = Tally()
    plan.splitter.account(table, tally)
    table.notes += tally.notes()
    table.assumed["delimiter"] = plan.delimiter
    return table


def delimiter_notes(name: str, table: Table, reading: Reading) -> list[str]:
    """Name a detected delimiter that is not the one that the file's name suggests."""
    ending, found = PurePath(name).suffix.lower(), table.assumed.get("delimiter")
    if reading.delimiter or len(table.names) < 2 or found in (None, _SUGGESTED.get(ending, found)):
        return []
    marks = f"{found}s" if found in DELIMITERS else repr(found)
    note = f"The file is named {ending} but was split on {marks}. Set the delimiter to change."
    return [Note(note, "guess")]


def plain_line_ends(data: bytes) -> bytes:
    """Use line feeds in text whose first lines end in carriage returns alone."""
    return data.replace(b"\r", b"\n") if ends_lines_with_return(data) else data


def ends_lines_with_return(data: bytes) -> bool:
    head = data[:HEAD_BYTES]
    return b"\r" in head and len(re.findall(rb"\r(?![\r\n])", head)) > head.count(b"\n")


def make_plan(data: bytes, reading: Reading) -> Plan:
    """Judge the first lines of UTF-8 text."""
    lines = _first_lines(data, head_length(reading))
    below_titles = lines[reading.title_rows or 0 :]
    declared = re.fullmatch(r'"?sep=([ -~\t])"?[\s,;]*', lines[0])
    if reading.delimiter:
        delimiter = DELIMITERS.get(reading.delimiter, reading.delimiter)
    else:
        delimiter = declared[1] if declared else find_delimiter(below_titles)

    spacing = None
    escapes = delimiter != " " and escapes_marks(below_titles, delimiter)
    if escapes:
        lines = [double_escaped_marks(line.encode()).decode() for line in lines]
    if delimiter == " ":
        limits.check_shape(0, len(lines[-1].split()))
        spacing = Spacing(below_titles)
        head, ends = spacing.head(lines), list(range(1, len(lines) + 1))
    else:
        head, ends = _split(lines, delimiter)
    if declared:
        head[0] = []
    limits.check_shape(0, max(map(len, head)))
    layout = find_layout(head, reading)
    if not spacing and (other := _with_header_split_otherwise(head, layout)):
        layout = find_layout(other, reading)

    body = [row for row in head[layout.start :] if "".join(row).strip()]
    body = body[: max(HEAD_LINES, _JUDGED_CELLS // max(map(len, body), default=1))]
    shapes = [kinds([cell.strip() for cell in row]) for row in body]
    data_rows = likely_data(shapes)
    usual = spacing.width if spacing else _usual_length([body[i] for i in data_rows])
    if not spacing and {len(row) for row in body[:HEAD_LINES]} == {len(layout.names)}:
        usual = len(layout.names)
    width = _fit_header(layout, [row for row in body if len(row) >= usual], usual, delimiter)
    numeric = [j for j in number_columns([shapes[i] for i in data_rows]) if j < width]

    skipped = ends[min(layout.start, len(ends)) - 1] if layout.start else 0
    offset = sum(len(line.encode()) for line in lines[:skipped])
    between = SEPARATOR if spacing else delimiter
    names = {character: name for name, character in DELIMITERS.items()}
    splitter = Splitter(between, width, numeric, layout.start + 1, spacing, escapes)
    return Plan(names.get(delimiter, delimiter), layout, offset, splitter)


def _with_header_split_otherwise(head: list[list[str]], layout: Layout) -> list[list[str]] | None:
    """The rows, if the one above the data has a name for each column under another delimiter."""
    i = layout.start - 1
    if not (0 <= i < len(head) - 1 and len(head[i]) == 1 < len(head[i + 1])):
        return None
    if layout.header_rows > 1 or (layout.header_rows and len(layout.names) > 1):
        return None
    line = head[i][0].strip()
    line = line[marker.end() :].strip() if (marker := COMMENT.match(line)) else line
    for between in (r"\s*[\t;|,]\s*", r"\s{2,}", r"\s+"):
        names = re.split(between, line)
        named = set(kinds(names)) == {"w"} and ":" not in line and not is_title(line)
        if named and len(names) == len(head[i + 1]):
            return [*head[:i], names, *head[i + 1 :]]
    return None


def _usual_length(rows: Sequence[Sequence[str]]) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0] if rows else 1


def _fit_header(layout: Layout, body: list[list[str]], usual: int, delimiter: str) -> int:
    """Line the names up with the rows, and return the table's width."""
    names = layout.names
    if 0 < len(names) < usual and any("".join(row[len(names) : usual]).strip() for row in body):
        layout.notes.append(f"The header has {count(len(names), 'name')} for {usual:,} columns.")
        if usual == len(names) + 1 and len({row[0] for row in body}) == len(body):
            names.insert(0, "")
            layout.notes[-1] += " The first was taken as row names, as R saves them."
        else:
            layout.notes[-1] += f" Cells that hold {delimiter!r} need quotation marks."
    return max(usual, len(names))


def _first_lines(data: bytes, most: int) -> list[str]:
    """The first ``most`` lines, not counting comments."""
    lines: list[str] = []
    size = comments = 0
    stream = io.BytesIO(data)
    while len(lines) < most + comments and (size < HEAD_BYTES or len(lines) < HEAD_LINES):
        line = stream.readline(LONGEST_LINE)
        if len(line) == LONGEST_LINE:
            raise KicvizError(f"Line {len(lines) + 1} is longer than the limit of 16 MB.")
        if not line:
            break
        lines.append(line.decode())
        size += len(line)
        comments += comments < _MOST_COMMENTS and COMMENT.match(lines[-1]) is not None
    return lines or [""]


def _split(lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The rows in some lines, and the number of the line on which each ends."""
    text = "".join(lines)
    if text.count('"') and any(line.count('"') % 2 for line in lines):
        whole = [split_line(line, delimiter) for line in lines if line.count('"') % 2 == 0]
        width = _usual_length([row for row in whole if len(row) > 1] if whole else [])
        data = text.encode()
        mended = mend_quotes(data, delimiter, width)
        if mended.unclosed is None or mended.strays:
            mended_lines = [line.decode() for line in io.BytesIO(mended.data)]
            lines = mended_lines + lines[len(mended_lines) :]
    reader = csv.reader(
        (line.replace("\r", "") for line in lines), delimiter=delimiter, skipinitialspace=True
    )
    rows, ends = [], []
    try:
        for row in reader:
            rows.append(row)
            ends.append(reader.line_num)
    except csv.Error:  # A huge cell. The rows before it are enough to judge by.
        if not rows:
            raise KicvizError(
                "The first row has a cell of over 128 kB: it is not a table."
            ) from None
    return rows, ends
