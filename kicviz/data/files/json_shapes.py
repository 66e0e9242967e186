"""Find the tables in a JSON document: lists of records, lists of rows, or named columns."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from kicviz.data.files.json_records import Records
from kicviz.data.files.json_standards import cube_records, flat_feature, is_cube, is_feature
from kicviz.data.files.objects import is_number
from kicviz.data.files.wording import quote, quote_all

Found = Iterator[tuple[str, Records]]

_WHOLE = "document"
_DEEPEST = 8
_MOST_TABLES = 50
_NAME_KEYS = (
    *("columns", "column_names", "columnNames", "columnHeaders", "cols", "fields"),
    *("header", "headers", "feature_names", "names", "schema"),
)


def find_tables(document: Any) -> dict[str, Records]:
    """The tables by their paths, largest first. A document with none is one record."""
    found = sorted(_search(document, (), {}), key=lambda table: -table[1].size)
    for name, records in found:
        if name != _WHOLE and not records.how:
            records.how = f"Read the records under {quote(name)}."
    whole = Records([document if isinstance(document, list) else [document]])
    return dict(found[:_MOST_TABLES]) or {_WHOLE: whole}


def _search(value: Any, path: tuple[str, ...], parent: dict) -> Found:
    name = ".".join(path) or _WHOLE
    children: Iterable[tuple[Any, Any]] = ()
    if isinstance(value, list) and value:
        types = set(map(type, value)) - {type(None)}
        if types == {dict} or types == {list} or (not path and not types & {dict, list}):
            yield name, _rows(value, parent)
            if len(value) == 1:  # A lone record may be no more than a wrapper.
                children = enumerate(value)
            elif types == {dict}:
                yield from _groups([record for record in value if record], path)
        elif len(value) <= 3:  # Such as details of the page, and then its records.
            children = enumerate(value)
        elif types & {dict, list} and not path:
            yield name, _rows(value, parent)
    elif isinstance(value, dict):
        if is_cube(value):
            yield name, cube_records(value)
        elif _is_grid(value):
            yield from _grid(value, name)
        else:
            yield from _named_columns(value, name)
            children = value.items()
            if any(map(_holds_rows, (v for k, v in value.items() if k not in _NAME_KEYS))):
                children = [(k, v) for k, v in value.items() if not _describes(k, v)]
    if len(path) < _DEEPEST:
        owner = value if isinstance(value, dict) else {}
        for key, child in children:
            yield from _search(child, (*path, str(key)), owner)


def _groups(records: list[dict], path: tuple[str, ...]) -> Found:
    """The records within records, each beside the single values of its group.

    They count as the larger table only if the groups have no numbers of their own.
    """
    for key, first in records[0].items() if records else ():
        if not (_holds_rows(first) and all(isinstance(own.get(key), list) for own in records)):
            continue
        if not all(isinstance(row, dict) for own in records for row in own[key]):
            continue
        shared = [
            {k: v for k, v in own.items() if not isinstance(v, dict | list)} for own in records
        ]
        has_numbers = any(is_number(cell) for own in shared for cell in own.values())
        rows = sum(len(own[key]) for own in records)
        size = 0 if has_numbers else rows * (len(first[0]) + len(records[0]))
        yield ".".join((*path, key)), Records(_joined(shared, records, key), size)


def _joined(shared: list[dict], records: list[dict], key: str) -> Iterator[list[dict]]:
    yield [
        common | {f"{key}.{k}" if k in common else k: v for k, v in row.items()}
        for common, own in zip(shared, records, strict=True)
        for row in own[key]
    ]


def _holds_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


def _describes(key: str, value: Any) -> bool:
    """Whether a part of an object is about the columns of the rows beside it."""
    return any(_name_lists({key: value})) or (key == "index" and isinstance(value, list))


def _rows(rows: list[Any], parent: dict) -> Records:
    """A list of records or rows, with what its neighbours say about it."""
    first = next((row for row in rows if row), None)
    width = len(first) if isinstance(first, dict | list) else 1
    records = Records([rows], len(rows) * width)
    if rows is parent.get("features") and all(is_feature(row) for row in rows):
        records.batches = [[flat_feature(row) for row in rows]]
        records.size = len(rows) * len(flat_feature(rows[0]))
    elif isinstance(first, list):
        fitting = (names for names in _name_lists(parent) if len(names) == width)
        records.names = [_column_name(name) for name in next(fitting, [])]
        if isinstance(parent.get("index"), list) and len(parent["index"]) == len(rows):
            records.labels = parent["index"]
    elif isinstance(schema := parent.get("schema"), dict):  # Table Schema, as pandas writes it.
        key = schema.get("primaryKey") or []
        records.index = [key] if isinstance(key, str) else key
        records.categories = [
            field.get("name", "")
            for field in schema.get("fields", [])
            if isinstance(field, dict) and "enum" in field.get("constraints", {})
        ]
    return records


def _name_lists(value: dict, depth: int = 0) -> Iterator[list[Any]]:
    """The lists beside some rows, or in the details beside them, that could name their cells."""
    for key in _NAME_KEYS:
        if isinstance(value.get(key), list):
            yield value[key]
    for key in ("meta", "metadata", "view", "schema", "header") if depth < 2 else ():
        if isinstance(value.get(key), dict):
            yield from _name_lists(value[key], depth + 1)


def _column_name(name: Any) -> str:
    if isinstance(name, dict):
        name = next((name[key] for key in ("name", "label", "text", "id") if name.get(key)), "")
    return " ".join(map(str, name)) if isinstance(name, list) else str(name)


def _named_columns(value: dict, name: str) -> Found:
    """Lists of single values that are equally long."""
    lists = {
        key: cells
        for key, cells in value.items()
        if isinstance(cells, list) and len(cells) > 1 and not set(map(type, cells)) & {dict, list}
    }
    if any(map(_holds_rows, value.values())):  # Then short lists are its names, or its bounds.
        lists = {k: v for k, v in lists.items() if k not in (*_NAME_KEYS, "index", "bbox")}
    if not lists or (len(lists) == 1 and float in map(type, value.values())):
        return  # One vector beside other measurements belongs to a single record.
    lengths = Counter(map(len, lists.values()))
    n = max(lengths, key=lambda length: length * lengths[length])
    columns = {key: cells for key, cells in lists.items() if len(cells) == n}
    left_out = [key for key in lists if key not in columns]
    labels = columns.pop("index") if len(columns) > 1 and "index" in columns else []
    rows = (list(map(list, zip(*columns.values(), strict=True))) for _ in range(1))
    how = f"Read the lists {quote_all(list(columns), 3)} as columns"
    how += f", and left out {quote_all(left_out, 3)}, of another length." if left_out else "."
    yield name, Records(rows, n * len(columns), list(columns), labels, how=how)


def _is_grid(value: dict) -> bool:
    """Whether an object holds only objects, and these mostly share their keys."""
    inner = list(value.values())
    if not inner or not all(isinstance(own, dict) and own for own in inner):
        return False
    is_flat = not any(isinstance(cell, dict | list) for own in inner for cell in own.values())
    keys = set(itertools.chain.from_iterable(inner))
    return 2 * sum(map(len, inner)) > len(inner) * len(keys) and (is_flat or len(inner) > 4)


def _grid(value: dict[str, dict], name: str) -> Found:
    """Objects within an object: rows by their labels, or columns by their names."""
    outer = list(value)
    inner = list(dict.fromkeys(itertools.chain.from_iterable(value.values())))

    def mixed(lines: Iterable[Iterable[Any]]) -> bool:
        kinds = ({type(cell) for cell in line} - {type(None)} for line in lines)
        return any(len({float if kind is int else kind for kind in own}) > 1 for own in kinds)

    def counts(keys: list[str]) -> bool:
        return keys == [str(i) for i in range(len(keys))]

    # A row mixes text and numbers where a column does not. Rows are counted, and more numerous.
    mixed_outer = mixed(own.values() for own in value.values())
    mixed_inner = mixed((own.get(key) for own in value.values()) for key in inner)
    only_outer, only_inner = mixed_outer and not mixed_inner, mixed_inner and not mixed_outer
    longer = len(outer) > len(inner)
    for_outer = (only_outer, counts(outer) and 10 * len(outer) > len(inner), longer)
    for_inner = (only_inner, counts(inner) and 10 * len(inner) > len(outer), not longer)

    size = len(outer) * len(inner)
    by_outer = Records([list(value.values())], size, labels=outer)
    turned = ([[own.get(key) for own in value.values()] for key in inner] for _ in range(1))
    by_inner = Records(turned, size, names=outer, labels=inner)
    for records, rows, columns in ((by_outer, outer, inner), (by_inner, inner, outer)):
        records.how = f"Read {quote_all(rows, 2)} as rows, and {quote_all(columns, 2)} as columns."
    first, second = (by_outer, by_inner) if for_outer > for_inner else (by_inner, by_outer)
    yield name, first
    yield f"{name} transposed", second
