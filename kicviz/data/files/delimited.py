"""CSV, TSV and other delimited text. Every cell is kept as the text that it was."""

import csv
import io
import itertools
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.csv

from kicviz.data.files import limits
from kicviz.data.files.choices import DELIMITERS, Reading
from kicviz.data.files.layout import JUDGED_COLUMNS, Layout, build_table, find_layout, head_length
from kicviz.data.files.numbers import looks_like_number
from kicviz.data.files.table import TEXT, Table
from kicviz.data.files.wording import count, quote
from kicviz.errors import KicvizError

_HEAD_BYTES = 4 * limits.MB
_LONGEST_LINE = 16 * limits.MB
_UNCLOSED = "A quotation mark is never closed: the file is truncated, or has a stray one."


def read_delimited(data: bytes, reading: Reading) -> Table:
    """Read UTF-8 text."""
    data = data.removesuffix(b"\x1a")  # The end-of-file mark of DOS.
    if b"\n" not in data[:_LONGEST_LINE]:
        data = data.replace(b"\r", b"\n")
    if data.startswith(b"```"):  # Pasted with its code fence.
        data = re.sub(rb"\A```.*|```\s*\Z", b"", data)
    lines = _first_lines(data, head_length(reading))
    declared = re.fullmatch(r'"?sep=([ -~\t])"?\s*', lines[0])
    if reading.delimiter:
        delimiter = DELIMITERS.get(reading.delimiter, reading.delimiter)
    else:
        delimiter = declared[1] if declared else _sniff(lines[reading.title_rows or 0 :])
    if delimiter == " ":
        limits.check_shape(data.count(b"\n") - len(lines), 1)
        data = _single_spaces(data)
        lines = _first_lines(data, head_length(reading))

    head, ends = _split(lines, delimiter)
    if declared:
        head[0] = []
    limits.check_shape(0, max(map(len, head)))
    layout = find_layout(head, reading)
    width = _fit_header(layout, head[layout.start :], delimiter)

    skipped = ends[min(layout.start, len(ends)) - 1] if layout.start else 0
    offset = sum(len(line.encode()) for line in lines[:skipped])
    if b'"' not in data:
        limits.check_shape(data.count(b"\n", offset), width)
    cells, short = read_rows(data, offset, delimiter, width, layout.start)
    table = build_table(layout, cells, reading)
    _check_ending(data, table, short)
    names = {character: name for name, character in DELIMITERS.items()}
    table.assumed["delimiter"] = names.get(delimiter, delimiter)
    return table


def _fit_header(layout: Layout, body: list[list[str]], delimiter: str) -> int:
    """Line the names up with the rows, and return the table's width."""
    names, body = layout.names, [row for row in body if "".join(row).strip()]
    usual = Counter(map(len, body)).most_common(1)[0][0] if body else 1
    if delimiter == " " and names[:1] == ["#"] and len(names) > usual:
        del names[0]  # numpy.savetxt writes the header as a comment.
    if 0 < len(names) < usual and any("".join(row[len(names) :]).strip() for row in body):
        layout.notes.append(f"The header has {count(len(names), 'name')} for {usual:,} columns.")
        if usual == len(names) + 1 and len({row[0] for row in body}) == len(body):
            names.insert(0, "")
            layout.notes[-1] += " The first was taken as row names, as R saves them."
        else:
            layout.notes[-1] += f" Cells that hold {delimiter!r} need quotation marks."
    return max(usual, len(names))


def _first_lines(data: bytes, most: int) -> list[str]:
    lines: list[str] = []
    size = 0
    stream = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    while len(lines) < most and (size < _HEAD_BYTES or len(lines) < 12):
        line = stream.readline(_LONGEST_LINE)
        if len(line) == _LONGEST_LINE:
            raise KicvizError(f"Line {len(lines) + 1} is longer than the limit of 16 MB.")
        if not line:
            break
        lines.append(line)
        size += len(line)
    return lines or [""]


