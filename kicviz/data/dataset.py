"""A data set, whether it comes from the catalogue or from a person's file."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.data.scaling import Scaler, Scaling, fit_scaler
from kicviz.lazy import lazy
from kicviz.records import Kind

if TYPE_CHECKING:
    import pandas as pd

    from kicviz.data.preparation import Prepared
    from kicviz.data.source import Source


@dataclass(frozen=True, eq=False)
class Dataset:
    """Rows to score, and what is known about them.

    Attributes
    ----------
    name, title : the catalogue's key (or the file's name), and the name shown to people.
    X : (n, p) finite features, not scaled.
    feature_names : one name for each column of ``X``.
    is_outlier : (n,) known outliers, if there are labels.
    classes : (n,) the values that colour the points.
    row_names : (n,) a name for each row.
    image_shape : the height and width of a row, if rows are images.
    map : (n, 2) coordinates that came with the data, not scaled.
    credit : whose work the data is.
    notes : what was assumed, filled in or dropped on the way to ``X``.
    scaling : how the app and the command line scale ``X`` before they score it.
    table : a file's rows as they were read, with every column.
    table_rows : (n,) the position in ``table`` of each row of ``X``, if some are left unscored.
    filled : (n, p) whether each value of ``X`` stands in for a blank, if any does.
    private : whether these are a person's own rows, which are never written to disk.
    """

    name: str
    title: str
    X: Floats
    feature_names: tuple[str, ...]
    is_outlier: Bools | None = None
    classes: np.ndarray | None = None
    row_names: np.ndarray | None = None
    image_shape: tuple[int, int] | None = None
    map: Floats | None = None
    credit: str = ""
    notes: tuple[str, ...] = ()
    scaling: Scaling = "standard"
    table: pd.DataFrame | None = None
    table_rows: Ints | None = None
    filled: Bools | None = None
    private: bool = False
    source: Source | None = field(default=None, repr=False)

    @property
    def row_numbers(self) -> Ints:
        """The number by which people know each row of ``X``: the first data row is 1."""
        return self.positions + 1

    @property
    def positions(self) -> Ints:
        """The position of each row of ``X`` among all the rows that were given."""
        return np.arange(len(self.X)) if self.table_rows is None else self.table_rows

    @lazy
    def scaler(self) -> Scaler:
        return fit_scaler(self.X, self.scaling)

    @lazy
    def scaled(self) -> Floats:
        """``X``, scaled. It is kept for as long as the data set is."""
        return self.scaler(self.X)

    @lazy
    def prepared(self) -> dict[tuple[Kind, ...], Prepared]:
        """What ``prepare_for`` has made of the data set so far."""
        return {}
