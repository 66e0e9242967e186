"""The cells of a file, whatever its format."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Floats, Ints
from kicviz.data.files.wording import quote_all

TEXT = pa.large_string()
BLOCK_CELLS = 2_000_000  # Cells handled in one call: many short columns, or one long one.


@dataclass(eq=False)
class Table:
    """Cells as they were saved, and what was assumed in order to find them.

    Attributes
    ----------
    names, cells : each column's name and its cells: text, unless the format has types.
    lines : where each row stands in the file, counted as a spreadsheet does.
    footer_rows : how many of the last rows are totals or footnotes, and so are not scored.
    stored_numbers : by position, for columns of text in which some cells were stored as numbers.
    assumed : the value in effect for each reading choice that applies to the format.
    sheets : the sheets or arrays that could be read instead.
    extras : the columns that were saved beside a matrix of features, rather than in it.
    index : the columns that the file says name its rows, as pandas' index does.
    categories : the columns that the file declares to be categories.
    entries : the columns that are the entries of a column of vectors.
    typed : by name, the columns whose type in the file is not that of their cells.
    rows_before : in a batch, how many of the file's rows came in earlier batches.
    """

    names: list[str]
    cells: list[pa.Array]
    notes: list[str] = field(default_factory=list)
    lines: Ints | None = None
    footer_rows: int = 0
    stored_numbers: dict[int, Floats] = field(default_factory=dict)
    assumed: dict[str, str | int] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    extras: tuple[str, ...] = ()
    index: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    entries: tuple[str, ...] = ()
    typed: dict[str, pa.Array] = field(default_factory=dict)
    rows_before: int = 0

    def __post_init__(self) -> None:
        # pandas and R save their row index as a first column with no name.
        self.has_index = len(self.names) > 1 and not self.names[0].strip() and any(self.names)
        self.names, renamed = _distinct(self.names)
        if renamed:
            self.notes.append(f"Repeated column names were numbered: {quote_all(renamed)}.")

    def __len__(self) -> int:
        return len(self.cells[0]) if self.cells else 0

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The same cells as a DataFrame, which shares their memory."""
        arrays = (pd.arrays.ArrowExtensionArray(cells) for cells in self.cells)
        return pd.DataFrame(dict(zip(self.names, arrays, strict=True)), copy=False)

    def place(self, row: int) -> str:
        """Name a row for a message. The first data row is row 1."""
        number = self.rows_before + row + 1
        if self.lines is None or self.lines[row] == number:
            return f"row {number}"
        return f"row {number} (line {self.lines[row]})"


def _distinct(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """Name the nameless columns and number the repeats. Also return the numbered names."""
    given = [name.strip() or f"column {place}" for place, name in enumerate(names, 1)]
    taken = set(given)
    seen: dict[str, int] = {}
    renamed = []
    for place, name in enumerate(given):
        if name in seen:
            while given[place] in taken:
                seen[name] += 1
                given[place] = f"{name} ({seen[name]})"
            taken.add(given[place])
            renamed.append(given[place])
        else:
            seen[name] = 1
    return given, renamed


def as_text(cells: pa.Array) -> pa.Array:
    """Cells of any type as text, with nothing for a null."""
    text = cells if cells.type == TEXT else cells.cast(TEXT)
    return text.fill_null("") if text.null_count else text


def to_numpy(array: pa.Array) -> np.ndarray:
    return array.to_numpy(zero_copy_only=False)


def matches(text: pa.Array, pattern: str) -> np.ndarray:
    """Whether each cell matches a regular expression as a whole."""
    return to_numpy(pc.match_substring_regex(text, f"^(?:{pattern})$"))
