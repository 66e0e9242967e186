"""Read a file of any length as successive tables, in memory that does not grow with it."""

import gzip
import itertools
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from kicviz.data.files import limits
from kicviz.data.files.arrow import from_arrow
from kicviz.data.files.choices import Reading
from kicviz.data.files.delimited import (
    HEAD_BYTES,
    HEAD_LINES,
    Plan,
    delimiter_notes,
    ends_lines_with_return,
    make_plan,
)
from kicviz.data.files.encodings import Decoding, find_decoding, is_text
from kicviz.data.files.footer import TAIL_ROWS, count_subtotals, set_footer
from kicviz.data.files.formats import read_table
from kicviz.data.files.layout import EMPTY_ROWS, NO_ROWS, has_cells, used_rows
from kicviz.data.files.load import read_bytes
from kicviz.data.files.rows import LONGEST_LINE
from kicviz.data.files.signatures import is_delimited
from kicviz.data.files.stacked import note_next_table
from kicviz.data.files.table import Table
from kicviz.data.files.tally import Tally
from kicviz.data.files.wording import quote_all
from kicviz.errors import KicvizError

_PIECE = 4 * limits.MB
_MOST_CELLS = 5_000_000  # A wide table's batches have fewer rows.


def read_batches(path: Path, reading: Reading, rows: int = 50_000) -> Iterator[Table]:
    """Yield the rows of a file, at most ``rows`` at a time, with each note given once.

    The last batch of text also holds the footer. Formats other than delimited text and Parquet,
    and pipes, are read whole, within the usual limits.
    """
    if rows < 1:
        raise KicvizError(f"A batch needs one row or more, not {rows}.")
    try:
        batches = _batches(path, reading, rows) if path.is_file() else None
        if batches is None:
            yield read_table(path.name, read_bytes(path), reading)
            return
        for table in batches:
            if reading.sheet is not None and not table.rows_before:
                table.notes.append("The choice of sheet does not apply: this file has none.")
            yield table
    except (EOFError, zlib.error, pa.ArrowException, OSError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise KicvizError(f"Cannot read {str(path)!r}: {error.strerror}.") from None
        cause = " ".join(str(error).split())[:120].rstrip(".")
        raise KicvizError(f"The file cannot be read to its end ({cause}).") from None


def _batches(path: Path, reading: Reading, rows: int) -> Iterator[Table] | None:
    head = next(_pieces(path), b"")
    if head.startswith(b"PAR1") and not is_text(head[:64]) and not _is_gzipped(path):
        return _parquet_batches(path, rows)
    if not head.strip() or not is_delimited(head) or head.startswith(b"```"):
        return None
    return _text_batches(path, reading, rows)


def _parquet_batches(path: Path, rows: int) -> Iterator[Table]:
    with pyarrow.parquet.ParquetFile(path, buffer_size=2**16, pre_buffer=False) as file:
        total, columns = file.metadata.num_rows, file.metadata.num_columns
        limits.check_shape(0, columns)
        if not total:
            raise KicvizError("The file has no rows of data.")
        names: list[str] = []
        said: set[str] = set()
        done = 0
        for batch in file.iter_batches(_batch_rows(rows, columns), use_threads=False):
            table = from_arrow(batch, done, total)
            names = names or table.names
            if table.names != names:
                changed = quote_all(sorted(set(names) ^ set(table.names)), 2)
                raise KicvizError(
                    f"A column of lists changes its length after row {done:,} ({changed}), so the "
                    "file cannot be read in batches."
                )
            table.rows_before, done = done, done + len(table)
            table.notes = [note for note in table.notes if note not in said]
            said.update(table.notes)
            yield table


def _batch_rows(rows: int, columns: int) -> int:
    return min(rows, max(1, _MOST_CELLS // max(1, columns)))


def _is_gzipped(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def _pieces(path: Path) -> Iterator[bytes]:
    with gzip.open(path) if _is_gzipped(path) else path.open("rb") as file:
        while piece := file.read(_PIECE):
            yield piece


def _whole_lines(path: Path, decoding: Decoding) -> Iterator[bytes]:
    """UTF-8 in pieces that end with a line, but for the last. The first is enough to judge by."""
    text, begun, returns = b"", False, None
    for piece in decoding.stream(_pieces(path)):
        text += piece
        if not begun and len(text) < HEAD_BYTES:
            continue
        returns = ends_lines_with_return(text) if returns is None else returns
        if returns:
            text = text.replace(b"\r", b"\n")
        end = text.rfind(b"\n") + 1
        if len(text) - end > LONGEST_LINE:
            raise KicvizError("A line is longer than the limit of 16 MB.")
        if end and (begun or (end >= HEAD_BYTES and text.count(b"\n") >= HEAD_LINES)):
            yield text[:end]
            text, begun = text[end:], True
    if ends_lines_with_return(text) if returns is None else returns:
        text = text.replace(b"\r", b"\n")
    yield text.removesuffix(b"\x1a")


def _open(
    path: Path, reading: Reading, decoding: Decoding
) -> tuple[Plan, Iterator[pa.RecordBatch]]:
    """How the file is laid out, and all the rows below its header."""
    pieces = _whole_lines(path, decoding)
    head = next(pieces)
    plan = make_plan(head, reading)
    plan.splitter.limited = False

    def blocks(first: bytes) -> Iterator[pa.RecordBatch]:
        for piece, following in itertools.pairwise(itertools.chain([first], pieces, [None])):
            assert piece is not None
            yield plan.splitter.split(piece, last=following is None)

    return plan, blocks(head[plan.offset :])


def _kept_columns(plan: Plan, blocks: Iterator[pa.RecordBatch]) -> list[int]:
    """The columns with a name or a cell. A nameless one may have to be followed to the end.

    The margin for trailing words is followed so only between spaces, where such words are usual.
    """
    margin = plan.splitter.width
    every = range(margin + 1)
    unseen = [j for j in every if not plan.layout.name(j).strip()]
    for block in blocks:
        unseen = [j for j in unseen if j >= block.num_columns or not has_cells(block.column(j))]
        plan.splitter.forget_flaws()
        if not unseen or (unseen == [margin] and not plan.splitter.spacing):
            break
    return sorted(set(every) - set(unseen))


def _text_batches(path: Path, reading: Reading, rows: int) -> Iterator[Table]:
    decoding = find_decoding(_pieces(path), reading.encoding)
    kept = _kept_columns(*_open(path, reading, decoding))
    plan, blocks = _open(path, reading, decoding)
    plan.splitter.margin = plan.splitter.width in kept
    rows = _batch_rows(rows, len(kept))
    reserve = max(TAIL_ROWS, (reading.footer_rows or 0) + 1)
    names = [plan.layout.name(j) for j in kept]
    tally = Tally()

    held: list[pa.RecordBatch] = []
    lines = np.empty(0, dtype=np.intp)
    done = previous_line = 0

    def take(size: int, footer: Table | None = None) -> Table:
        """Make a table of the first rows that are held."""
        nonlocal held, lines, done, previous_line
        cells = pa.concat_batches(held) if len(held) > 1 else held[0]
        table = Table(names, cells[:size].columns, lines=lines[:size], rows_before=done)
        table.assumed = plan.layout.assumed | {
            "delimiter": plan.delimiter,
            "encoding": decoding.encoding,
        }
        if done:
            table.notes.clear()
        else:
            named = delimiter_notes(re.sub(r"(?i)\.gz$", "", path.name), table, reading)
            table.notes[:0] = [*named, *decoding.notes, *plan.layout.notes]
        if footer is not None:
            table.footer_rows = table.assumed["footer_rows"] = footer.footer_rows
            table.notes += footer.notes
        scored = size - table.footer_rows
        last_line = int(lines[scored - 1])
        tally.add(EMPTY_ROWS, last_line - (previous_line or int(lines[0]) - 1) - scored)
        count_subtotals(table, tally)
        ahead = Table(names, cells.columns, lines=lines, rows_before=done)
        note_next_table(ahead, scored + (footer is None), tally)
        plan.splitter.account(table, tally)
        held, lines, done, previous_line = [cells[size:]], lines[size:], done + size, last_line
        return table

    for block in blocks:
        used = used_rows(block.columns)
        lines = np.concatenate([lines, used + plan.splitter.line - len(block)])
        held.append((block.take(used) if len(used) < len(block) else block).select(kept))
        while len(lines) >= rows + reserve:
            yield take(rows)
    if not len(lines):
        raise KicvizError(NO_ROWS)
    tail = Table(names, pa.concat_batches(held).columns, lines=lines)
    tail.notes.clear()
    set_footer(tail, reading)
    while len(lines) - tail.footer_rows > rows:
        yield take(rows)
    last = take(len(lines), tail)
    last.notes += tally.notes()
    yield last
