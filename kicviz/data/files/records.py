"""Formats that name their own columns: Parquet, JSON Lines and ARFF."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

from kicviz.data.files import limits
from kicviz.data.files.choices import Reading
from kicviz.data.files.delimited import read_rows
from kicviz.data.files.table import Table
from kicviz.data.files.wording import quote
from kicviz.data.files.workbook import from_objects
from kicviz.errors import KicvizError

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""


def read_json(data: bytes, reading: Reading) -> Table:
    """Read one record a line, or one array of records. Nested fields get dotted names."""
    columns: dict[str, list[Any]] = {}
    rows = 0
    for records in _record_batches(data):
        if not all(isinstance(record, dict | list) for record in records):
            raise KicvizError("Each JSON record must be an object or an array.")
        records = [
            record if isinstance(record, dict) else _by_position(record) for record in records
        ]
        for name, cells in _fields(records, "", rows):
            column = columns.setdefault(name, [])
            column[rows:] = []
            column += [None] * (rows - len(column)) + cells
        rows += len(records)
        limits.check_shape(rows, len(columns))
    arrays = [from_objects(cells + [None] * (rows - len(cells))) for cells in columns.values()]
    stored = {j: numbers for j, (_, numbers) in enumerate(arrays) if numbers is not None}
    return Table(list(columns), [cells for cells, _ in arrays], stored_numbers=stored)


def _by_position(record: list[Any]) -> dict[str, Any]:
    return {f"column {place}": cell for place, cell in enumerate(record, 1)}


def _fields(records: list[dict], prefix: str, before: int) -> Iterator[tuple[str, list[Any]]]:
    names = dict.fromkeys(name for keys in dict.fromkeys(map(tuple, records)) for name in keys)
    limits.check_shape(before + len(records), len(names))
    for name in names:
        cells = [record.get(name) for record in records]
        types = set(map(type, cells))
        if dict in types and types <= {dict, type(None)}:
            yield from _fields([cell or {} for cell in cells], f"{prefix}{name}.", before)
            continue
        if types & {dict, list}:
            cells = [json.dumps(c) if isinstance(c, dict | list) else c for c in cells]
        yield prefix + name, cells


def _record_batches(data: bytes) -> Iterator[list[Any]]:
    if re.match(rb"\s*\[\s*[{\[]", data):
        yield _loads(data, 1)
        return
    limits.check_shape(data.count(b"\n"), 1)
    stream, line_number = io.BytesIO(data), 1
    while lines := stream.readlines(4 * limits.MB):
        try:
            yield json.loads(b"[" + b",".join(line for line in lines if line.strip()) + b"]")
        except json.JSONDecodeError:
            yield [_loads(line, line_number + i) for i, line in enumerate(lines) if line.strip()]
        line_number += len(lines)


def _loads(text: bytes, first_line: int) -> Any:
    try:
        return json.loads(text.rstrip())
    except json.JSONDecodeError as error:
        raise KicvizError(
            f"Line {first_line + error.lineno - 1} is not a whole JSON record: the file is "
            f"truncated or damaged, or does not have one record a line ({error.msg})."
        ) from None


def read_arff(data: bytes, reading: Reading) -> Table:
    start = re.search(rb"(?im)^[ \t]*@data\b.*\n?", data)
    if start is None:
        raise KicvizError("The ARFF file is truncated: it has no @data line.")
    header = data[: start.start()].decode()
    attributes = re.findall(rf"(?im)^\s*@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", header)
    if not attributes:
        raise KicvizError("The ARFF file declares no @attribute.")
    lines = [line.strip() for line in data[start.end() :].splitlines()]
    lines = [line for line in lines if line and not line.startswith(b"%")]
    limits.check_shape(len(lines), len(attributes))
    # What a sparse row leaves out is zero, or a nominal attribute's first value.
    zeros = [_split(kind.strip("{} \r"))[0] if "{" in kind else "0" for _, kind in attributes]
    rows = [_dense(line.decode(), zeros) if re.search(rb'^\{|"', line) else line for line in lines]
    above = data.count(b"\n", 0, start.end())
    cells, short = read_rows(b"\n".join(rows), 0, ",", len(attributes), above, quotes="'")
    if short:
        raise KicvizError(
            f"Row {short[0] - above} has fewer than the {len(attributes)} values declared: "
            "the file is truncated or damaged."
        )
    return Table([name.strip("'\"") for name, _ in attributes], cells)


def _split(line: str) -> list[str]:
    return [cell.strip() for cell in re.findall(rf"(?:{_QUOTED}|[^,])+", line)] or [""]


def _dense(line: str, zeros: list[str]) -> bytes:
    """Write a sparse row in full, and any row with single quotation marks."""
    if line.startswith("{"):
        cells = list(zeros)
        for entry in filter(None, _split(line[1:].removesuffix("}"))):
            place, _, value = entry.partition(" ")
            if not (line.endswith("}") and place.isdecimal() and int(place) < len(cells)):
                raise KicvizError(f"The sparse row {quote(line)} is truncated or damaged.")
            cells[int(place)] = value.strip()
    else:
        cells = _split(line)
    return ",".join(
        "'" + cell[1:-1].replace("'", r"\'") + "'" if cell.startswith('"') else cell
        for cell in cells
    ).encode()
