"""Rows with their numbers, dates, categories and gaps as they are, and a finding about one cell."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from kicviz.arrays import Bools, Floats, Ints

Kind = Literal["number", "date", "category"]


@dataclass(frozen=True)
class Field:
    """One column. ``categories`` are in an order that does not depend on the rows'."""

    name: str
    kind: Kind = "number"
    categories: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Records:
    """(n, len(fields)) ``values``, not scaled, with NaN for a blank.

    A date is its days since 1970, and a category is its position in its field's ``categories``.
    Rows that are scored after a fit have the fit's fields, except that categories which the fit
    never saw follow those that it did.
    """

    fields: tuple[Field, ...]
    values: Floats

    @classmethod
    def of_numbers(cls, X: Floats) -> Self:
        return cls(tuple(Field(f"column {j}") for j in range(1, X.shape[1] + 1)), X)

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Ints | Bools | slice) -> Self:
        return type(self)(self.fields, self.values[rows])


@dataclass(frozen=True)
class Finding:
    """The cell of a row that is blamed. Columns are positions, and values are as in ``Records``.

    Attributes
    ----------
    expected, low, high : the value that rows like this one have, and their range. A category has
        no range.
    context : the columns, none of them blank, that the expectation leans on most.
    slip : the kind of mistake that the value looks like, if any.
    partner : the other column, if two cells look swapped.
    """

    column: int
    expected: float
    low: float = np.nan
    high: float = np.nan
    context: tuple[int, ...] = ()
    slip: str = ""
    partner: int | None = None
