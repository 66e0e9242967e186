"""A DataFrame or an array as a table of cells."""

import numpy as np
import pandas as pd
import pyarrow as pa

from kicviz.data.files import limits
from kicviz.data.files.arrow import from_arrow
from kicviz.data.files.table import TEXT, Table, as_text
from kicviz.errors import KicvizError


def as_frame(rows: object) -> pd.DataFrame:
    """An array's columns are named ``column 1``, ``column 2``, …, as in a file with no header."""
    if isinstance(rows, pd.DataFrame):
        return rows
    if isinstance(rows, pd.Series):
        return rows.to_frame()
    if hasattr(rows, "to_pandas"):  # Polars and Arrow.
        return as_frame(rows.to_pandas())
    if isinstance(rows, np.ndarray | list):
        try:
            frame = pd.DataFrame(rows)
        except ValueError as error:
            raise KicvizError(f"The rows do not make a table: {error}") from None
        if isinstance(frame.columns, pd.RangeIndex):
            frame.columns = [f"column {j + 1}" for j in frame.columns]
        return frame
    raise KicvizError(
        f"A table is a pandas DataFrame, an array or the path of a file, not {type(rows).__name__}."
    )


def table_of(frame: pd.DataFrame) -> Table:
    """The frame's columns. Its index is left out, and so is never scored."""
    limits.check_shape(*frame.shape)
    names = [" ".join(map(str, own)) if isinstance(own, tuple) else str(own) for own in frame]
    cells = [_cells(column) for _, column in frame.items()]
    table = from_arrow(pa.Table.from_arrays(cells, names))
    table.categories = tuple(
        name.strip()
        for name, dtype in zip(names, frame.dtypes, strict=True)
        if isinstance(dtype, pd.CategoricalDtype) and name.strip() in table.names
    )
    for j in map(table.names.index, table.categories):
        table.cells[j] = as_text(table.cells[j])
    return table


def _cells(column: pd.Series) -> pa.Array | pa.ChunkedArray:
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    if not isinstance(column.dtype, pd.PeriodDtype | pd.IntervalDtype):
        try:
            return pa.array(column, from_pandas=True)
        except (pa.ArrowException, OverflowError, TypeError):  # Numbers and words, mixed.
            pass
    return pa.array([str(cell) for cell in column], TEXT, mask=column.isna().to_numpy())
