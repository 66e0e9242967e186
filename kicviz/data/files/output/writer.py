"""What the writers share."""

import io
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import IO

import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Ints
from kicviz.errors import KicvizError

# Numbers that lose nothing by being stored as such, unlike 007, +4930 or a 16-digit card number.
WHOLE = r"0|-?[1-9]\d{0,14}"


class Writer(ABC):
    """Takes batches of rows. ``guarded`` counts the cells that got an apostrophe."""

    guarded = 0
    names: list[str] | None = None

    def write(self, columns: Mapping[str, pa.Array], highlight: Ints | None = None) -> None:
        """Add rows. In xlsx, ``highlight`` is each row's column to colour, from 0, or -1."""
        if self.names is None:
            self.names = list(columns)
            self._begin(columns)
        elif self.names != list(columns):
            raise KicvizError("Later rows have other columns than the first rows.")
        whole = [
            cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
            for cells in columns.values()
        ]
        self._append(whole, highlight)

    @abstractmethod
    def _begin(self, columns: Mapping[str, pa.Array]) -> None: ...

    @abstractmethod
    def _append(self, columns: list[pa.Array], highlight: Ints | None) -> None: ...


def scratch_file(in_memory: bool) -> IO[bytes]:
    return io.BytesIO() if in_memory else tempfile.TemporaryFile()


def plain_number(decimal: str) -> str:
    """The pattern of a number with nothing round it. 12E3 is more likely a code."""
    fraction = r"[,]\d+" if decimal == "comma" else r"[.]\d+"
    power = r"\d\d?"
    return (
        rf"{WHOLE}|-?(?:0|[1-9]\d{{0,14}})?{fraction}(?:[eE][-+]?{power})?"
        rf"|-?\d(?:{fraction})?[eE][-+][12]?{power}"
    )


def to_floats(text: pa.Array) -> pa.Array:
    """Cells that match ``plain_number``, or are null."""
    return pc.replace_substring(text, ",", ".").cast(pa.float64())
