"""Write cells as CSV that a spreadsheet shows and never runs."""

import codecs
import contextlib
import shutil
from collections.abc import Iterator, Mapping
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Bools, Ints
from kicviz.data.files.arrow import plain
from kicviz.data.files.limits import MB
from kicviz.data.files.output.writer import Writer, scratch_file
from kicviz.data.files.table import BLOCK_CELLS, TEXT, as_text, matches, to_numpy

_FORMULA = r"^(?:[\t\r]|[\s\x00]*[-+=@＝＋－＠])"
# A signed number, however it is decorated, or dashes that stand for a missing value.
_HARMLESS = r" *(?:-+|[-+][ \p{Sc}]*[.,]?\d[\d.,'’\p{Zs}]*(?:[eE][-+]?\d+)?[ %\p{Sc}]*) *"


class CsvWriter(Writer):
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.is_ascii = True

    def _begin(self, columns: Mapping[str, pa.Array]) -> None:
        self._write_cells(pa.array(list(columns), TEXT), len(columns))

    def _append(self, columns: list[pa.Array], highlight: Ints | None) -> None:
        step = max(200, BLOCK_CELLS // len(columns))
        for start in range(0, len(columns[0]), step):
            cells = [_as_written(column[start : start + step]) for column in columns]
            self._write_cells(pa.concat_arrays(cells), len(columns))

    def _write_cells(self, cells: pa.Array, width: int) -> None:
        text, guarded = _lines(cells, width)
        self.guarded += guarded
        self.is_ascii = self.is_ascii and np.frombuffer(text, np.uint8).max(initial=0) < 128
        self._file.write(text)
        self._file.write(b"\n")


@contextlib.contextmanager
def open_csv(file: IO[bytes], mark: bool, in_memory: bool) -> Iterator[Writer]:
    """Whether Excel needs a byte-order mark is known only once the last cell has been seen."""
    if not mark:
        yield CsvWriter(file)
    elif file.seekable() and file.readable():
        start, writer = file.tell(), CsvWriter(file)
        yield writer
        if not writer.is_ascii:
            _insert(file, start, codecs.BOM_UTF8)
    else:
        with scratch_file(in_memory) as held:
            writer = CsvWriter(held)
            yield writer
            file.write(b"" if writer.is_ascii else codecs.BOM_UTF8)
            held.seek(0)
            shutil.copyfileobj(held, file, MB)


def _insert(file: IO[bytes], place: int, carried: bytes) -> None:
    """Put some bytes into a file, and move the rest along."""
    while carried:
        file.seek(place)
        displaced = file.read(max(MB, len(carried)))
        file.seek(place)
        block = carried + displaced
        size = len(displaced) or len(carried)
        file.write(block[:size])
        place, carried = place + size, block[size:]


def _as_written(cells: pa.Array) -> pa.Array:
    return as_text(cells if cells.type == TEXT else plain(cells))


def _lines(cells: pa.Array, width: int) -> tuple[pa.Buffer, int]:
    """Join cells that are given column after column, and count those that got an apostrophe."""
    guarded = 0
    if _holds_any(cells, "-+=@\t\r＝＋－＠"):
        formula = to_numpy(pc.match_substring_regex(cells, _FORMULA))
        formula[formula.copy()] = ~matches(cells.filter(formula), _HARMLESS)
        cells, guarded = _wrap(cells, formula, "'", ""), int(formula.sum())
    # Spreadsheets in some countries also split at semicolons and tabs.
    if _holds_any(cells, '",;\t\r\n'):
        splits = to_numpy(pc.match_substring_regex(cells, r'[",;\t\r\n]'))
        doubled = pc.replace_substring(cells, '"', '""') if _holds_any(cells, '"') else cells
        cells = _wrap(doubled, splits, '"', '"')

    by_row = cells.take(np.arange(len(cells)).reshape(width, -1).T.ravel())
    rows = pa.LargeListArray.from_arrays(np.arange(0, len(cells) + 1, width), by_row)
    lines = pc.binary_join(rows, pa.scalar(",", TEXT))
    whole = pa.LargeListArray.from_arrays([0, len(lines)], lines)
    return pc.binary_join(whole, pa.scalar("\n", TEXT))[0].as_buffer(), guarded


def _holds_any(cells: pa.Array, characters: str) -> bool:
    """Search the cells' text as a whole, which is far quicker than cell by cell."""
    text = bytes(cells.buffers()[2] or b"")
    return any(character.encode() in text for character in characters)


def _wrap(text: pa.Array, where: Bools, before: str, after: str) -> pa.Array:
    if not where.any():
        return text
    before, after, nothing = (pa.scalar(part, TEXT) for part in (before, after, ""))
    return pc.if_else(where, pc.binary_join_element_wise(before, text, after, nothing), text)
