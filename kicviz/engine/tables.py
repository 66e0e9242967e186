"""Whatever Python code may give as a table, as a data set."""

import os
from typing import TypeAlias

import numpy as np
import pandas as pd

from kicviz.data.dataset import Dataset
from kicviz.data.files.choices import Choices
from kicviz.data.files.load import contents_of, load_file
from kicviz.data.frames import as_frame, table_of
from kicviz.errors import KicvizError

TableLike: TypeAlias = pd.DataFrame | np.ndarray | Dataset | str | os.PathLike[str]


def dataset_of(table: TableLike, choices: Choices) -> Dataset:
    if isinstance(table, str | os.PathLike):
        return load_file(table, **choices.changed())
    if isinstance(table, Dataset):
        if given := choices.changed():
            raise KicvizError(f"A data set is prepared already. Give {min(given)} to load_file.")
        return table
    frame = as_frame(table)
    if frame.empty:
        raise KicvizError("The table is empty.")
    return contents_of("table", table_of(frame), choices.reading).dataset(choices)


def frame_of(dataset: Dataset) -> pd.DataFrame:
    """All the rows that a data set was made from."""
    if dataset.table is not None:
        return dataset.table
    return pd.DataFrame(dataset.X, columns=list(dataset.feature_names))