def _split(lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The rows in some lines, and the number of the line on which each ends."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows, ends = [], []
    try:
        for row in reader:
            rows.append(row)
            ends.append(reader.line_num)
    except csv.Error:  # A huge cell. The rows before it are enough to judge by.
        if not rows:
            raise KicvizError("The first row has a cell of over 128 kB: it is no table.") from None
    return rows, ends


def _sniff(lines: list[str]) -> str:
    """The delimiter that gives rows of one length, with the most text in cells that are numbers."""
    lines = [_shortened(line) for line in lines if line.strip() and not line.startswith("#")]
    if len(lines) > 1 and not re.search(r"[,;\t|]", lines[0]):
        alone = [looks_like_number(line) and "\t" not in line for line in lines[1:]]
        spaced = " " in lines[0].strip() and all(" " in line.strip() for line in lines[1:])
        if 10 * sum(alone) >= 9 * len(alone) and not spaced:
            return ";"  # One column, whose commas are part of its numbers.

    def merit(delimiter: str) -> float:
        rows = [row[:JUDGED_COLUMNS] for row in _split(lines[-60:], delimiter)[0]]
        split = [row for row in rows if len(row) > 1]
        if 3 * len(split) <= len(rows):
            return 0.0
        alike = Counter(map(len, split)).most_common(1)[0][1]
        cells = list(itertools.chain(*rows))
        numeric = sum(len(cell) for cell in cells if looks_like_number(cell))
        merit = (len(split) + alike) / len(rows) * (0.05 + numeric / (1 + sum(map(len, cells))))
        return merit * {" ": 0.5, ",": 0.9}.get(delimiter, 1.0)  # These also occur inside cells.

    best = max(DELIMITERS.values(), key=merit)
    return best if merit(best) else ","


def _shortened(line: str) -> str:
    start = line[:20_000]
    return line if start == line else start + '"' * (start.count('"') % 2)


def _single_spaces(data: bytes) -> bytes:
    """Make one space of each run that lines columns up."""
    if b'"' in data:
        return b"\n".join(
            b" ".join(re.findall(rb'(?:"[^"]*")+|\S+', line)) for line in data.splitlines()
        )
    return b"\n".join(b" ".join(line.split()) for line in data.splitlines()) + b"\n"


def read_rows(
    data: bytes, offset: int, delimiter: str, width: int, above: int, quotes: str = '"'
) -> tuple[list[pa.Array], list[int]]:
    """Split ``data[offset:]``, which has ``above`` rows before it, into ``width`` columns.

    Rows with too few cells are padded, and their line numbers returned.
    """
    if not re.compile(rb"\S").search(data, offset):
        raise KicvizError("The file has a header but no rows of data.")
    escape = "\\" if quotes == "'" else None
    odd: dict[int, list[str]] = {}
    short: list[int] = []
    refusals: list[str] = []

    def mend(row: pyarrow.csv.InvalidRow) -> str:
        line = above + row.number
        if row.text.count(quotes) % 2 and row.text.count("\n") > 1:
            refusals.append(f"Line {line}: {_UNCLOSED}")
            return "error"
        style = {"delimiter": delimiter, "quotechar": quotes, "escapechar": escape}
        cells = next(csv.reader([row.text], skipinitialspace=True, **style), [])  # type: ignore[arg-type]
        if "".join(cells[width:]).strip():
            refusals.append(
                f"Line {line} has {len(cells)} cells where the table has {width}: "
                f"{quote(row.text)}. A cell that holds {delimiter!r} needs quotation marks."
            )
            return "error"
        if len(cells) < width and "".join(cells).strip():
            short.append(line)
        odd[row.number - 1] = (cells + [""] * width)[:width]
        return "skip"

    names = [str(j) for j in range(width)]
    batches, rows = [], 0
    # Each block makes an array for every column, so wide tables need large blocks.
    block_size = min(max(_LONGEST_LINE, 8000 * width), 256 * limits.MB)
    try:
        for batch in pyarrow.csv.open_csv(
            pa.BufferReader(pa.py_buffer(data if data.endswith(b"\n") else data + b"\n")[offset:]),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=block_size),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter,
                quote_char=quotes,
                escape_char=escape or False,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=mend,
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT), check_utf8=False),
        ):
            batches.append(batch)
            rows += len(batch)
            limits.check_shape(rows + len(odd), width)
    except pa.ArrowInvalid:
        raise KicvizError(refusals[0] if refusals else _UNCLOSED) from None

    if odd:
        mended = [pa.array(cells, TEXT) for cells in zip(*odd.values(), strict=True)]
        batches.append(pa.record_batch(mended, names=names))
    whole = pa.concat_batches(batches) if len(batches) > 1 else batches[0]
    if odd:
        regular = np.delete(np.arange(len(whole)), list(odd))
        whole = whole.take(np.argsort(np.concatenate([regular, list(odd)]), kind="stable"))
    swallowed = whole.column(width - 1)[-1].as_py().endswith("\n")
    if swallowed and not data[-1000:].rstrip().endswith(quotes.encode()):
        raise KicvizError(f"Line {above + len(whole)}: {_UNCLOSED}")
    return whole.columns, short


def _check_ending(data: bytes, table: Table, short: list[int]) -> None:
    """Refuse a file that stops inside a row, and report other short rows."""
    assert table.lines is not None
    short = [line for line in short if line <= table.lines[-1 - table.footer_rows]]
    if short == [table.lines[-1]] and not data.endswith((b"\n", b"\r")):
        raise KicvizError(
            f"The file looks truncated: it ends in the middle of line {short[0]}. "
            "Set footer rows to 1 to score the rows before it."
        )
    if short:
        table.notes.append(
            f"{count(len(short), 'row')} had too few cells, first on line {short[0]}; the rest "
            "count as missing." + (" The file may be truncated." * (short == [table.lines[-1]]))
        )
