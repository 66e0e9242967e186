"""Which rows a search, or a filter on a column, lets through. Rows are given by their numbers."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Bools, Ints
from kicviz.data.dataset import Dataset
from kicviz.data.files.table import as_text, to_numpy
from kicviz.data.files.wording import quote
from kicviz.engine.variables import Variable, variable
from kicviz.errors import KicvizError
from kicviz.stopping import checkpoint

_ROW = re.compile(r"(?:row\s*|#)(\d[\d,]{0,14})", re.IGNORECASE)
_MOST_WORDS = 8


@dataclass(frozen=True)
class Filter:
    """Some of a column's ``categories``; or else its range, in which an empty end is open."""

    column: str
    categories: tuple[str, ...] = ()
    low: str = ""
    high: str = ""

    def passes(self, dataset: Dataset, numbers: Ints) -> Bools:
        column = variable(dataset, self.column)
        if column.field.kind == "category":
            wanted = set(self.categories)
            codes = [code for code, name in enumerate(column.field.categories) if name in wanted]
            kept = np.isin(column.values, codes)
        else:
            kept = column.values >= (_value(column, self.low) if self.low else -np.inf)
            if self.high and column.field.kind == "date":
                kept &= column.values < _value(column, self.high) + 1  # The whole of that day.
            elif self.high:
                kept &= column.values <= _value(column, self.high)
        return np.isin(numbers, dataset.row_numbers[kept])


def _value(column: Variable, text: str) -> float:
    try:
        return float(np.datetime64(text, "D").astype(int) if column.field.kind == "date" else text)
    except (ValueError, OverflowError):
        raise KicvizError(f"The filter's {quote(text)} is not a {column.field.kind}.") from None


def search(dataset: Dataset, numbers: Ints, text: str) -> Bools:
    """The rows that hold every word of ``text``, in any cell and letter case; or "row 12" alone."""
    if named := _ROW.fullmatch(text.strip()):
        return numbers == int(named[1].replace(",", ""))
    if dataset.source:
        columns, places = dataset.source.table.cells, numbers - 1
    else:
        given = (dataset.row_names, dataset.classes)
        columns = [pa.array(own.astype(str)) for own in given if own is not None]
        places = np.searchsorted(dataset.row_numbers, numbers)
    kept = np.ones(len(numbers), bool)
    for word in text.split()[:_MOST_WORDS]:
        found = np.zeros(len(numbers), bool)
        for cells in columns:
            checkpoint()
            found |= to_numpy(pc.match_substring(as_text(cells), word, ignore_case=True))[places]
        kept &= found
    return kept
