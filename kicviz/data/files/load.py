"""Read a file and prepare it, in the same way for the app, the command line and Python."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kicviz.data.dataset import Dataset
from kicviz.data.files import limits
from kicviz.data.files.choices import Choices, Reading
from kicviz.data.files.codes import likely_codes
from kicviz.data.files.columns import Column, read_columns
from kicviz.data.files.formats import read_table
from kicviz.data.files.overrule import apply_choices, context_columns
from kicviz.data.files.prepare import prepare
from kicviz.data.files.roles import Roles, propose_roles
from kicviz.data.files.table import TEXT, Table
from kicviz.errors import KicvizError


@dataclass(frozen=True, eq=False)
class Contents:
    """A file that has been read. Changing a role needs no second reading."""

    name: str
    table: Table
    columns: dict[str, Column]
    proposed: Roles
    likely_codes: tuple[str, ...] = ()  # Numbers that seem to stand for a missing value.

    def roles(self, choices: Choices) -> Roles:
        return apply_choices(self.proposed, choices)

    def context(self, choices: Choices) -> list[str]:
        return context_columns(self.columns, self.roles(choices), choices)

    def dataset(self, choices: Choices) -> Dataset:
        data = prepare(self.name, self.table, self.columns, self.roles(choices), choices)
        return replace(data, notes=(*self.table.notes, *data.notes))


def read_contents(name: str, data: bytes, reading: Reading) -> Contents:
    return contents_of(name, read_table(name, data, reading), reading)


def contents_of(name: str, table: Table, reading: Reading) -> Contents:
    columns = read_columns(table, reading.decimal, reading.na_values)
    table.notes += columns.notes
    if any(cells.type == TEXT for cells in table.cells):
        table.assumed["decimal"] = columns.decimal
    roles = propose_roles(columns.by_name, table)
    suspects = likely_codes({own: columns.by_name[own].values for own in roles.named("feature")})
    table.notes += suspects.values()
    return Contents(name, table, columns.by_name, roles, tuple(suspects))


def read_bytes(path: Path) -> bytes:
    """The bytes of a file or a pipe, within the limit."""
    try:
        limits.check_size(path.stat().st_size)
        with path.open("rb") as file:
            return file.read() if path.is_file() else file.read(limits.MAX_BYTES + limits.MB)
    except OSError as error:
        raise KicvizError(f"Cannot read {str(path)!r}: {error.strerror}.") from None


def load_file(path: str | os.PathLike[str], **choices: Any) -> Dataset:
    """Read a table as the app and ``kicviz score`` do.

    Parameters
    ----------
    path : delimited text, Excel, ODS, Parquet, JSON, NPY, NPZ, MAT or ARFF, compressed or not.
    sheet, encoding, delimiter, decimal, title_rows, header_rows, footer_rows : how to read it.
        Each is detected unless it is given.
    na_values : a number or a text, or a list of them, that stands for a missing value.
    features, include, ignore : the only features, further features, and columns to leave out.
    label, outlier_value, colour, row_name, map : the columns with other roles.
    missing : "median" fills missing values; "skip" leaves their rows out of ``X``.
    scaling : "standard", "robust" or "none", recorded for ``scale(data.X, data.scaling)``.

    Returns
    -------
    A data set with the features ``X`` (not scaled), the ``row_numbers`` that they come from, the
    original ``table``, and ``notes`` on everything that was assumed.
    """
    chosen = Choices(**choices)
    path = Path(path)
    return read_contents(path.name, read_bytes(path), chosen.reading).dataset(chosen)
