"""Any column of a data set, in its own units and by its own name, for an axis or a colour."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from kicviz.arrays import Floats
from kicviz.data.dataset import Dataset
from kicviz.data.files.coding import as_columns
from kicviz.data.files.columns import Column, read_columns
from kicviz.data.files.table import Table
from kicviz.data.files.wording import quote
from kicviz.data.source import Source
from kicviz.errors import KicvizError
from kicviz.records import Field

_CLASS = "class"  # The classes of a data set that is no table.


@dataclass(frozen=True, eq=False)
class Variable:
    """A column's ``values`` for the rows of ``Dataset.X``, as in ``Records``: NaN is a blank."""

    field: Field
    values: Floats

    def text(self, row: int) -> str:
        """One value as a person would write it."""
        value = self.values[row]
        if np.isnan(value):
            return "blank"
        if self.field.kind == "category":
            return self.field.categories[int(value)]
        if self.field.kind == "date":
            return str(np.datetime64(round(value * 86_400), "s")).removesuffix("T00:00:00")
        return f"{value:.10g}"


_read: WeakKeyDictionary[Dataset, dict[str, Variable]] = WeakKeyDictionary()


def variable_names(dataset: Dataset) -> list[str]:
    """Every column, in the table's order."""
    if dataset.source:
        return dataset.source.table.names
    return list(dict.fromkeys(filter(None, [colour_name(dataset), *dataset.feature_names])))


def scored_names(dataset: Dataset, context: bool = False) -> list[str]:
    """The columns behind the features, and perhaps the others that some methods take."""
    if not (source := dataset.source):
        return list(dataset.feature_names)
    others = [column.name for column in source.context] if context else []
    return [*(coding.field.name for coding in source.codings), *others]


def colour_name(dataset: Dataset) -> str | None:
    """The column that has the role of colouring the points."""
    if dataset.classes is None:
        return None
    return next(iter(dataset.source.roles.named("colour")), None) if dataset.source else _CLASS


def variable(dataset: Dataset, name: str) -> Variable:
    """The column of that name. One that is no feature is read on first use."""
    start = 0
    if dataset.source:
        for coding in dataset.source.codings:
            end = start + len(coding.feature_names)
            if coding.field.name == name:
                return Variable(coding.field, as_columns([coding], _given(dataset, start, end))[0])
            start = end
    elif name in dataset.feature_names:
        start = dataset.feature_names.index(name)
        return Variable(Field(name), _given(dataset, start, start + 1)[:, 0])
    if name not in variable_names(dataset):
        raise KicvizError(f"No column is named {quote(name)}.")
    known = _read.setdefault(dataset, {})
    if name not in known:
        if dataset.source:
            field, values = _of_column(_column(dataset.source, name))
            known[name] = Variable(field, values[dataset.positions])
        else:
            codes, classes = pd.factorize(dataset.classes, sort=True)
            field = Field(name, "category", tuple(map(str, classes)))
            known[name] = Variable(field, np.where(codes < 0, np.nan, codes))
    return known[name]


def _given(dataset: Dataset, start: int, end: int) -> Floats:
    values = dataset.X[:, start:end].astype(np.float64)
    if dataset.filled is not None:
        values[dataset.filled[:, start:end]] = np.nan
    return values


def _column(source: Source, name: str) -> Column:
    for column in source.context:
        if column.name == name:
            return column
    table = source.table
    j = table.names.index(name)
    alone = Table(
        [name],
        [table.cells[j]],
        footer_rows=table.footer_rows,
        stored_numbers={0: table.stored_numbers[j]} if j in table.stored_numbers else {},
        categories=table.categories,
    )
    decimal = str(table.assumed.get("decimal", "point"))
    return read_columns(alone, decimal, source.choices.na_values).by_name[name]


def _of_column(column: Column) -> tuple[Field, Floats]:
    if column.kind == "dates" or column.coded_dates:
        return Field(column.name, "date"), column.days
    if column.kind in ("numbers", "empty"):
        return Field(column.name), column.values
    names, places = column.classes
    order = sorted(range(len(names)), key=lambda place: names[place].casefold())
    codes = np.append(np.argsort(order), np.nan)[places]
    return Field(column.name, "category", tuple(names[place] for place in order)), codes
