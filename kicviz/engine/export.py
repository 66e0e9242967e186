"""A table's rows, with all their columns, beside what was found in them."""

import io
from collections.abc import Collection, Mapping, Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd
import pyarrow as pa

from kicviz.arrays import Ints
from kicviz.data.dataset import Dataset
from kicviz.data.files.output.writer import Writer
from kicviz.data.files.roles import MAP_COLUMNS
from kicviz.data.files.table import TEXT, Table
from kicviz.data.files.writing import open_writer
from kicviz.engine.panels import Fit
from kicviz.engine.run import Run
from kicviz.engine.verdicts import COLUMN, verdict_cells

Columns = dict[str, pa.Array]


def write_findings(
    writer: Writer, table: Table, findings: pd.DataFrame, ending: str, *, explain: bool
) -> dict[str, str]:
    """Write a table's rows with their findings. Return the new names of columns that made way."""
    original = dict(zip(table.names, table.cells, strict=True))
    if ending.lower() == ".parquet":
        original |= table.typed
    unscored = findings["score"].isna().to_numpy()
    added = {
        "score": pa.array(findings["score"].to_numpy(), mask=unscored),
        "rank": pa.array(findings["rank"].fillna(0).to_numpy(np.int64), mask=unscored),
        "outlier": pa.array(findings["outlier"].to_numpy(np.int8), mask=unscored),
    }
    blamed = None
    if explain:
        added["column"] = pa.array(findings["column"].array).cast(TEXT)
        added["expected"] = pa.array(map(_spelled, findings["expected"]), TEXT)
        added["reason"] = pa.array(findings["reason"].array).cast(TEXT)
        blamed = pd.Index(table.names).get_indexer(findings["column"])
    if COLUMN in findings:
        added[COLUMN] = pa.array(findings[COLUMN].array).cast(TEXT)
    renamed = _make_way(original, added)
    writer.write({renamed.get(name, name): own for name, own in original.items()} | added, blamed)
    return renamed


def reviewed_file(dataset: Dataset, run: Run, marks: Mapping[int, bool], ending: str) -> bytes:
    """Every row with its findings and its verdict, which take the place of any earlier ones."""
    original, source = original_columns(dataset), dataset.source
    findings = run.findings(marks=marks)
    findings[COLUMN] = verdict_cells(marks, len(findings))
    for name in findings:
        if source and source.unused.get(name) == "earlier result":
            del original[name]
    decimal = str(source.table.assumed.get("decimal", "point")) if source else "point"
    file, table = io.BytesIO(), Table(list(original), list(original.values()))
    with open_writer(file, ending, in_memory=True, decimal=decimal) as writer:
        write_findings(writer, table, findings, ending, explain=True)
    return file.getvalue()


def _spelled(value: object) -> str | None:
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    return f"{value:.15g}" if isinstance(value, float) else None if value is None else str(value)


def _make_way(original: Collection[str], added: Collection[str]) -> dict[str, str]:
    """An original column whose name is needed gets the prefix ``input_``."""
    renamed = {}
    for name in [name for name in added if name in original]:
        renamed[name] = name
        while renamed[name] in original:
            renamed[name] = f"input_{renamed[name]}"
    return renamed


def original_columns(dataset: Dataset) -> Columns:
    """Every row and column that the data set was made of."""
    if dataset.source:
        return dict(zip(dataset.source.table.names, dataset.source.table.cells, strict=True))
    by_column = np.ascontiguousarray(dataset.X.T, dtype=np.float64)
    columns = dict(zip(dataset.feature_names, map(pa.array, by_column), strict=True))
    if dataset.classes is not None:
        columns["class"] = pa.array(dataset.classes)
    if dataset.is_outlier is not None:
        columns["is_outlier"] = pa.array(dataset.is_outlier.astype(np.int8))
    return columns


def panels_csv(fits: Sequence[Fit], k: int, selection: Ints | None = None) -> bytes:
    """Every panel's scores beside the original rows, and the map if that is what was scored.

    Rows that were not scored get blanks. With a ``selection``, only those indices are written.
    """
    scene = fits[0].scene
    added = dict(zip(MAP_COLUMNS, scene.X.T, strict=True)) if scene.on_map else {}
    for fit in fits:
        ranking, key = fit.outcome.ranking, fit.panel.key
        added[f"{key}_score"], added[f"{key}_rank"] = ranking.scores, ranking.ranks
        added[f"{key}_outlier"] = ranking.flags(k).astype(np.int8)
    if selection is not None:
        added = {"row": scene.row_numbers, **added}

    original = original_columns(scene.dataset)
    renamed = _make_way(original, added)
    source = np.full(len(next(iter(original.values()))), -1)
    source[scene.row_numbers - 1] = np.arange(len(scene))
    places = pa.array(source, mask=source < 0)
    columns = {renamed.get(name, name): cells for name, cells in original.items()}
    columns |= {name: pa.array(values).take(places) for name, values in added.items()}
    if selection is not None:
        chosen = pa.array(np.unique(scene.row_numbers[selection]) - 1)
        columns = {name: cells.take(chosen) for name, cells in columns.items()}
    file = io.BytesIO()
    with open_writer(file, ".csv", in_memory=True) as writer:
        writer.write(columns)
    return file.getvalue()


def download_name(dataset: Dataset, what: str = "scores", ending: str = ".csv") -> str:
    """A name that browsers save unchanged."""
    stem = PurePath(dataset.name.removesuffix(".gz")).stem
    safe = "".join(character if character.isalnum() else "-" for character in stem)
    return f"{safe.strip('-')[:80] or 'data'}-{what}{ending}"
