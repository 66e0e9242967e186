"""The first rows of a file or sheet: what each looks like, and where the data begins."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from kicviz.arrays import Floats
from kicviz.data.files.cells import COMMENT, DATE, Row, filled, kinds, likely_data, number_columns
from kicviz.data.files.header_names import are_units

_LAST_TITLE_ROW = 30
_FEWEST_ROWS = 8  # Fewer rows of numbers above a header are details about the table.
_SENTENCE = re.compile(r"^(the|is|are|was|were|of|in|by|for|with|and|this) |[a-z]{4}\.$|:( |$)")
_RULE = re.compile(r":?[-=_+]{2,}:?|-")


class Grid:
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
        if " " not in cell and "n" in self.kinds[i][1:]:
            return False
        return bool(COMMENT.match(cell)) and (len(cell) > 1 or not any(self.rows[i][1:]))

    def is_rule(self, i: int) -> bool:
        cells = filled(self.rows[i]) if i < len(self.rows) else []
        return cells not in ([], ["-"]) and all(map(_RULE.fullmatch, cells))

    def is_remark(self, i: int) -> bool:
        """A title alone in its row, a detail such as "Rate:, 50", or a comment with no names."""
        cells = filled(self.rows[i])
        if self.is_comment(i):
            if self.lengths[i] < self.length - 1 or self.is_prose(i):
                return True
            if len(cells) == 1:
                return self.usual > 1 or cells[0].count(" ") > 1 or len(cells[0]) == 1
        if len(cells) == 1:
            return "w" in self.kinds[i] and self.usual > 1
        return len(cells) == 2 and cells[0].endswith(":")

    def is_prose(self, i: int) -> bool:
        """Whether a row is a sentence that was split at its commas or spaces."""
        return any(map(_SENTENCE.search, self.rows[i]))

    def is_data(self, i: int) -> bool:
        full = 2 * len(filled(self.rows[i])) > self.usual
        numbers = self.numbers(i) >= max(1, self.words(i))
        return full and numbers and not self.is_comment(i) and not self.is_remark(i)

    def may_begin(self, i: int) -> bool:
        """Whether a row can be the first of a table that has no header."""
        aside = self.is_comment(i) or self.is_remark(i) or 2 * self.lengths[i] <= self.length
        years = self.values(self.rows[i])
        span = len(years) == 2 < self.usual / 2 and are_years(years).all()  # As in "1948 2023".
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
            if data[n] <= self.body[0] and self.lines_of_text(data[0], data[n]) > n + 1:
                return data[n]
        for i in self.used:
            if not data[0] < i < data[-1] or self.numbers(i) or self.is_remark(i):
                continue
            earlier = [k for k in data if k < i]
            complete = self.words(i) == len(self.numeric)
            if complete and all(self.lengths[k] != self.length for k in earlier):
                return next(k for k in data if k > i)
            apart = complete and not any(self.rows[i - 1]) and len(earlier) < 3
            most = max(map(self.numbers, earlier))
            thin = most < self.words(i) and (most == 1 or len(earlier) < _FEWEST_ROWS)
            details = complete and self.are_details(earlier)
            if (i < _LAST_TITLE_ROW and (apart or thin)) or details:
                return self._below_details([k for k in data if k > i])
        return data[0]

    def _below_details(self, data: Sequence[int]) -> int:
        """The first row of numbers that stands above no further row of names."""
        details = list(itertools.takewhile(lambda k: self.are_details([k]), data[:-1]))
        for n in range(len(details), 0, -1):
            if any(self.words(i) == len(self.numeric) for i in range(data[n - 1], data[n])):
                return data[n]
        return data[0]

    def lines_of_text(self, first: int, last: int) -> int:
        """How many rows between two others are running text, which no delimiter splits."""
        unsplit = (i for i in range(first + 1, last) if self.lengths[i] == 1 < self.length)
        return sum("w" in self.kinds[i] and not self.is_comment(i) for i in unsplit)

    def are_details(self, rows: Sequence[int]) -> bool:
        """Whether rows begin with a word, in a column where the data has numbers or dates."""
        return self.has_digits(0) and not any(
            begins_with_number(self.rows[i][0] or "0") for i in rows
        )

    def has_digits(self, j: int) -> bool:
        return all(begins_with_number(self.rows[i][j] or "0") for i in self.body)

    def values(self, row: Row) -> Floats:
        plain = (re.match(r"-?\d{1,15}(\.\d+)?(?![\d.,])", row[j]) for j in self.numeric)
        return np.array([float(found[0]) for found in plain if found])


def begins_with_number(cell: str) -> bool:
    """True of numbers and of dates."""
    return bool(re.match(r"\W*\d", cell) or DATE.fullmatch(cell))


def _are_widths(row: Row) -> bool:
    return all(re.fullmatch(r"\d+[sdn]", cell) for cell in row)


def are_years(x: Floats) -> np.ndarray:
    return (x % 1 == 0) & (x >= 1800) & (x <= 2100)
