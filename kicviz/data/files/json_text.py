"""JSON Lines, and JSON documents that hold a table."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

from kicviz.data.files import limits
from kicviz.data.files.choices import Reading
from kicviz.data.files.json_records import Records, tabulate
from kicviz.data.files.json_shapes import find_tables
from kicviz.data.files.table import Table
from kicviz.data.files.wording import count, quote, quote_all
from kicviz.errors import KicvizError

# Blanks and comments, and the separator with which RFC 7464 begins each record.
_BETWEEN = r"(?:[\s\x1e]++|(?:#|//)[^\r\n]*+|/\*[\s\S]*?\*/)*+"
_START = re.compile(
    _BETWEEN.encode()
    + rb"""(?:(?:\[\s*)*\{\s*["'}]|\[\s*\]\s*\Z"""
    + rb"""|(?:\[\s*)+(?:"|(?:-?\d[\d.eE+-]*|null|true|false|NaN)\s*[,\]]))"""
)
_SKIP, _SKIP_BYTES = re.compile(_BETWEEN), re.compile(_BETWEEN.encode())
_DECODER = json.JSONDecoder(strict=False)


class InvalidJsonError(KicvizError):
    """The text breaks JSON's rules, as it may when its encoding was guessed wrongly."""


def is_json(data: bytes) -> bool:
    return _START.match(data) is not None


def read_json(data: bytes, reading: Reading) -> Table:
    if b"\n" not in data.rstrip():
        data = data.replace(b"\r", b"\n")
    comments: list[int] = []
    if _has_a_record_a_line(data):
        limits.check_shape(data.count(b"\n"), 1)
        table = tabulate(Records(_line_batches(data, comments)), reading)
    else:
        values = _values(data.decode(), 1, comments)
        table = _read_document(values[0] if len(values) == 1 else values, reading)
    if comments:
        table.notes.append(f"Skipped {count(sum(comments), 'line')} of comments.")
    return table


def _has_a_record_a_line(data: bytes) -> bool:
    start = _skip_bytes(data, 0)
    end = data.find(b"\n", start)
    if end < 0 or _skip_bytes(data, end) == len(data):
        return False
    try:
        _DECODER.raw_decode(data[start:end].decode())
    except json.JSONDecodeError:
        return False
    return True


def _skip_bytes(data: bytes, at: int) -> int:
    found = _SKIP_BYTES.match(data, at)
    return found.end() if found else at


def _line_batches(data: bytes, comments: list[int]) -> Iterator[list[Any]]:
    stream, line_number = io.BytesIO(data), 1
    while lines := stream.readlines(4 * limits.MB):
        try:
            batch = json.loads(b"[" + b",".join(line for line in lines if line.strip()) + b"]")
        except json.JSONDecodeError:
            batch = None
        if batch is None or not set(map(type, batch)) <= {dict, list}:
            batch = _values(b"".join(lines).decode(), line_number, comments)
        if batch and isinstance(batch[0], list) and all(isinstance(c, dict) for c in batch[0]):
            batch = [own for page in batch for own in (page if isinstance(page, list) else [page])]
        yield batch
        line_number += len(lines)


def _values(text: str, first_line: int, comments: list[int]) -> list[Any]:
    """The JSON values that follow one another in a text. Comments' line counts are added up."""
    values: list[Any] = []
    at = 0
    while True:
        between = _SKIP.match(text, at)
        assert between is not None
        if remark := between[0].strip(" \t\r\n\x1e"):
            comments.append(sum(bool(line.strip()) for line in remark.split("\n")))
        if between.end() == len(text):
            return values
        try:
            if text[between.end()] not in "{[":
                raise json.JSONDecodeError("Expecting an object or an array", text, between.end())
            value, at = _DECODER.raw_decode(text, between.end())
        except json.JSONDecodeError as error:
            raise _invalid(error, first_line) from None
        except RecursionError:
            raise KicvizError("The JSON is nested too deeply to be a table.") from None
        values.append(value)
        at += text.startswith(",", at)


def _invalid(error: json.JSONDecodeError, first_line: int) -> KicvizError:
    rest = error.doc[error.pos :].strip()
    line = first_line + error.doc.count("\n", 0, min(error.pos, len(error.doc.rstrip())))
    if error.msg.startswith("Unterminated") or re.fullmatch(r"[\w.+\\-]{0,6}", rest):
        return InvalidJsonError(f"The JSON is truncated: it ends inside a value, on line {line}.")
    cause = error.msg.removesuffix(" at")
    return InvalidJsonError(f"Line {line} is not valid JSON at {quote(rest[:41])} ({cause}).")


def _read_document(document: Any, reading: Reading) -> Table:
    """Read the chosen table of a document, or else the largest."""
    found = find_tables(document)
    names = list(found)
    if reading.sheet is not None and len(names) > 1 and reading.sheet not in names:
        raise KicvizError(f"No table is named {quote(reading.sheet)}: only {quote_all(names)}.")
    name = reading.sheet if reading.sheet in names else names[0]
    assert name is not None
    table = tabulate(found[name], reading)
    others = [other for other in names if other != name]
    if others or reading.sheet == name:
        table.sheets, table.assumed["sheet"] = tuple(names), name
    if reading.sheet != name and found[name].how:
        choice = f" Set sheet to read {quote_all(others)} instead." if others else ""
        table.notes.insert(0, found[name].how + choice)
    return table
