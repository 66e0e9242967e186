"""Typed columns as a table: those of a Parquet file, of one of its batches, or of a DataFrame."""

import contextlib
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from kicviz.data.files import limits
from kicviz.data.files.choices import Reading
from kicviz.data.files.table import BLOCK_CELLS, TEXT, Table, as_text, to_numpy
from kicviz.data.files.wording import quote_all
from kicviz.errors import KicvizError

_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def read_parquet(data: bytes, reading: Reading) -> Table:
    if data.startswith(b"PARE"):
        raise KicvizError("The Parquet file is encrypted. Save a copy that is not.")
    if not data.endswith(b"PAR1"):
        raise KicvizError("The Parquet file is truncated: it lacks its footer.")
    file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
    about = file.metadata
    limits.check_shape(about.num_rows, about.num_columns)
    limits.check_unpacked(
        sum(about.row_group(i).total_byte_size for i in range(file.num_row_groups))
    )
    batches, size = [], 0
    for batch in file.iter_batches(max(2000, BLOCK_CELLS // (30 * max(1, about.num_columns)))):
        batches.append(batch)
        size += batch.get_total_buffer_size()  # Dictionaries unpack beyond the declared size.
        limits.check_unpacked(size)
    return from_arrow(pa.Table.from_batches(batches, file.schema_arrow))


def from_arrow(
    data: pa.Table | pa.RecordBatch, first_row: int = 0, total_rows: int | None = None
) -> Table:
    """Spread out structs and vectors, and follow what pandas recorded in the schema.

    A batch needs its place in the file, ``first_row`` from 0, and the file's ``total_rows``,
    since pandas saves an evenly spaced index as no more than a range.
    """
    index, described = _pandas_metadata(data.schema)
    names: list[str] = []
    originals: list[pa.Array] = []
    places: dict[str, list[int]] = {"index": [], "categories": [], "entries": []}
    for name, column in zip(data.schema.names, data.columns, strict=True):
        about = described.get(name, {})
        cells = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
        for part, values, is_entry in _parts(name, _periods_as_text(cells, about)):
            if name in index:
                places["index"].append(len(names))
            elif is_entry:
                places["entries"].append(len(names))
            elif about.get("pandas_type") == "categorical":
                places["categories"].append(len(names))
            names.append(part)
            originals.append(values)
            limits.check_shape(len(data), len(names))
    for name, span in _ranges(index, len(data) if total_rows is None else total_rows):
        own = span[first_row : first_row + len(data)]
        places["index"].append(len(names))
        names.append(name)
        originals.append(pa.array(np.arange(own.start, own.stop, own.step)))

    table = Table(names, [plain(cells) for cells in originals])
    for j in places["categories"]:
        table.cells[j] = as_text(table.cells[j])
    table.index = tuple(table.names[j] for j in places["index"])
    table.categories = tuple(table.names[j] for j in places["categories"])
    table.entries = tuple(table.names[j] for j in places["entries"])
    durations, ragged = [], []
    for j, (name, cells) in enumerate(zip(table.names, originals, strict=True)):
        if cells.type == TEXT:  # Writers take TEXT for cells whose type is not known.
            with contextlib.suppress(pa.ArrowInvalid):  # The other type holds 2 GB at most.
                table.typed[name] = cells.cast(pa.string())
        elif cells.type != table.cells[j].type:
            table.typed[name] = cells
        if pa.types.is_decimal(cells.type) and j not in places["categories"]:
            table.stored_numbers[j] = to_numpy(cells.cast(TEXT).cast(pa.float64()))
        elif pa.types.is_duration(cells.type):
            durations.append(name)
        elif _holds_vectors(cells.type):
            ragged.append(name)
    if durations:
        table.notes.append(f"Durations were read as seconds in {quote_all(durations)}.")
    if ragged:
        table.notes.append(ragged_note(ragged))
    return table


def ragged_note(names: list[str]) -> str:
    return f"The lists in {quote_all(names)} differ in length, and so were kept as text."


def _pandas_metadata(schema: pa.Schema) -> tuple[list[Any], dict[str, dict]]:
    """The index's columns or ranges, and each column's description. Other programs imitate it."""
    try:
        about = json.loads((schema.metadata or {})[b"pandas"])
        described = {own.get("field_name", own.get("name")): own for own in about["columns"]}
        return list(about["index_columns"]), described
    except (KeyError, TypeError, ValueError, AttributeError):
        return [], {}


def _ranges(index: list[Any], rows: int) -> Iterator[tuple[str, range]]:
    """An index that was saved as a range, unless it merely counts the rows or does not fit them."""
    for level in index:
        if isinstance(level, dict) and level.get("kind") == "range":
            span, name = range(level["start"], level["stop"], level["step"]), level.get("name")
            if len(span) == rows and (name is not None or span != range(rows)):
                yield "index" if name is None else str(name), span


def _periods_as_text(cells: pa.Array, about: dict) -> pa.Array:
    """pandas saves a month or a quarter as its distance from 1970."""
    kind = str(about.get("numpy_type"))
    counts = getattr(cells, "storage", cells)
    if not (kind.startswith("period[") and pa.types.is_int64(counts.type)):
        return cells
    periods = pd.PeriodIndex.from_ordinals(to_numpy(counts.fill_null(0)), freq=kind[7:-1])
    return pa.array(list(periods.astype(str)), TEXT, mask=to_numpy(counts.is_null()))


def _parts(name: str, cells: pa.Array) -> Iterator[tuple[str, pa.Array, bool]]:
    """The simple columns within a column, and whether each is an entry of a vector."""
    if isinstance(cells, pa.ExtensionArray) and pa.types.is_nested(cells.storage.type):
        cells = cells.storage
    if pa.types.is_dictionary(cells.type):
        yield from _parts(name, cells.dictionary_decode())
    elif pa.types.is_struct(cells.type):
        for field, values in zip(cells.type, cells.flatten(), strict=True):
            yield from _parts(f"{name}.{field.name}", values)
    elif _holds_vectors(cells.type) and (width := _common_length(cells)):
        limits.check_shape(len(cells), width)
        absent = to_numpy(pc.list_value_length(cells).fill_null(0)) == 0
        starts, values = (np.cumsum(~absent) - 1) * width, cells.flatten()
        for j in range(width):
            entry = values.take(pa.array(starts + j, mask=absent))
            yield from ((part, own, True) for part, own, _ in _parts(f"{name}[{j}]", entry))
    else:
        yield name, cells, False


def _is_list(kind: pa.DataType) -> bool:
    return isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType)


def _is_simple(kind: pa.DataType) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind)


