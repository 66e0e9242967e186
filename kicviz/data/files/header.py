"""Tell a header from the titles above it and the data below it."""

import re
from collections.abc import Sequence

from kicviz.data.files.cells import Row, filled
from kicviz.data.files.grid import Grid, begins_with_number
from kicviz.data.files.header_names import Merged, count_names, join_rows
from kicviz.data.files.number_header import numbers_are_names, numbers_the_columns

_MOST_HEADER_ROWS = 5


def detect_header(rows: Sequence[Row], merged: Merged = ()) -> tuple[int, int]:
    """How many title rows and header rows a grid of trimmed cells begins with.

    The row with the most words over the columns that hold numbers is in the header. So are the
    rows above it that tell its names apart, and those below it that cannot be data.
    """
    grid = Grid(rows)
    if (end := grid.end_of_first_table()) is not None:
        grid = Grid(rows[:end])
    data = grid.first_data_row()
    if data is None:
        main = grid.first_full_row()
        return main, 0 if _is_like_the_rest(grid, main) else 1 + grid.is_rule(main + 1)
    if data and grid.rows[data - 1] == ["", "0"]:  # pandas saves a nameless series so.
        return data - 1, 1
    found = _header_above(grid, data)
    if found is not None and found < data - 1 and (title := _title_row(grid, data)) is not None:
        return title, data - title
    if found is not None and numbers_the_columns(grid, data):
        top = _top_of_header(grid, found, merged)
        return top, data - top + 1
    if numbers_are_names(grid, data, found):
        main = data
        data = next((i for i in grid.used if i > main and grid.is_data(i)), main + 1)
    elif found is None:
        return next((i for i in grid.used if grid.may_begin(i)), data), 0
    else:
        main = found
    top = _top_of_header(grid, main, merged)
    bottom = main
    for i in (i for i in grid.used if main < i < data):
        if not (_continues_header(grid, i) or (top < main and _names_the_index(grid, top, i))):
            break
        bottom = i
    return top, bottom - top + 1


def _is_like_the_rest(grid: Grid, i: int) -> bool:
    """Whether most of a row's words recur below it, each as one of its column's categories."""
    recurring = 0
    for j in grid.columns:
        below = filled([row[j] for row in grid.rows[i + 1 :]])
        recurring += 1 < below.count(grid.rows[i][j]) < len(below)
    return 2 * recurring > len(grid.columns)


def _names_the_index(grid: Grid, top: int, i: int) -> bool:
    """Whether a word stands alone under a blank corner, and is not one of several subheadings."""
    alone = [k for k in grid.used if top < k < grid.body[-1] and not any(grid.rows[k][1:])]
    return alone == [i] and not any(row[0] for row in grid.rows[top:i])


def _header_above(grid: Grid, data: int) -> int | None:
    above: list[int] = []
    for i in grid.used:
        if i >= data:
            break
        alone = len(grid.numeric) == 1 and i == data - 1 and not grid.is_comment(i)
        alone = alone and not (grid.numeric == [0] and grid.usual > 1)
        if not grid.words(i) or (grid.is_remark(i) and not alone):
            continue
        if grid.lines_of_text(i, data) > 2:
            continue
        if grid.is_comment(i) and not _is_last_comment(grid, i, data):
            continue
        follows = i - 1 in above and grid.words(i - 1) >= grid.words(i)
        if not (follows and (grid.is_units(i) or _is_spoilt_data(grid, i))):
            above.append(i)
    best = max(
        above,
        default=None,
        key=lambda i: (
            not grid.lines_of_text(i, data),
            grid.words(i),
            not grid.is_comment(i),
            any(grid.rows[i + 1]),
            i,
        ),
    )
    # Under a full row of names, a thinner or repetitive row only describes the columns.
    while best is not None:
        if best - 1 in above and _describes(grid, best):
            best -= 1
        elif best - 2 in above and _is_below_units(grid, best):
            best -= 2
        else:
            return best
    # The only numbers may be row names, which have no name themselves.
    i = max((i for i in grid.used if i < data), default=0)
    named = grid.kinds[i].count("w") == len(grid.text) > 0 and grid.lengths[i] >= grid.length
    return i if i < data and named and grid.numeric == [0] and not grid.rows[i][0] else None


