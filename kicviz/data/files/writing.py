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
    unusual = ~matches(cells, r"(?:[^-+=@＝＋－＠\s\x00\",;]|-\d[\d.]*$)[^\",;\t\r\n]*|")
    text = cells.filter(unusual)
    formula = to_numpy(pc.match_substring_regex(text, _FORMULA)) & ~matches(text, _HARMLESS)
    text = _wrap(text, formula, "'", "")
    # Spreadsheets in some countries also split at semicolons and tabs.
    splits = to_numpy(pc.match_substring_regex(text, r'[",;\t\r\n]'))
    text = _wrap(pc.replace_substring(text, '"', '""'), splits, '"', '"')
    if len(text):
        cells = pc.replace_with_mask(cells, unusual, text)

    by_row = cells.take(np.arange(len(cells)).reshape(width, -1).T.ravel())
    rows = pa.LargeListArray.from_arrays(np.arange(0, len(cells) + 1, width), by_row)
    lines = pc.binary_join(rows, pa.scalar(",", TEXT))
    whole = pa.LargeListArray.from_arrays([0, len(lines)], lines)
    file.write(pc.binary_join(whole, pa.scalar("\n", TEXT))[0].as_buffer())
    file.write(b"\n")
    return int(formula.sum())


def _wrap(text: pa.Array, where: Bools, before: str, after: str) -> pa.Array:
    if not where.any():
        return text
    before, after, nothing = (pa.scalar(part, TEXT) for part in (before, after, ""))
    return pc.if_else(where, pc.binary_join_element_wise(before, text, after, nothing), text)