def _holds_vectors(kind: pa.DataType) -> bool:
    return _is_list(kind) and (_is_simple(kind.value_type) or _holds_vectors(kind.value_type))


def _common_length(cells: pa.Array) -> int:
    """The length of all the lists that are not empty, or 0 if they differ."""
    if pa.types.is_fixed_size_list(cells.type):
        return int(cells.type.list_size)
    lengths = set(pc.list_value_length(cells).unique().to_pylist()) - {0, None}
    return lengths.pop() if len(lengths) == 1 else 0


def plain(cells: pa.Array) -> pa.Array:
    """Keep numbers and truth values, count durations in seconds, and make text of the rest."""
    kind = cells.type
    if pa.types.is_float16(kind):
        return cells.cast(pa.float32())
    if _is_simple(kind):
        return cells
    if pa.types.is_duration(kind):
        ticks = cells.cast(pa.int64()).cast(pa.float64(), safe=False)
        return pc.divide(ticks, float(_PER_SECOND[kind.unit]))
    try:
        text = None if isinstance(cells, pa.ExtensionArray) else cells.cast(TEXT)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        text = None
    if text is None:
        text = pa.array([None if cell is None else str(cell) for cell in cells.to_pylist()], TEXT)
    if pa.types.is_timestamp(kind) or pa.types.is_time(kind):
        text = pc.replace_substring_regex(text, r"\.0+($|[Z+-])", r"\1")
    return text.fill_null("")