def _title_row(grid: Grid, data: int) -> int | None:
    """Statistical offices describe each series in a block of rows, which begins with its title."""
    for i in range(data - 1, -1, -1):
        if grid.lengths[i] != grid.length or not grid.are_details([i]):
            break
        if grid.rows[i][0] == "Title" and all(grid.rows[i][j] for j in grid.columns):
            return i
    return None


def _is_last_comment(grid: Grid, i: int, data: int) -> bool:
    """Whether only units and rules stand between a comment and the data."""
    return not any(
        re.search(r"\w", "".join(grid.rows[k])) and not grid.is_units(k) for k in range(i + 1, data)
    )


def _is_below_units(grid: Grid, i: int) -> bool:
    """Whether a row has a full row of names and then their units above it."""
    full = grid.words(i - 2) >= grid.words(i) < 2 * grid.words(i - 1)
    return full and grid.is_units(i - 1) and not grid.is_prose(i - 2)


def _describes(grid: Grid, i: int) -> bool:
    own, above = (count_names([grid.rows[k][j] for j in grid.columns]) for k in (i, i - 1))
    return own < above and grid.words(i - 1) >= grid.words(i)


def _is_spoilt_data(grid: Grid, i: int) -> bool:
    """Whether a row with words for its numbers, such as "Ann, pending", is data."""
    row = grid.rows[i]
    if grid.is_prose(i - 1) or grid.lengths[i - 1] < grid.lengths[i] - 1:
        return False
    if not grid.text:
        return len(grid.numeric) == 1
    if not all(row[j] for j in grid.text if all(grid.rows[k][j] for k in grid.body)):
        return False
    if any(grid.has_digits(j) and not begins_with_number(row[j]) for j in grid.text):
        return False
    later = [[grid.rows[k][j] for k in grid.used if k > i] for j in grid.text]
    if any(row[j] and row[j] in cells for j, cells in zip(grid.text, later, strict=True)):
        return True
    if any(3 * len(set(cells)) <= len(cells) and all(cells) for cells in later):
        return False  # A column of a few values would have had this row's too.
    return len({row[j] for j in grid.numeric if grid.kinds[i][j] == "w"}) <= 1


def _continues_header(grid: Grid, i: int) -> bool:
    """Whether a row between the names and the first numbers is part of the header."""
    if grid.is_rule(i):
        return not grid.text or all(grid.rows[i][j] for j in grid.text) or grid.lengths[i] == 1
    if grid.is_units(i) or grid.is_comment(i):
        return True
    if not grid.words(i):  # pandas puts the name of its index on a row of its own.
        return 0 in grid.text and not any(grid.rows[i][1:]) and grid.are_details([i])
    return not grid.numbers(i) and not _is_spoilt_data(grid, i)


def _top_of_header(grid: Grid, main: int, merged: Merged) -> int:
    """Take in the rows above for as long as they are needed to give each column a name."""

    def named(top: int) -> int:
        names = join_rows(grid.rows[top : main + 1], top, merged)
        return count_names([names[j] for j in grid.columns])

    top = main
    for i in range(main - 1, max(main - _MOST_HEADER_ROWS, -1), -1):
        cells = filled(grid.rows[i])
        if named(top) == len(grid.columns) or not any(grid.rows[i][1:]) or grid.is_comment(i):
            break
        only_corner = named(top) == len(grid.columns) - 1 and not grid.rows[main][0]
        if grid.is_remark(i) and cells[0].endswith(":"):
            break
        spans = any(first[0] == i for first, _ in merged)
        if only_corner and len(cells) < 3 <= len(grid.columns) and not spans:
            break
        if named(i) > named(top):
            top = i
    return top
