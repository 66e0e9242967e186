"""Columns of Python values, as workbooks and JSON give them."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from kicviz.arrays import Floats
from kicviz.data.files.table import TEXT


def is_number(cell: object) -> bool:
    return type(cell) in (int, float)


def cell_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    return "" if cell is None else str(cell)


def from_objects(cells: Sequence[Any]) -> tuple[pa.Array, Floats | None]:
    """A column of Python values, and the numbers among them if it also holds text."""
    types = set(map(type, cells))
    if types == {str}:
        return _text_array(cells), None
    if not types & {int, float}:
        return _text_array([cell_text(cell) for cell in cells]), None
    if types <= {int, float}:
        numbers = np.array(cells, dtype=np.float64)
    else:
        numbers = np.array([cell if is_number(cell) else np.nan for cell in cells], dtype=float)
    gaps = np.isnan(numbers)
    if (
        any(cells[i] not in ("", None) for i in np.flatnonzero(gaps).tolist())
        or (abs(numbers) > 1e15).any()
    ):
        return _text_array([cell_text(cell) for cell in cells]), numbers
    array = pa.array(numbers, mask=gaps)
    return array if (numbers[~gaps] % 1).any() else array.cast(pa.int64()), None


def _text_array(cells: Sequence[str]) -> pa.Array:
    try:
        return pa.array(cells, TEXT)
    except UnicodeEncodeError:  # JSON may hold half of an emoji.
        return pa.array([cell.encode(errors="replace") for cell in cells], TEXT)
