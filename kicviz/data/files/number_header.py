"""Recognise a header of numbers: years, ages, wavelengths or the columns' places."""

import re

import numpy as np

from kicviz.arrays import Floats
from kicviz.data.files.grid import Grid, are_years
from kicviz.data.files.header_names import count_names


def numbers_are_names(grid: Grid, i: int, header: int | None) -> bool:
    """Whether a row such as 0, 1, 2 or "country, 1990, 2000" differs from those below."""
    row = grid.rows[i]
    below = [grid.rows[k] for k in grid.used if k > i and grid.numbers(k)][:20]
    if not below:
        return False
    own, others = grid.values(row), [grid.values(cells) for cells in below]
    seen = np.concatenate(others)
    years = len(own) > 1 and are_years(own).all() and 4 * are_years(seen).sum() < len(seen)
    if header is not None and 2 * grid.words(header) > len(grid.numeric):
        # Under a row of names, years are a second level if the names need one.
        repeats = count_names([grid.rows[header][j] for j in grid.numeric]) < len(grid.numeric)
        unnamed = bool(grid.text) and not any(row[j] for j in grid.text)
        return bool(years and (repeats or unnamed or header < i - 1))
    like_ratings = len(own) < 5 and np.isin(seen, range(11)).all() and all(row)
    if years and (grid.text or grid.words(i) or len(own) > 2):
        return True
    alone = len(own) == 1 and grid.text and len(below) > 4 and not are_years(seen).any()
    if alone and own[0]:
        return 1950 <= own[0] <= 2050 and own[0] % 1 == 0
    if _is_series(own) and not like_ratings:
        return 2 * sum(map(_is_series, others)) < len(below)
    if (np.diff(own) <= 0).any() or (own % 1).any():
        return False
    if len(own) > 2 and 0 in grid.text and not row[0] and all(other[0] for other in below):
        return True  # A blank corner over the row names.
    if own.tolist() in ([0, 1], [1, 2]) and (seen % 1 > 0).sum() > 0.8 * len(seen):
        return True
    # A word over a column of numbers, dates or codes, beside rising numbers: "date, 1, 5, 10".
    return any(
        cell.isalpha() and kind == "w" and all(re.search(r"\d", other[j]) for other in below)
        for j, (cell, kind) in enumerate(zip(row, grid.kinds[i], strict=True))
    )


def numbers_the_columns(grid: Grid, i: int) -> bool:
    """Whether a row counts the columns: (1), (2), (3), or 1, 2, 3 with one of them over words."""
    row = grid.rows[i]
    found = [re.fullmatch(r"[(\[]?(\d+)[)\]]?", row[j]) for j in grid.columns]
    counted = [int(own[1]) for own in found if own]
    if len(counted) < 2 or counted != list(range(1, len(counted) + 1)):
        return False
    if not all(own or j in grid.text for own, j in zip(found, grid.columns, strict=True)):
        return False
    over_words = any(row[j].isdigit() and not grid.has_digits(j) for j in grid.text)
    return (over_words and len(counted) > 2) or not any(own[0].isdigit() for own in found if own)


def _is_series(x: Floats) -> bool:
    """Whether numbers are years in either order, or go in equal steps."""
    steps = np.diff(x)
    if len(x) < 2 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    long_enough = len(x) > 2 + (steps[0] < 0) or x.tolist() == [0, 1]
    return bool(are_years(x).all() or (np.allclose(steps, steps[0]) and long_enough))
