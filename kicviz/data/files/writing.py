"""Write cells as CSV that a spreadsheet shows and never runs."""

from collections.abc import Mapping
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Bools
from kicviz.data.files.table import BLOCK_CELLS, TEXT, as_text, matches, to_numpy

_FORMULA = r"^(?:[\t\r]|[\s\x00]*[-+=@＝＋－＠])"
# A signed number, however it is decorated, or dashes that stand for a missing value.
_HARMLESS = r" *(?:-+|[-+][ \p{Sc}]*[.,]?\d[\d.,'’\p{Zs}]*(?:[eE][-+]?\d+)?[ %\p{Sc}]*) *"


def write_csv(columns: Mapping[str, pa.Array], file: IO[bytes]) -> int:
    """Write columns as UTF-8. Return how many cells got an apostrophe to keep them text."""
    width, n = len(columns), len(next(iter(columns.values())))
    guarded = _write_rows(pa.array(list(columns), TEXT), width, file)
    step = max(200, BLOCK_CELLS // width)
    for start in range(0, n, step):
        cells = [as_text(column[start : start + step]) for column in columns.values()]
        guarded += _write_rows(pa.concat_arrays(cells), width, file)
    return guarded


def _write_rows(cells: pa.Array, width: int, file: IO[bytes]) -> int:
    """Write cells that are given column after column."""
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
    file.write(pc.binary_join(whole, pa.scalar("\n", TEXT))[0].as_buffer())
    file.write(b"\n")
    return guarded


def _holds_any(cells: pa.Array, characters: str) -> bool:
    """Search the cells' text as a whole, which is far quicker than cell by cell."""
    text = bytes(cells.buffers()[2] or b"")
    return any(character.encode() in text for character in characters)


def _wrap(text: pa.Array, where: Bools, before: str, after: str) -> pa.Array:
    if not where.any():
        return text
    before, after, nothing = (pa.scalar(part, TEXT) for part in (before, after, ""))
    return pc.if_else(where, pc.binary_join_element_wise(before, text, after, nothing), text)
