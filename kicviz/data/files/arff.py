"""ARFF, as Weka specifies it."""

import re
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from kicviz.data.files import limits
from kicviz.data.files.choices import Reading
from kicviz.data.files.table import TEXT, Table
from kicviz.data.files.wording import count, quote
from kicviz.errors import KicvizError

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_TYPES = "numeric|real|integer|string|date|relational"
_DECLARATION = re.compile(
    rf"^[ \t]*@(?:attribute\s+({_QUOTED}|.+?)(?:\s*(?=\{{)|\s+(?=(?:{_TYPES})\b))(\{{\s*.*|.*)"
    r"|(end)\b|attribute\b.*)",
    re.IGNORECASE | re.MULTILINE,
)
_TOKEN = re.compile(rf"{_QUOTED}|[{{}}]|%.*|[^\s,{{}}%]+")
_BETWEEN_COMMAS = re.compile(rf",\s*({_QUOTED}|[^,]*)")
_SPECIAL = re.compile(r"""[\s'"{%]""")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
_JAVA_TIME = {"yyyy": "%Y", "yy": "%y", "MMMM": "%B", "MMM": "%b", "EEE": "%a", "a": "%p"}
_JAVA_FIELDS = {"M": "%m", "d": "%d", "H": "%H", "h": "%I", "m": "%M", "s": "%S", "S": "%f"}


@dataclass(frozen=True)
class _Attribute:
    name: str
    kind: str  # One of _TYPES, or "nominal".
    detail: str  # A nominal attribute's first value, or a date's format.

    @property
    def zero(self) -> str:
        """What a sparse row leaves out."""
        if self.kind == "nominal":
            return self.detail
        return "0" if self.kind in ("numeric", "real", "integer") else ""


def read_arff(data: bytes, reading: Reading) -> Table:
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    start = re.search(rb"(?im)^[ \t]*@data\b.*\n?", data)
    if start is None:
        raise KicvizError("The ARFF file has no @data line, and so no rows: it may be truncated.")
    attributes = _attributes(data[: start.start()].decode())
    body = data[start.end() :].removesuffix(b"\x1a")
    rows = body.count(b"\n") - body.count(b"\n\n") - body.count(b"\n%")
    limits.check_shape(rows, len(attributes))
    cells, weighted = _read_plain(body, len(attributes)), 0
    if cells is None:
        cells, weighted = _read_lines(body.decode(), attributes, data.count(b"\n", 0, start.end()))
    limits.check_shape(len(cells[0]), len(cells))
    for j, attribute in enumerate(attributes):
        if attribute.kind == "date":
            cells[j] = _iso_dates(cells[j], attribute.detail)
    table = Table([attribute.name for attribute in attributes], cells)
    named = zip(table.names, attributes, strict=True)
    table.categories = tuple(name for name, own in named if own.kind == "nominal")
    if weighted:
        table.notes.append(
            f"Ignored the weights of {count(weighted, 'row')}: all rows count equally."
        )
    return table


def _attributes(header: str) -> list[_Attribute]:
    attributes, depth = [], 0
    for found in _DECLARATION.finditer(header):
        name, rest, end = found.groups()
        if end:
            depth = max(0, depth - 1)
            continue
        if name is None:
            raise KicvizError(f"The ARFF line {quote(found[0])} declares an unknown type.")
        kind = re.split(r"\W", rest)[0].lower() or "nominal"
        if kind == "nominal":
            first = re.match(rf"\{{\s*({_QUOTED}|[^,}}\s]*)", rest)
            detail = first[1] if first else ""
        else:
            detail = rest[len(kind) :].partition("%")[0].strip()
        if not depth:  # The attributes within a relational one share its cell.
            attributes.append(_Attribute(_unquoted(name), kind, _unquoted(detail)))
        depth += kind == "relational"
    if not attributes:
        raise KicvizError("The ARFF file declares no @attribute.")
    return attributes


