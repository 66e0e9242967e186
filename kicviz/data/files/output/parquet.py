"""Write Parquet, with a type for each column that fits all of its batches."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import IO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from kicviz.arrays import Ints
from kicviz.data.files.arrow import plain
from kicviz.data.files.output.writer import WHOLE, Writer, plain_number, scratch_file, to_floats
from kicviz.data.files.table import TEXT, matches

_GAPS = pa.array(["", "NA", "N/A", "NaN", "nan", "null", "NULL", "?"], TEXT)


class _ParquetWriter(Writer):
    """Holds the batches back, since a word in the last one makes its whole column text."""

    def __init__(self, held: IO[bytes], decimal: str) -> None:
        self._held, self._number = held, plain_number(decimal)
        self._sizes: list[int] = []
        self._types: list[pa.DataType] = []

    def _begin(self, columns: Mapping[str, pa.Array]) -> None:
        self._types = [pa.null()] * len(columns)

    def _append(self, columns: list[pa.Array], highlight: Ints | None) -> None:
        for j, cells in enumerate(columns):
            if self._types[j] != TEXT:
                self._types[j] = _wider(self._types[j], self._type_of(cells))
        batch = pa.record_batch(columns, names=self.names)
        start = self._held.tell()
        with pa.ipc.new_stream(self._held, batch.schema) as stream:
            stream.write_batch(batch)
        self._sizes.append(self._held.tell() - start)

    def _type_of(self, cells: pa.Array) -> pa.DataType:
        """Cells of ``TEXT`` come from a file without types, and may all be plain numbers."""
        if cells.type != TEXT:
            return cells.type
        given = _without_gaps(cells).drop_null()
        if not len(given):
            return pa.null()
        for pattern, kind in ((WHOLE, pa.int64()), (self._number, pa.float64())):
            if matches(given[:100], pattern).all() and matches(given, pattern).all():
                return kind
        return TEXT

    def finish(self, file: IO[bytes]) -> None:
        types = [TEXT if pa.types.is_null(kind) else kind for kind in self._types]
        schema = pa.schema(zip(self.names or [], types, strict=True))
        self._held.seek(0)
        with pyarrow.parquet.ParquetWriter(file, schema) as parquet:
            for size in self._sizes:
                batch = pa.ipc.open_stream(self._held.read(size)).read_next_batch()
                columns = list(map(_converted, batch.columns, types))
                parquet.write_batch(pa.record_batch(columns, schema=schema))


@contextlib.contextmanager
def open_parquet(file: IO[bytes], decimal: str, in_memory: bool) -> Iterator[Writer]:
    with scratch_file(in_memory) as held:
        writer = _ParquetWriter(held, decimal)
        yield writer
        writer.finish(file)


def _without_gaps(text: pa.Array) -> pa.Array:
    return pc.if_else(pc.is_in(text, _GAPS), pa.scalar(None, TEXT), text)


def _wider(one: pa.DataType, other: pa.DataType) -> pa.DataType:
    if one == other or pa.types.is_null(other):
        return one
    if pa.types.is_null(one):
        return other
    if all(pa.types.is_signed_integer(kind) for kind in (one, other)):
        return pa.int64()
    numeric = all(pa.types.is_integer(kind) or pa.types.is_floating(kind) for kind in (one, other))
    return pa.float64() if numeric else TEXT


def _converted(cells: pa.Array, kind: pa.DataType) -> pa.Array:
    if cells.type == kind:
        return cells
    if kind == TEXT:
        return plain(cells).cast(TEXT)
    if cells.type == TEXT:
        cells = to_floats(_without_gaps(cells))
    return (
        pa.nulls(len(cells), kind)
        if cells.null_count == len(cells)
        else cells.cast(kind, safe=False)
    )
