"""Outlier tasks made from tables of classes: one class is thinned, and its rows are the outliers.

A folder holds CSV files with a ``class`` column. In name order, the odd-numbered files are for
development, and the even-numbered ones are held out.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from kicviz.arrays import Bools, Floats
from kicviz.data.scaling import scale
from kicviz.records import Field, Records

Half = Literal["development", "held-out"]

SHARES = (0.02, 0.05)
FEWEST_OUTLIERS = 3


@dataclass(frozen=True)
class Task:
    """``records`` never hold the class."""

    table: str
    name: str
    records: Records
    is_outlier: Bools


def thinned_tasks(folder: Path, half: Half, seed: int = 0) -> Iterator[Task]:
    """One task for each class that has enough rows, thinned to a share drawn from ``SHARES``."""
    for path in sorted(folder.glob("*.csv"))[half == "held-out" :: 2]:
        frame = pd.read_csv(path, keep_default_na=False, na_values=[""])
        classes = frame.pop("class").astype(str).to_numpy()
        records = records_of(frame)
        for name in sorted(set(classes)):
            rng = np.random.default_rng([seed, zlib.crc32(f"{path.stem} {name}".encode())])
            odd, ordinary = np.flatnonzero(classes == name), np.flatnonzero(classes != name)
            share = rng.uniform(*SHARES)
            count = max(round(len(ordinary) * share / (1 - share)), FEWEST_OUTLIERS)
            rows = rng.permutation(np.r_[ordinary, rng.permutation(odd)[:count]])
            is_outlier = classes[rows] == name
            if is_outlier.sum() >= FEWEST_OUTLIERS and is_outlier.mean() <= SHARES[1] + 0.005:
                yield Task(path.stem, name, records.take(rows), is_outlier)


def labelled_tasks(folder: Path) -> Iterator[Task]:
    """One task for each .npz file, which holds the arrays ``X`` and ``is_outlier``."""
    for path in sorted(folder.glob("*.npz")):
        with np.load(path, allow_pickle=False) as file:
            records = Records.of_numbers(file["X"].astype(np.float64))
            yield Task(path.stem, path.stem, records, file["is_outlier"].astype(bool))


def records_of(frame: pd.DataFrame) -> Records:
    """Columns of numbers stay numbers, and every other column is a category."""
    fields, columns = [], []
    for name, column in frame.items():
        if column.dtype.kind in "iuf":
            fields.append(Field(str(name)))
            columns.append(column.to_numpy(np.float64))
        else:
            codes, categories = pd.factorize(column, sort=True)
            fields.append(Field(str(name), "category", tuple(map(str, categories))))
            columns.append(np.where(codes < 0, np.nan, codes))
    return Records(tuple(fields), np.column_stack(columns))


def as_numbers(records: Records) -> Floats:
    """For other methods: standardised numbers with medians filled in, and one-hot categories."""
    parts = []
    for field, column in zip(records.fields, records.values.T, strict=True):
        known = column[~np.isnan(column)]
        if field.kind == "category":
            parts.append(column[:, None] == np.unique(known))
        elif len(known):
            parts.append(scale(np.nan_to_num(column, nan=np.median(known))[:, None]))
    return np.hstack(parts, dtype=np.float64)
