"""A data set's rows, with all their columns, beside their scores, ranks and flags."""

import codecs
import io
from pathlib import PurePath

import numpy as np
import pyarrow as pa

from kicviz.arrays import Bools, Ints
from kicviz.data.dataset import Dataset
from kicviz.data.files.roles import MAP_COLUMNS
from kicviz.data.files.writing import write_csv
from kicviz.engine.ranking import Ranking
from kicviz.engine.result import Result

Columns = dict[str, pa.Array]


def score_columns(ranking: Ranking, flags: Bools, prefix: str = "") -> dict[str, np.ndarray]:
    return {
        f"{prefix}score": ranking.scores,
        f"{prefix}rank": ranking.ranks,
        f"{prefix}outlier": flags.astype(np.int8),
    }


def beside_original(
    dataset: Dataset, rows: Ints, added: dict[str, np.ndarray]
) -> tuple[Columns, dict[str, str]]:
    """Join columns for some rows of ``dataset.X`` to all the original rows and columns.

    The other rows get blanks. An original column whose name is needed gets the prefix ``input_``,
    and these new names are returned too.
    """
    original = _original(dataset)
    renamed = {}
    for name in [name for name in added if name in original]:
        renamed[name] = name
        while renamed[name] in original:
            renamed[name] = f"input_{renamed[name]}"
    source = np.full(len(next(iter(original.values()))), -1)
    source[dataset.row_numbers[rows] - 1] = np.arange(len(rows))
    places = pa.array(source, mask=source < 0)
    columns = {renamed.get(name, name): cells for name, cells in original.items()}
    columns |= {name: pa.array(values).take(places) for name, values in added.items()}
    return columns, renamed


def _original(dataset: Dataset) -> Columns:
    if dataset.table is not None:
        arrays = {str(name): pa.array(column.array) for name, column in dataset.table.items()}
        return {
            name: cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
            for name, cells in arrays.items()
        }
    by_column = np.ascontiguousarray(dataset.X.T, dtype=np.float64)
    columns = dict(zip(dataset.feature_names, map(pa.array, by_column), strict=True))
    if dataset.classes is not None:
        columns["class"] = pa.array(dataset.classes)
    if dataset.is_outlier is not None:
        columns["is_outlier"] = pa.array(dataset.is_outlier.astype(np.int8))
    return columns


def result_csv(result: Result, *, selection_only: bool = False) -> bytes:
    """Every panel's scores beside the original rows, and the map if that is what was scored."""
    added = dict(zip(MAP_COLUMNS, result.X.T, strict=True)) if result.on_map else {}
    for panel in result.panels:
        added |= score_columns(panel.ranking, panel.ranking.flags(result.k), f"{panel.key}_")
    if selection_only:
        added = {"row": result.dataset.row_numbers[result.rows], **added}
    columns, _ = beside_original(result.dataset, result.rows, added)
    if selection_only:
        chosen = pa.array(np.unique(added["row"][result.selection]) - 1)
        columns = {name: cells.take(chosen) for name, cells in columns.items()}
    file = io.BytesIO()
    write_csv(columns, file)
    text = file.getvalue()
    return text if text.isascii() else codecs.BOM_UTF8 + text  # Excel needs the mark for UTF-8.


def download_name(dataset: Dataset, what: str = "scores") -> str:
    """A name that browsers save unchanged."""
    stem = PurePath(dataset.name.removesuffix(".gz")).stem
    safe = "".join(character if character.isalnum() else "-" for character in stem)
    return f"{safe.strip('-')[:80] or 'data'}-{what}.csv"
