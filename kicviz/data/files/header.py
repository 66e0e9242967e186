"""Tell a header from the titles above it and the data below it."""

import re
from collections.abc import Sequence

import numpy as np

from kicviz.arrays import Floats
from kicviz.data.files.cells import COMMENT, DATE, Row, filled, kinds, likely_data, number_columns
from kicviz.data.files.header_names import Merged, are_units, count_names, join_rows

_LAST_TITLE_ROW = 30
_FEWEST_ROWS = 8  # Fewer rows of numbers above a header are details about the table.
_MOST_HEADER_ROWS = 5
_SENTENCE = re.compile(
    r"^(# )?(the|is|are|was|were|of|in|by|from|for|with|and|this)( |$)|[a-z]{4}\.$|:( |$)"
)
_RULE = re.compile(r":?[-=_+]{2,}:?")


def detect_header(rows: Sequence[Row], merged: Merged = ()) -> tuple[int, int]:
    """How many title rows and header rows a grid of trimmed cells begins with.

    The row with the most words over the columns that hold numbers is in the header. So are the
    rows above it that tell its names apart, and those below it that cannot be data.
    """
    grid = _Grid(rows)
    if (end := grid.end_of_first_table()) is not None:
        grid = _Grid(rows[:end])
    data = grid.first_data_row()
    if data is None:
        main = grid.first_full_row()
        return main, 1 + grid.is_rule(main + 1)
    found = grid.header_above(data)
    if grid.numbers_are_names(data, found):
        main = data
        data = next((i for i in grid.used if i > main and grid.is_data(i)), main + 1)
    elif found is None:
        return next((i for i in grid.used if grid.may_begin(i)), data), 0
    else:
        main = found
    top = grid.top_of_header(main, merged)
    bottom = main
    for i in (i for i in grid.used if main < i < data):
        if not grid.continues_header(i):
            break
        bottom = i
    return top, bottom - top + 1


