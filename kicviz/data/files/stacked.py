"""Find where another table begins below the first."""

import numpy as np

from kicviz.data.files.cells import JUDGED_COLUMNS, filled, kinds
from kicviz.data.files.header_names import are_units, count_names
from kicviz.data.files.table import Table, as_text
from kicviz.data.files.tally import Tally

_MOST_GAPS = 50
_MOST_TITLES = 3
_STACKED = "Another table may begin in {first}, and was scored too. Set footer rows to change."


def note_next_table(table: Table, end: int, tally: Tally) -> None:
    """Say where another table may begin, among the scored rows before ``end``."""
    if (row := next_table(table, 0, end, repeats=True)) is not None:
        tally.add(_STACKED, 1, table.place(row))


def next_table(table: Table, start: int, end: int, *, repeats: bool = False) -> int | None:
    """The first row, within a range, that follows an empty one and opens another table.

    That table has names of its own above numbers, and perhaps titles above the names. With
    ``repeats``, a title above the first table's names counts too, though it may open a section.
    """
    assert table.lines is not None
    after_gap = np.flatnonzero(np.diff(table.lines[start:end]) > 1) + start + 1
    if 2 * len(after_gap) > end - start:  # Some files leave every other line blank.
        return None
    return next(
        (i for i in after_gap[:_MOST_GAPS].tolist() if _opens_table(table, i, repeats)), None
    )


def _opens_table(table: Table, i: int, repeats: bool) -> bool:
    columns = [
        as_text(cells[i - 1 :][: _MOST_TITLES + 3]) for cells in table.cells[:JUDGED_COLUMNS]
    ]
    above, *rows = (
        [cell.strip() for cell in row]
        for row in zip(*(cells.to_pylist() for cells in columns), strict=True)
    )
    titles = next((k for k, row in enumerate(rows) if len(filled(row)) > 1), len(rows))
    if titles + 2 > len(rows) or not ("n" in kinds(above) or titles):
        return False
    header, first = rows[titles : titles + 2]
    shape = kinds(header)
    over_numbers = zip(header, shape, kinds(first), strict=True)
    names = [cell for cell, own, below in over_numbers if (own, below) == ("w", "n")]
    if "n" in shape or are_units(names):
        return False
    if set(filled(header)) <= set(table.names):
        return repeats and titles > 0
    narrower = len(filled(header)) == len(filled(first)) < len(table.names)
    # One word alone may be a row's excuse for a number, such as "pending".
    return count_names(names) > 1 or titles > 0 or narrower
