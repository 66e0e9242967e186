"""Write columns as CSV, xlsx or Parquet, in one batch or in many."""

from contextlib import AbstractContextManager
from typing import IO

from kicviz.data.files.output.parquet import open_parquet
from kicviz.data.files.output.text import open_csv
from kicviz.data.files.output.writer import Writer
from kicviz.data.files.output.xlsx import open_xlsx


def open_writer(
    file: IO[bytes],
    ending: str,
    *,
    mark: bool = True,
    in_memory: bool = False,
    decimal: str = "point",
) -> AbstractContextManager[Writer]:
    """A writer whose output is whole when its ``with`` block ends. ``file`` stays open.

    Parameters
    ----------
    ending : ".xlsx" or ".parquet", in any letter case. Anything else gives CSV.
    mark : whether CSV that is not plain ASCII begins with a byte-order mark, as Excel needs.
    in_memory : keep rows that must wait in memory, and never in a temporary file.
    decimal : the decimal mark in cells of text, which xlsx and Parquet store as numbers.
    """
    if ending.lower() == ".xlsx":
        return open_xlsx(file, decimal, in_memory)
    if ending.lower() == ".parquet":
        return open_parquet(file, decimal, in_memory)
    return open_csv(file, mark, in_memory)
