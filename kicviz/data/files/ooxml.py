"""Make an xlsx or xlsb package safe and plain for calamine.

calamine allocates the whole rectangle round a sheet's cells, reads an error as a blank, and
expects some parts at the paths where Excel puts them.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import IO
from urllib.parse import unquote
from xml.etree import ElementTree

from kicviz.data.files import limits
from kicviz.errors import KicvizError

_FILLED_CELL = re.compile(rb"""r=["']([A-Z]+)(\d+)["'][^>/]*>""")
_NAMESPACE = "http://schemas.openxmlformats.org/package/2006/relationships"
_MAIN = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"
# Types of record in xlsb. A short cell is the cell of its type less 11, without its column.
_ROW, _BLANK, _LAST_CELL, _LAST_SHORT_CELL = 0, 1, 11, 18


def find_workbook(archive: zipfile.ZipFile) -> str | None:
    """The path of a package's workbook, or None if the archive is something else."""
    parts = _parts(archive)
    main = [path for link, path in _links(archive, parts, "") if _kind(link) == "officeDocument"]
    for path in [*main, "xl/workbook.xml", "xl/workbook.bin"]:
        if any(_kind(link).endswith("sheet") for link, _ in _links(archive, parts, path)):
            return path
    return None


def checked_package(data: bytes) -> bytes:
    """Refuse sheets that span too many cells, and repack what calamine would misread."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts, main = _parts(archive), find_workbook(archive) or ""
        ending = "bin" if main.endswith(".bin") else "xml"
        moved = {f"xl/workbook.{ending}": parts[main]}
        links, to_mend = ElementTree.Element("Relationships", xmlns=_NAMESPACE), set()
        is_plain = any(link.get("Type") == _MAIN for link, _ in _links(archive, parts, ""))
        for number, (link, path) in enumerate(_links(archive, parts, main)):
            kind = _kind(link)
            if kind in ("sharedStrings", "styles"):
                target = f"{kind}.{ending}"
            elif kind.lower().endswith("sheet"):
                target = link.get("Target", "").removeprefix("/xl/")
                if not re.fullmatch(rf"{kind}s/\w+\.{ending}", target):
                    target = f"{kind.lower().removeprefix('xl')}s/part-{number}.{ending}"
            else:
                continue
            if path not in parts:
                if kind == "worksheet":
                    raise KicvizError(f"The workbook is damaged: it lacks its part {path!r}.")
                continue
            is_plain &= link.get("Target", "").removeprefix("/xl/") == target
            moved[f"xl/{target}"] = parts[path]
            ElementTree.SubElement(links, "Relationship", link.attrib | {"Target": target})
            if kind == "worksheet":
                with archive.open(parts[path]) as part:
                    if _check_binary(part.read()) if ending == "bin" else _check_xml(part):
                        to_mend.add(parts[path])
        for kind in ("sharedStrings", "styles"):  # Some programs do not link to these.
            if own := parts.get(f"xl/{kind.lower()}.{ending}"):
                moved.setdefault(f"xl/{kind}.{ending}", own)
        if is_plain and not to_mend and all(new == old for new, old in moved.items()):
            return data

        limits.check_unpacked(sum(archive.getinfo(old).file_size for old in moved.values()))
        mend = _with_long_cells if ending == "bin" else _with_errors_as_text
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as package:
            package.writestr("_rels/.rels", _root_links(f"xl/workbook.{ending}"))
            package.writestr(f"xl/_rels/workbook.{ending}.rels", ElementTree.tostring(links))
            for new, old in moved.items():
                content = archive.read(old)
                package.writestr(new, mend(content) if old in to_mend else content)
        return copy.getvalue()


def _root_links(workbook: str) -> str:
    link = f'<Relationship Id="rId1" Type="{_MAIN}" Target="{workbook}"/>'
    return f'<Relationships xmlns="{_NAMESPACE}">{link}</Relationships>'


def _normal(path: str) -> str:
    return posixpath.normpath("/" + unquote(path).replace("\\", "/").lstrip("/"))[1:].lower()


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    return {_normal(name): name for name in archive.namelist()}


def _kind(link: ElementTree.Element) -> str:
    return link.get("Type", "").rpartition("/")[2]


def _links(
    archive: zipfile.ZipFile, parts: dict[str, str], source: str
) -> list[tuple[ElementTree.Element, str]]:
    """The relationships of a part, each with the path that it leads to."""
    folder, name = posixpath.split(source)
    own = parts.get(_normal(f"{folder}/_rels/{name}.rels"))
    if own is None or (source and source not in parts):
        return []
    return [
        (link, _normal(posixpath.join(folder, link.get("Target", "").replace("\\", "/"))))
        for link in ElementTree.fromstring(archive.read(own))
    ]


def _check_xml(part: IO[bytes]) -> bool:
    """Check a sheet's span, and say whether it has errors such as #DIV/0!."""
    rows = columns = 0
    has_errors = False
    while chunk := part.read(8 * limits.MB):
        chunk += _rest_of_tag(part)
        has_errors |= b' t="e"' in chunk
        if cells := _FILLED_CELL.findall(chunk):
            rows = max(rows, *map(int, {row for _, row in cells}))
            columns = max(columns, *map(_place, {letters for letters, _ in cells}))
        limits.check_sheet(rows, columns)
    return has_errors


def _with_errors_as_text(sheet: bytes) -> bytes:
    return sheet.replace(b' t="e"', b' t="str"')


def _rest_of_tag(part: IO[bytes]) -> bytes:
    rest = b""
    while len(rest) < 1000 and not rest.endswith(b">") and (byte := part.read(1)):
        rest += byte
    return rest


def _place(letters: bytes) -> int:
    """A is column 1, and AA is column 27."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _binary_records(sheet: bytes) -> Iterator[tuple[int, bytes, int]]:
    """Each record's type and contents, and the column if it is a cell."""
    at, column = 0, -1
    while at < len(sheet):
        kind, at = _varint(sheet, at)
        size, at = _varint(sheet, at)
        if kind == _ROW:
            column = -1
        elif kind <= _LAST_CELL:
            column = struct.unpack_from("<I", sheet, at)[0]
        elif kind <= _LAST_SHORT_CELL:
            column += 1
        yield kind, sheet[at : at + size], column
        at += size


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for shift in (0, 7, 14, 21):
        byte, at = data[at], at + 1
        value |= (byte & 127) << shift
        if byte < 128:
            break
    return value, at


def _check_binary(sheet: bytes) -> bool:
    """Check a sheet's span, and say whether it has short cells, which calamine passes over."""
    row = rows = columns = 0
    has_short = False
    for kind, content, column in _binary_records(sheet):
        if kind == _ROW:
            row = struct.unpack_from("<I", content)[0]
        elif kind <= _LAST_SHORT_CELL and kind not in (_BLANK, _BLANK + _LAST_CELL):
            rows, columns = max(rows, row + 1), max(columns, column + 1)
            has_short |= kind > _LAST_CELL
    limits.check_sheet(rows, columns)
    return has_short


def _with_long_cells(sheet: bytes) -> bytes:
    mended = bytearray()
    for kind, content, column in _binary_records(sheet):
        if _LAST_CELL < kind <= _LAST_SHORT_CELL:
            kind, content = kind - _LAST_CELL, struct.pack("<I", column) + content
        for value in (kind, len(content)):
            while value > 127:
                mended.append(value & 127 | 128)
                value >>= 7
            mended.append(value)
        mended += content
    return bytes(mended)
