"""How a column becomes numbers: decided on the fitted rows, and then the same for any rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from kicviz.arrays import Floats
from kicviz.data.files import limits
from kicviz.data.files.columns import MOST_CATEGORIES, Column
from kicviz.data.files.notation import Notation
from kicviz.data.files.overrule import fold
from kicviz.data.files.wording import quote
from kicviz.errors import KicvizError
from kicviz.records import Field

_PLAIN = Notation()


@dataclass(frozen=True)
class Coding:
    """A column's ``field``, and how its cells are written.

    A column that is no ``feature`` is context: only a method that takes its kind sees it.
    """

    field: Field
    notation: Notation = _PLAIN
    feature: bool = True

    @classmethod
    def of(cls, column: Column, feature: bool = True, *, chosen: bool = False) -> Self:
        """In a column that a person has ``chosen`` as a feature, "none" is a missing value."""
        if column.kind == "dates" or (column.coded_dates and not feature):
            return cls(Field(column.name, "date"), column.notation, feature)
        # Text with some numbers in it, once made a feature, is a number column with many strays.
        if feature and (column.kind in ("numbers", "empty") or is_mixed(column)):
            return cls(Field(column.name), column.notation)
        names, places = column.categories if chosen else column.classes
        if column.kind == "yes/no":
            rows = [np.flatnonzero(column.values == truth)[:1] for truth in (0, 1)]
            known = [
                names[places[own[0]]] if len(own) else word
                for own, word in zip(rows, ("no", "yes"), strict=True)
            ]
        else:
            known = sorted(names, key=fold)
        if len(known) > MOST_CATEGORIES:
            raise KicvizError(
                f"{quote(column.name)} cannot be a feature: it is text with {len(known):,} "
                f"different values, and the limit is {MOST_CATEGORIES}."
            )
        return cls(Field(column.name, "category", tuple(known)), column.notation, feature)

    @property
    def is_one_hot(self) -> bool:
        """Yes and no need just one feature."""
        return self.field.kind == "category" and self.notation.kind != "yes/no"

    @property
    def feature_names(self) -> list[str]:
        name = self.field.name
        return [f"{name} = {own}" for own in self.field.categories] if self.is_one_hot else [name]

    def read(self, column: Column) -> tuple[Field, Floats]:
        """The column's values as in ``Records``, and its field with any categories that are new."""
        if self.field.kind == "date":
            return self.field, column.days
        if not self.is_one_hot:
            return self.field, column.values
        known = list(self.field.categories)
        codes: dict[str, float] = {}
        for spelling in (category_key, fold):  # An exact match comes before 1 for 1.0.
            codes |= {spelling(name): code for code, name in enumerate(known)}
        codes.setdefault("none", np.nan)
        names, places = column.classes
        found = [codes.get(fold(name), codes.get(category_key(name), -1)) for name in names]
        for place in np.flatnonzero(np.less(found, 0)):
            found[place] = len(known)
            known.append(names[place])
        return replace(self.field, categories=tuple(known)), np.array([*found, np.nan])[places]


def as_features(codings: Sequence[Coding], columns: Sequence[Floats]) -> Floats:
    """Columns side by side, with a feature of zeros and ones for each category. Blanks stay NaN."""
    features = []
    for coding, values in zip(codings, columns, strict=True):
        if coding.is_one_hot:
            codes = range(len(coding.field.categories))
            features += [np.where(np.isnan(values), np.nan, values == code) for code in codes]
        else:
            features.append(values)
    return stack(features)


def as_columns(codings: Sequence[Coding], X: Floats) -> list[Floats]:
    """The inverse of ``as_features``."""
    columns, start = [], 0
    for coding in codings:
        width = len(coding.feature_names)
        own = X[:, start : start + width]
        columns.append(own @ np.arange(width) if coding.is_one_hot else own[:, 0])
        start += width
    return columns


def stack(columns: Sequence[Floats]) -> Floats:
    """Columns side by side in row-major order, a cache-sized band of rows at a time."""
    n = len(columns[0])
    limits.check_shape(n, len(columns))
    X = np.empty((n, len(columns)))
    step = max(2000, 100_000 // len(columns))
    for start in range(0, n, step):
        X[start : start + step] = np.array([values[start : start + step] for values in columns]).T
    return X


def is_mixed(column: Column) -> bool:
    """Whether a column of text holds enough numbers to have been meant as a number column."""
    return column.kind == "text" and 20 * np.isfinite(column.values).sum() >= len(column.strays)


def category_key(value: str) -> str:
    """One spelling for 1, 1.0 and " 1"."""
    try:
        return f"{float(value.replace(',', '.')):.15g}"
    except ValueError:
        return fold(value)
