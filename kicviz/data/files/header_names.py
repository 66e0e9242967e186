"""The names of the columns, from a header of one row or several."""

import re
from collections.abc import Sequence

from kicviz.data.files.cells import Row, filled

# The first and last (row, column) of each merged range of a sheet, from 0.
Merged = Sequence[tuple[tuple[int, int], tuple[int, int]]]

_UNIT = re.compile(
    r"(?i)[(\[{].*[)\]}]|\W+|[°º] ?\w|deg(rees?)?([ _]?\w|_\w+)?|#[a-z]\S+|.{1,4}/.{1,4}|\d+[sdn]|"
    r"[£$€] ?\S+|"
    r"[kcmµunh]?(m[23²³]?|g|s|l|w|pa|hz|wh|mol)|[mkµ][vaj]|(?-i:V|K)|h|hrs?|min|sec|seconds|minutes|volts?|"
    r"m?bar|mb|pp[mb]|rpm|psi|db|lbs?|ft|in|usd|eur|gbp|pcs|pieces|units?|days|years|hours|yr|mo|dy|mn|"
    r"knots|mph|per ?cent|thousands?|millions?|tonnes|double|(float|int)\d*|integer|string"
)


def are_units(cells: Row) -> bool:
    """Whether most of some cells say how a column is measured."""
    cells = filled(cells)
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in cells) > len(cells)


def count_names(cells: Row) -> int:
    return len(set(filled(cells)))


def join_rows(rows: Sequence[Row], top: int = 0, merged: Merged = ()) -> list[str]:
    """Join each column's cells, under the names of the groups that span it.

    A group spans its merged range, or, in a header with none, the blank cells to its right.
    ``top`` is the place of the first row in the sheet.
    """
    width = max(map(len, rows))
    grid = [[" ".join(cell.split()) for cell in row] + [""] * (width - len(row)) for row in rows]
    spans = [(r - top, a, b) for (r, a), (_, b) in merged if 0 <= r - top < len(grid) and a < b]
    for i, first, last in spans:
        for j in range(first + 1, min(last + 1, width)):
            grid[i][j] = grid[i][first]
    for i, row in enumerate([] if spans else grid[:-1]):
        divided = [any(lower[j] for lower in grid[i + 1 :]) for j in range(width)]
        for j in range(1, width):
            same_group = all(upper[j] == upper[j - 1] for upper in grid[:i])
            if not row[j] and divided[j] and divided[j - 1] and same_group:
                row[j] = row[j - 1]
    return [" ".join(dict.fromkeys(filled(column))) for column in zip(*grid, strict=True)]


def find_names(rows: Sequence[Row], top: int, merged: Merged) -> tuple[list[str], int]:
    """The names, and how many of the header's rows it took to tell the columns apart."""
    rows = [[_uncommented(row[0]), *row[1:]] if row else [""] for row in rows]
    names, used = list(rows[0]), 1
    best = count_names([name.strip() for name in names])
    for end in range(2, len(rows) + 1):
        if not re.search(r"[^-=_+:\s]", "".join(rows[end - 1])):
            continue
        joined = join_rows(rows[:end], top, merged)
        if count_names(joined) > best:
            names, used, best = joined, end, count_names(joined)
            if count_names(rows[0][1:]) == len(joined) - 1 and not rows[0][0].strip():
                names = [joined[0], *rows[0][1:]]  # Only the row names lacked a name.
    return names, used


def _uncommented(cell: str) -> str:
    """Take the mark off a header that is written as a comment, but not off "# of cases"."""
    return re.sub(r"^#+ (?=\S*$|\S+ [(\[]|[A-Z])", "", cell)