def _unquoted(token: str) -> str:
    if len(token) < 2 or token[0] not in "'\"" or token[-1] != token[0]:
        return token
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), token[1:-1])


def _read_plain(body: bytes, width: int) -> list[pa.Array] | None:
    """Read rows quickly if they are no more than CSV with single quotation marks."""
    if b"%" in body:
        body = re.sub(rb"(?m)^%.*", b"", body)
    if any(mark in body for mark in (b"{", b"%", b'"', b"\\", b" '", b"\t")) or width == 1:
        return None
    names = [str(j) for j in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=2**24),
            pyarrow.csv.ParseOptions(quote_char="'"),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT)),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != sum(1 for _ in re.finditer(rb".+", body)):  # A quotation ran over its line.
        return None
    return [pc.utf8_trim(cells.combine_chunks(), " ") for cells in table.columns]


def _read_lines(body: str, attributes: list[_Attribute], above: int) -> tuple[list[pa.Array], int]:
    """The columns, and how many rows have a weight."""
    zeros, lines = [attribute.zero for attribute in attributes], body.split("\n")
    width, weighted, rows = len(zeros), 0, []
    for number, line in enumerate(map(str.strip, lines), above + 1):
        if not line or line.startswith("%"):
            continue
        cells, has_weight = _row(line, zeros)
        if cells is None or len(cells) != width:
            if number == above + len(lines) and len(cells or ()) < width:
                raise KicvizError(f"The ARFF file looks truncated: it ends inside line {number}.")
            fault = "is not a valid sparse row" if cells is None else f"has {len(cells):,} values"
            raise KicvizError(
                f"Line {number} {fault}, where {count(width, 'attribute')} are declared: "
                f"{quote(line)}."
            )
        weighted += has_weight
        rows.append(cells)
    columns = zip(*rows, strict=True) if rows else [()] * width
    return [pa.array(cells, TEXT) for cells in columns], weighted


def _row(line: str, zeros: list[str]) -> tuple[list[str] | None, bool]:
    """A line's values, and whether a weight follows them. Commas and blanks both part values."""
    if not _SPECIAL.search(line) and len(cells := line.split(",")) == len(zeros):
        return cells, False
    tokens = [token for token in _TOKEN.findall(line) if token[0] != "%"]
    has_weight = len(tokens) > 3 and tokens[-3] == "{" and tokens[-1] == "}"
    if has_weight:
        del tokens[-3:]
    if tokens[:1] == ["{"]:
        places, values, cells = tokens[1:-1:2], tokens[2:-1:2], list(zeros)
        if tokens[-1] != "}" or len(places) != len(values):
            return None, has_weight
        for place, value in zip(places, values, strict=True):
            if not place.isdecimal() or int(place) >= len(cells):
                return None, has_weight
            cells[int(place)] = _unquoted(value)
        return cells, has_weight
    # Other programs leave cells empty, or write blanks and percent signs without quotation marks.
    if len(tokens) != len(zeros) or re.search(r"[^\s'\"]%(?=,|$)", line):
        loose = [cell.strip() for cell in _BETWEEN_COMMAS.findall("," + line)]
        if len(loose) == len(zeros) and not has_weight:
            tokens = loose
    return [_unquoted(token) for token in tokens], has_weight


def _iso_dates(cells: pa.Array, java_format: str) -> pa.Array:
    """Rewrite dates as 2024-01-31, since the declared format settles which number is the day."""
    if not java_format or java_format.startswith("yyyy-MM"):
        return cells

    def field(found: re.Match[str]) -> str:
        return found[1] or _JAVA_TIME.get(found[0]) or _JAVA_FIELDS.get(found[2], found[0])

    pattern = re.sub(r"'([^']+)'|([A-Za-z])\2*", field, java_format)
    text = cells.to_pandas()
    try:
        dates = pd.to_datetime(text.mask(text.isin(["?", ""])), format=pattern)
    except (ValueError, re.error):
        return cells
    return pa.array(dates.astype(str).mask(dates.isna(), "?").tolist(), TEXT)
