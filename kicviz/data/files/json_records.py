"""JSON records as a table. Nested fields get dotted names, and vectors are spread out."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from kicviz.data.files import limits
from kicviz.data.files.arrow import ragged_note
from kicviz.data.files.choices import Reading
from kicviz.data.files.numbers import looks_like_number
from kicviz.data.files.objects import cell_text, from_objects, is_number
from kicviz.data.files.table import Table, as_text
from kicviz.data.files.wording import quote_all


@dataclass
class Records:
    """Rows that are objects, arrays or single values, and what their document says about them.

    Attributes
    ----------
    batches : the rows, some at a time.
    size : roughly how many cells there are.
    names : the names of the cells of arrays.
    labels : what the rows are called, if that is given apart from them.
    index, categories : as for ``Table``.
    how : a note on where the rows were found.
    """

    batches: Iterable[Sequence[Any]]
    size: int = 0
    names: Sequence[str] = ()
    labels: Sequence[Any] = ()
    index: Sequence[str] = ()
    categories: Sequence[str] = ()
    how: str = ""


def tabulate(records: Records, reading: Reading) -> Table:
    columns: dict[str, list[Any]] = {}
    rows, all_arrays = 0, True
    for batch in records.batches:
        all_arrays = all_arrays and all(isinstance(record, list) for record in batch)
        objects = [record if isinstance(record, dict) else _by_position(record) for record in batch]
        for name, cells in _fields(objects, "", rows):
            column = columns.setdefault(name, [])
            column[rows:] = []
            column += [None] * (rows - len(column)) + cells
        rows += len(batch)
        limits.check_shape(rows, len(columns))
    for column in columns.values():
        column += [None] * (rows - len(column))

    header, notes, assumed = list(records.names), [], {}
    if all_arrays and columns and not header:
        skipped = reading.header_rows
        if skipped is None:
            skipped = int(_begins_with_names(list(columns.values())))
        assumed["header_rows"] = skipped
        if skipped:
            header = [cell_text(column[0]) for column in columns.values()]
            columns = {name: column[skipped:] for name, column in columns.items()}
            if reading.header_rows is None:
                notes.append(f"The first row ({quote_all(header, 3)}) was taken as a header.")
    given = dict(zip(_by_position(header), header, strict=True))
    named = [(_renamed(name, given), cells) for name, cells in columns.items()]
    table = _table(named, records)
    table.notes += notes
    table.assumed |= assumed
    return table


def _renamed(name: str, given: dict[str, str]) -> str:
    position, dot, field = name.partition(".")
    return given.get(position, position) + dot + field


def _begins_with_names(columns: list[list[Any]]) -> bool:
    """Whether the first row is all text, with a word over some column of numbers."""

    def is_numeric(cell: Any) -> bool:
        return is_number(cell) or (isinstance(cell, str) and looks_like_number(cell))

    return all(isinstance(cells[0], str) for cells in columns) and any(
        not is_numeric(cells[0]) and 2 * sum(map(is_numeric, cells[1:21])) > len(cells[1:21])
        for cells in columns
    )


def _table(columns: list[tuple[str, list[Any]]], records: Records) -> Table:
    has_labels = any(str(label) != str(i) for i, label in enumerate(records.labels))
    if has_labels:
        columns.append(("index", [_label(label) for label in records.labels]))
    names: list[str] = []
    entries: list[int] = []
    arrays: list[tuple[Any, Any]] = []
    ragged = []
    for name, cells in columns:
        if set(map(type, cells)) & {dict, list}:
            lengths = _vector_lengths(cells)
            if len(lengths) == 1:
                width = lengths.pop()
                limits.check_shape(len(cells), len(names) + width)
                entries += range(len(names), len(names) + width)
                names += [f"{name}[{j}]" for j in range(width)]
                vectors = (cell or [None] * width for cell in cells)
                arrays += map(from_objects, zip(*vectors, strict=True))
                continue
            ragged += [name] * bool(lengths)
            cells = [json.dumps(c) if isinstance(c, dict | list) else c for c in cells]
        names.append(name)
        arrays.append(from_objects(cells))
    stored = {j: numbers for j, (_, numbers) in enumerate(arrays) if numbers is not None}
    table = Table(names, [cells for cells, _ in arrays], stored_numbers=stored)
    table.entries = tuple(table.names[j] for j in entries)
    index = table.names[-1:] if has_labels else records.index
    table.index = tuple(name for name in index if name in table.names)
    table.categories = tuple(name for name in table.names if name in records.categories)
    for j in map(table.names.index, table.categories):
        table.cells[j] = as_text(table.cells[j])
    if ragged:
        table.notes.append(ragged_note(ragged))
    return table


def _label(label: Any) -> Any:
    return ", ".join(map(str, label)) if isinstance(label, list) else label


def _vector_lengths(cells: list[Any]) -> set[int]:
    """The lengths of a column's lists, if it holds only lists of numbers."""
    lists = [cell for cell in cells if cell is not None and cell != []]
    numeric = {int, float, type(None)}
    if all(isinstance(cell, list) and numeric.issuperset(map(type, cell)) for cell in lists):
        return set(map(len, lists))
    return set()


def _by_position(record: Any) -> dict[str, Any]:
    cells = record if isinstance(record, list) else [record] * (record is not None)
    return {f"column {place}": cell for place, cell in enumerate(cells, 1)}


def _fields(records: list[dict], prefix: str, before: int) -> Iterator[tuple[str, list[Any]]]:
    names = dict.fromkeys(name for keys in dict.fromkeys(map(tuple, records)) for name in keys)
    limits.check_shape(before + len(records), len(names))
    for name in names:
        cells = [record.get(name) for record in records]
        types = set(map(type, cells))
        if dict in types and types <= {dict, type(None)}:
            yield from _fields([cell or {} for cell in cells], f"{prefix}{name}.", before)
        else:
            yield prefix + name, cells