class _Grid:
    """Rows of one length, judged against those that are very likely data."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.lengths = [len(row) for row in rows]
        width = max(self.lengths)
        self.rows = [[*row, *[""] * (width - len(row))] for row in rows]
        self.kinds = [kinds(row) for row in self.rows]
        for i, row in enumerate(rows[:-1]):  # The RDB format gives each column's width: 5s, 14n.
            if len(row) > 1 and _are_widths(row) and not _are_widths(rows[i + 1]):
                self.kinds[i] = "w" * width
        self.used = [i for i, row in enumerate(rows) if any(row)]
        plain = [i for i in self.used if not self.is_comment(i)] or self.used
        self.body = [plain[k] for k in likely_data([self.kinds[i] for i in plain])]
        self.numeric = number_columns([self.kinds[i] for i in self.body])
        self.usual = float(np.median([len(filled(rows[i])) for i in self.body]))
        self.length = float(np.median([self.lengths[i] for i in self.body]))
        self.columns = [j for j in range(width) if any(self.rows[i][j] for i in self.body)]
        self.text = [j for j in self.columns if j not in self.numeric]
        self._over = ["".join(shape[j] for j in self.numeric) for shape in self.kinds]

    def words(self, i: int) -> int:
        return self._over[i].count("w")

    def numbers(self, i: int) -> int:
        return self._over[i].count("n")

    def is_comment(self, i: int) -> bool:
        """Whether a row begins with a comment's mark, unlike the name "#" or the cell "#12"."""
        cell = self.rows[i][0]
        marked = COMMENT.match(cell) and not re.match(r"#(\d|N/A)", cell)
        return bool(marked) and (len(cell) > 1 or not any(self.rows[i][1:]))

    def is_rule(self, i: int) -> bool:
        cells = filled(self.rows[i]) if i < len(self.rows) else []
        return bool(cells) and all(map(_RULE.fullmatch, cells))

    def is_remark(self, i: int) -> bool:
        """A title alone in its row, a detail such as "Rate:, 50", or a comment with no names."""
        cells = filled(self.rows[i])
        if self.is_comment(i):
            if self.lengths[i] < self.length - 1 or self._is_prose(i):
                return True
            if len(cells) == 1:
                return self.usual > 1 or cells[0].count(" ") > 1 or len(cells[0]) == 1
        if len(cells) == 1:
            return "w" in self.kinds[i] and self.usual > 1
        return len(cells) == 2 and cells[0].endswith(":")

    def _is_prose(self, i: int) -> bool:
        """Whether a row is a sentence that was split at its commas or spaces."""
        return any(map(_SENTENCE.search, self.rows[i]))

    def is_data(self, i: int) -> bool:
        full = 2 * len(filled(self.rows[i])) > self.usual
        numbers = self.numbers(i) >= max(1, self.words(i))
        return full and numbers and not self.is_comment(i) and not self.is_remark(i)

    def may_begin(self, i: int) -> bool:
        """Whether a row can be the first of a table that has no header."""
        aside = self.is_comment(i) or self.is_remark(i) or 2 * self.lengths[i] <= self.length
        years = self._values(self.rows[i])
        span = len(years) == 2 < self.usual / 2 and _are_years(years).all()  # As in "1948 2023".
        return self.numbers(i) > 0 and not aside and not span

    def is_units(self, i: int) -> bool:
        cells = [self.rows[i][j] for j in self.numeric]
        return self.words(i) > 0 and self.words(i) >= self.numbers(i) and are_units(cells)

    def first_full_row(self) -> int:
        """The header of a table with no numbers."""
        named = [i for i in self.used if not self.is_remark(i)] or self.used
        return next((i for i in named if 3 * len(filled(self.rows[i])) > 2 * self.usual), named[0])

    def end_of_first_table(self) -> int | None:
        """Where a table ends that stands above another of a different width."""
        run = 0
        for i in range(self.body[0]):
            shape = self.kinds[i]
            rich = shape.count("n") > max(1, shape.count("w")) and not self.is_comment(i)
            if run >= _FEWEST_ROWS and "n" not in shape:
                return i if self.lengths[i - 1] != self.length else None
            run = run + 1 if rich and (not run or self.lengths[i] == self.lengths[i - 1]) else 0
        return None

    def first_data_row(self) -> int | None:
        """The first row of numbers, but for details such as "Samples, 30" above a header."""
        data = [i for i in self.used if self.is_data(i)]
        if not data:
            return None
        for n in range(min(len(data) - 1, _FEWEST_ROWS), 0, -1):
            if data[n] <= self.body[0] and self._lines_of_text(data[0], data[n]) > n + 1:
                return data[n]
        for i in self.used:
            if not data[0] < i < data[-1] or self.numbers(i) or self.is_remark(i):
                continue
            earlier = [k for k in data if k < i]
            complete = self.words(i) == len(self.numeric)
            if complete and all(self.lengths[k] != self.length for k in earlier):
                return next(k for k in data if k > i)
            apart = complete and not any(self.rows[i - 1]) and len(earlier) < 3
            thin = all(self.numbers(k) < self.words(i) for k in earlier)
            details = complete and self._are_details(earlier)
            if (i < _LAST_TITLE_ROW and (apart or thin)) or details:
                return next(k for k in data if k > i)
        return data[0]

    def _lines_of_text(self, first: int, last: int) -> int:
        """How many rows between two others are running text, which no delimiter splits."""
        unsplit = (i for i in range(first + 1, last) if self.lengths[i] == 1 < self.length)
        return sum("w" in self.kinds[i] and not self.is_comment(i) for i in unsplit)

    def _are_details(self, rows: Sequence[int]) -> bool:
        """Whether rows begin with a word, in a column where the data has numbers or dates."""
        return self._has_digits(0) and not any(
            _begins_with_number(self.rows[i][0] or "0") for i in rows
        )

    def _has_digits(self, j: int) -> bool:
        return all(_begins_with_number(self.rows[i][j] or "0") for i in self.body)

    def header_above(self, data: int) -> int | None:
        above: list[int] = []
        for i in self.used:
            if i >= data:
                break
            alone = len(self.numeric) == 1 and i == data - 1 and not self.is_comment(i)
            alone = alone and not (self.numeric == [0] and self.usual > 1)
            if not self.words(i) or (self.is_remark(i) and not alone):
                continue
            if self._lines_of_text(i, data) > 2:
                continue
            if self.is_comment(i) and not self._is_last_comment(i, data):
                continue
            follows = i - 1 in above and self.words(i - 1) >= self.words(i)
            if not (follows and (self.is_units(i) or self._is_spoilt_data(i))):
                above.append(i)
        best = max(
            above,
            default=None,
            key=lambda i: (self.words(i), not self.is_comment(i), any(self.rows[i + 1]), i),
        )
        # Under a full row of names, a thinner or repetitive row only describes the columns.
        while best is not None:
            if best - 1 in above and self._describes(best):
                best -= 1
            elif best - 2 in above and self.is_units(best - 1) and not self._is_prose(best - 2):
                best -= 2
            else:
                return best
        # The only numbers may be row names, which have no name themselves.
        i = max((i for i in self.used if i < data), default=0)
        named = self.kinds[i].count("w") == len(self.text) > 0 and self.lengths[i] >= self.length
        bare = i < data and not any(self.rows[i][j] for j in self.numeric)
        return i if named and bare and len(self.numeric) == 1 and not self.is_remark(i) else None

    def _is_last_comment(self, i: int, data: int) -> bool:
        """Whether only units and rules stand between a comment and the data."""
        return not any(
            re.search(r"\w", "".join(self.rows[k])) and not self.is_units(k)
            for k in range(i + 1, data)
        )

    def _describes(self, i: int) -> bool:
        own, above = (count_names([self.rows[k][j] for j in self.columns]) for k in (i, i - 1))
        return own < above and self.words(i - 1) >= self.words(i)

    def _is_spoilt_data(self, i: int) -> bool:
        """Whether a row with words for its numbers, such as "Ann, pending", is data."""
        row = self.rows[i]
        if self._is_prose(i - 1) or self.lengths[i - 1] < self.lengths[i] - 1:
            return False
        if not self.text:
            return len(self.numeric) == 1
        if not all(row[j] for j in self.text if all(self.rows[k][j] for k in self.body)):
            return False
        if any(self._has_digits(j) and not _begins_with_number(row[j]) for j in self.text):
            return False
        later = [[self.rows[k][j] for k in self.used if k > i] for j in self.text]
        if any(row[j] and row[j] in cells for j, cells in zip(self.text, later, strict=True)):
            return True
        if any(3 * len(set(cells)) <= len(cells) and all(cells) for cells in later):
            return False  # A column of a few values would have had this row's too.
        return len({row[j] for j in self.numeric if self.kinds[i][j] == "w"}) <= 1

    def continues_header(self, i: int) -> bool:
        """Whether a row between the names and the first numbers is part of the header."""
        if self.is_rule(i):
            return not self.text or all(self.rows[i][j] for j in self.text) or self.lengths[i] == 1
        if self.is_units(i) or self.is_comment(i):
            return True
        if not self.words(i):  # pandas puts the name of its index on a row of its own.
            return 0 in self.text and not any(self.rows[i][1:]) and self._are_details([i])
        return not self.numbers(i) and not self._is_spoilt_data(i)

    def top_of_header(self, main: int, merged: Merged) -> int:
        """Take in the rows above for as long as they are needed to give each column a name."""

        def named(top: int) -> int:
            names = join_rows(self.rows[top : main + 1], top, merged)
            return count_names([names[j] for j in self.columns])

        top = main
        for i in range(main - 1, max(main - _MOST_HEADER_ROWS, -1), -1):
            cells = filled(self.rows[i])
            if named(top) == len(self.columns) or not any(self.rows[i][1:]) or self.is_comment(i):
                break
            only_corner = named(top) == len(self.columns) - 1 and not self.rows[main][0]
            if self.is_remark(i) and cells[0].endswith(":"):
                break
            spans = any(first[0] == i for first, _ in merged)
            if only_corner and len(cells) < 3 <= len(self.columns) and not spans:
                break
            if named(i) > named(top):
                top = i
        return top

    def numbers_are_names(self, i: int, header: int | None) -> bool:
        """Whether a row such as 0, 1, 2 or "country, 1990, 2000" differs from those below."""
        row = self.rows[i]
        below = [self.rows[k] for k in self.used if k > i and self.numbers(k)][:20]
        if not below:
            return False
        own, others = self._values(row), [self._values(cells) for cells in below]
        seen = np.concatenate(others)
        years = len(own) > 1 and _are_years(own).all() and 4 * _are_years(seen).sum() < len(seen)
        if header is not None and 2 * self.words(header) > len(self.numeric):
            # Under a row of names, years are a second level if the names need one.
            repeats = count_names([self.rows[header][j] for j in self.numeric]) < len(self.numeric)
            unnamed = bool(self.text) and not any(row[j] for j in self.text)
            return bool(years and (repeats or unnamed or header < i - 1))
        like_ratings = len(own) < 5 and np.isin(seen, range(11)).all() and all(row)
        if years and (self.text or self.words(i) or len(own) > 2):
            return True
        if len(own) == 1 and self.text and len(below) > 4 and not _are_years(seen).any():
            return 1950 <= own[0] <= 2050 and own[0] % 1 == 0
        if _is_series(own) and not like_ratings:
            return 2 * sum(map(_is_series, others)) < len(below)
        if (np.diff(own) <= 0).any() or (own % 1).any():
            return False
        if own.tolist() in ([0, 1], [1, 2]) and (seen % 1 > 0).sum() > 0.8 * len(seen):
            return True
        # A word over a column of numbers, dates or codes, beside rising numbers: "date, 1, 5, 10".
        return any(
            cell.isalpha() and kind == "w" and all(re.search(r"\d", other[j]) for other in below)
            for j, (cell, kind) in enumerate(zip(row, self.kinds[i], strict=True))
        )

    def _values(self, row: Row) -> Floats:
        plain = (re.match(r"-?\d{1,15}(\.\d+)?(?![\d.,])", row[j]) for j in self.numeric)
        return np.array([float(found[0]) for found in plain if found])


def _begins_with_number(cell: str) -> bool:
    """True of numbers and of dates."""
    return bool(re.match(r"\W*\d", cell) or DATE.fullmatch(cell))


def _are_widths(row: Row) -> bool:
    return all(re.fullmatch(r"\d+[sdn]", cell) for cell in row)


def _are_years(x: Floats) -> np.ndarray:
    return (x % 1 == 0) & (x >= 1800) & (x <= 2100)


def _is_series(x: Floats) -> bool:
    """Whether numbers are years in either order, or go in equal steps."""
    steps = np.diff(x)
    if len(x) < 2 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    long_enough = len(x) > 2 + (steps[0] < 0) or x.tolist() == [0, 1]
    return bool(_are_years(x).all() or (np.allclose(steps, steps[0]) and long_enough))
