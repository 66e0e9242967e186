"""Tell a header from the titles above it and the data below it."""

import re
from collections.abc import Sequence

import numpy as np

from kicviz.arrays import Floats
from kicviz.data.files.numbers import MISSING, looks_like_number

Row = Sequence[str]

_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|\W+|°\w|.{1,4}/.{1,3}|[kcmµn]?(m[23²³]?|g|s|l|w|pa|hz|wh|mol)|h|min|sec|deg|"
    r"bar|ppm|rpm|lbs?|ft|in|usd|eur|gbp|pcs|pieces|units?|days|years|hours"
)
_LAST_TITLE_ROW = 30


def filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def is_word(cell: str) -> bool:
    """Whether a cell is neither a number nor missing. Na is sodium."""
    return cell == "Na" or (cell.lower() not in MISSING and not looks_like_number(cell))


def detect_header(rows: Sequence[Row]) -> tuple[int, int]:
    """How many title rows and header rows a grid of trimmed cells begins with.

    The header is the row with the most words over the columns that hold numbers further down.
    """
    grid = _Grid(rows)
    data = grid.first_data_row()
    if data is None:
        return next((i for i in grid.used if not grid.is_remark(i)), grid.used[0]), 1
    header = grid.header_above(data)
    complete = header is not None and 2 * grid.words(header) > len(grid.numeric)
    if not complete and grid.numbers_are_names(data):
        return data, 1
    if header is None:
        begun = (i for i in grid.used if grid.numbers(i) and not grid.is_remark(i))
        return next(begun, data), 0
    return header, 2 if header + 1 < data and grid.is_units(header + 1) else 1


class _Grid:
    """Rows of one length, judged against their lower half, which is taken to be data."""

    def __init__(self, rows: Sequence[Row]) -> None:
        width = max(map(len, rows))
        self.rows = [[*row, *[""] * (width - len(row))] for row in rows]
        self.used = [i for i, row in enumerate(rows) if any(row)]
        lower = [self.rows[i] for i in self.used[len(self.used) // 2 :]]
        self.numeric = [
            j
            for j, cells in enumerate(zip(*lower, strict=True))
            if sum(map(looks_like_number, cells)) > sum(map(is_word, cells))
        ]
        self.usual = float(np.median([len(filled(row)) for row in lower]))

    def words(self, i: int) -> int:
        return sum(is_word(self.rows[i][j]) for j in self.numeric)

    def numbers(self, i: int) -> int:
        return sum(looks_like_number(self.rows[i][j]) for j in self.numeric)

    def is_remark(self, i: int) -> bool:
        """A title alone in its row, or a detail such as "Rate:, 50"."""
        cells = filled(self.rows[i])
        if len(cells) == 1:
            return is_word(cells[0]) and (self.usual > 1 or cells[0].startswith("#"))
        return len(cells) == 2 and cells[0].endswith(":")

    def is_data(self, i: int) -> bool:
        full = 2 * len(filled(self.rows[i])) > self.usual
        return full and self.numbers(i) >= max(1, self.words(i)) and not self.is_remark(i)

    def is_units(self, i: int) -> bool:
        """Whether a row with no numbers says how the columns are measured."""
        if not self.words(i) or self.numbers(i):
            return False
        over = filled([self.rows[i][j] for j in self.numeric])
        thinner = len(over) > 1 and len(filled(self.rows[i])) < self.usual
        return thinner or 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in over) > len(over)

    def first_data_row(self) -> int | None:
        """The first row of numbers, but for details such as "Samples, 30" above a header."""
        data = [i for i in self.used if self.is_data(i)]
        for i in self.used:
            if data and data[0] < i < min(data[-1], _LAST_TITLE_ROW) and not self.numbers(i):
                earlier = [k for k in data if k < i]
                apart = not any(self.rows[i - 1]) and self.words(i) == len(self.numeric)
                if all(self.numbers(k) < self.words(i) for k in earlier) or (
                    apart and len(earlier) < 3
                ):
                    return next(k for k in data if k > i)
        return data[0] if data else None

    def header_above(self, data: int) -> int | None:
        one = len(self.numeric) == 1
        above = [
            i
            for i in self.used
            if i < data and self.words(i) and (not self.is_remark(i) or (one and i == data - 1))
        ]
        names = [i for i in above if not (i - 1 in above and self.is_units(i))]
        # With one number column, a second such row is more likely data with a stray word.
        return max(
            names,
            default=None,
            key=lambda i: (self.words(i), any(self.rows[i + 1]), -i if one else i),
        )

    def numbers_are_names(self, i: int) -> bool:
        """Whether a row such as 0, 1, 2 or "country, 1990, 2000" differs from those below."""
        row, below = self.rows[i], [self.rows[k] for k in self.used if k > i][:20]
        if not below:
            return False
        own, others = self._values(row), [self._values(cells) for cells in below]
        seen = np.concatenate(others)
        like_ratings = len(own) < 5 and np.isin(seen, range(11)).all() and all(row)
        if _is_series(own) and not like_ratings:
            return 2 * sum(map(_is_series, others)) < len(below)
        if (np.diff(own) <= 0).any() or (own % 1).any():
            return False
        if own.tolist() in ([0, 1], [1, 2]) and (seen % 1 > 0).sum() > 0.8 * len(seen):
            return True
        # A word over a column of numbers, dates or codes, beside rising numbers: "date, 1, 5, 10".
        return any(
            cell.isalpha() and is_word(cell) and all(re.search(r"\d", other[j]) for other in below)
            for j, cell in enumerate(row)
        )

    def _values(self, row: Row) -> Floats:
        plain = (row[j] for j in self.numeric if re.fullmatch(r"-?\d{1,15}(\.\d+)?", row[j]))
        return np.array([float(cell) for cell in plain])


def _is_series(x: Floats) -> bool:
    """Whether numbers are rising years, or rise in equal steps."""
    steps = np.diff(x)
    if len(x) < 2 or (steps <= 0).any():
        return False
    years = not (x % 1).any() and x[0] >= 1800 and x[-1] <= 2100
    return bool(years or (np.allclose(steps, steps[0]) and (len(x) > 2 or x.tolist() == [0, 1])))
