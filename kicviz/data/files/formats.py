"""Tell a file's format from its contents, and read it."""

import contextlib
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import PurePath

from kicviz.data.files import archives, limits
from kicviz.data.files.arff import read_arff
from kicviz.data.files.arrow import read_parquet
from kicviz.data.files.choices import Reading
from kicviz.data.files.delimited import delimiter_notes, read_delimited
from kicviz.data.files.encodings import to_utf8
from kicviz.data.files.json_text import InvalidJsonError, read_json
from kicviz.data.files.matrices import read_mat, read_npy, read_npz
from kicviz.data.files.signatures import (
    ADVICE,
    binary_format,
    is_mislabelled,
    may_be_table,
    package_format,
    text_format,
)
from kicviz.data.files.table import Table
from kicviz.data.files.wording import count, quote, quote_all
from kicviz.data.files.workbook import read_excel, read_ods
from kicviz.errors import KicvizError

_READERS: dict[str, Callable[[bytes, Reading], Table]] = {
    "delimited text": read_delimited,
    "Excel": read_excel,
    "ODS": read_ods,
    "Parquet": read_parquet,
    "JSON": read_json,
    "NPY": read_npy,
    "NPZ": read_npz,
    "MAT": read_mat,
    "ARFF": read_arff,
}
_DEEPEST_ARCHIVE = 2
# In these the second byte of a character may be a backslash, which JSON takes for an escape.
_DOUBLE_BYTE = ("cp932", "gb18030", "cp950")


def read_table(name: str, data: bytes, reading: Reading) -> Table:
    """Read the bytes of the file ``name``. Its contents decide the format, not its name."""
    limits.check_size(len(data))
    table = _read(name, data, reading, 0)
    if reading.sheet is not None and "sheet" not in table.assumed:
        table.notes.append("The choice of sheet does not apply: this file has none.")
    return table


def _read(name: str, data: bytes, reading: Reading, depth: int) -> Table:
    with _explained("compressed"):
        name, data = archives.decompress(name, data)
    ending = PurePath(name).suffix.lower()
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with _explained("compressed"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            kind = package_format(archive)
            if not kind:
                return _read_archive(archive, reading, depth)
    else:
        kind = binary_format(data, ending)
    if kind:
        with _explained(kind):
            table = _READERS[kind](data, reading)
    else:
        kind, table = _read_text(name, data, reading)
    if not len(table):
        raise KicvizError("The file has no rows of data.")
    if is_mislabelled(kind, ending):
        table.notes.insert(0, f"The file is named {ending} but holds {kind}, and was read as that.")
    return table


@contextlib.contextmanager
def _explained(kind: str) -> Iterator[None]:
    """Turn each parser's own errors into one line. Only a failed check proves damage."""
    try:
        yield
    except KicvizError:
        raise
    except MemoryError:
        raise KicvizError("There is not enough memory to read the file.") from None
    except BaseException as error:
        # A panic in calamine is no Exception, and its class cannot be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        cause = " ".join(str(error).split())[:120].rstrip(".") or type(error).__name__
        damage = (EOFError, zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError)
        if isinstance(error, damage):
            message = f"The {kind} file is truncated or damaged, and cannot be read ({cause})."
        else:
            message = (
                f"The {kind} file cannot be read ({cause}): it is incomplete, or uses something "
                f"that kicviz does not know. {ADVICE}"
            )
        raise KicvizError(message) from error


def _read_text(name: str, data: bytes, reading: Reading, kind: str = "") -> tuple[str, Table]:
    with _explained("text"):
        text, encoding, notes = to_utf8(data, reading.encoding)
    kind, ending = kind or text_format(text), PurePath(name).suffix.lower()
    if not re.search(rb"\S", text):
        raise KicvizError("The file is empty.")
    if kind == "delimited text" and is_mislabelled(kind, ending):
        lines = text[: limits.MB].splitlines()
        if len(lines) < 2 or not re.search(rb"\d", b"".join(lines[1:])):
            raise KicvizError(f"The file is named {ending} but holds text, with no table in it.")
    try:
        with _explained(kind):
            table = _READERS[kind](text, reading)
    except InvalidJsonError as error:
        if ending in (".csv", ".tsv") and re.match(
            rb"\[[^\s\[{]", text
        ):  # A header such as [1],[2].
            return _read_text(name, data, reading, "delimited text")
        if not notes:  # The encoding was no guess.
            raise
        for other in _DOUBLE_BYTE:
            with contextlib.suppress(KicvizError):
                kind, table = _read_text(name, data, replace(reading, encoding=other))
                note = f"The text is not UTF-8 and was read as {other}."
                table.notes.insert(0, f"{note} Set the encoding if it looks wrong.")
                return kind, table
        raise KicvizError(f"{error} It was read as {encoding}: set the encoding.") from None
    if kind == "delimited text":
        notes += delimiter_notes(name, table, reading)
    table.notes[:0], table.assumed["encoding"] = notes, encoding
    return kind, table


def _read_archive(archive: zipfile.ZipFile, reading: Reading, depth: int) -> Table:
    """Read the likeliest table, or the one that ``sheet`` names as FILE or FILE/SHEET."""
    if depth >= _DEEPEST_ARCHIVE:
        raise KicvizError("The archive holds archives within archives. Unpack it first.")
    files = [member.filename for member in archives.members(archive)]
    names = files if len(files) == 1 else archives.likely_tables(archive, may_be_table)
    if not names:
        raise KicvizError(
            f"The file is a zip archive of {count(len(files), 'file')}, and none is a table in a "
            f"supported format. {ADVICE}"
        )
    name, inner = _chosen_member(names, reading.sheet)
    others = [other for other in names if other != name]
    try:
        data = archives.read_member(archive, name)
        table = _read(name, data, replace(reading, sheet=inner), depth + 1)
    except KicvizError as error:
        if len(files) == 1:
            raise
        choice = f" Set sheet to read another file: {quote_all(others)}." if others else ""
        raise KicvizError(f"In {quote(name)}: {error}{choice}") from None
    if others and inner is not None and "sheet" not in table.assumed:
        raise KicvizError(f"No file is named {quote(reading.sheet)}: only {quote_all(names)}.")
    if others or inner != reading.sheet:
        own = [f"{name}/{sheet}" for sheet in table.sheets] or [name]
        table.assumed["sheet"] = f"{name}/{table.assumed['sheet']}" if table.sheets else name
        table.sheets = tuple(sheet for n in names for sheet in (own if n == name else [n]))
    if len(files) > 1 and inner == reading.sheet:
        choice = f" Set sheet to read {quote_all(others)} instead." if others else ""
        table.notes.insert(0, f"Read {quote(name)}, of {len(files):,} files in the zip.{choice}")
    return table


def _chosen_member(names: list[str], sheet: str | None) -> tuple[str, str | None]:
    """The file that ``sheet`` names, and the sheet within it."""
    for spelt in (str, lambda name: PurePath(name).name):
        for name in names:
            if sheet is not None and f"{sheet}/".startswith(f"{spelt(name)}/"):
                return name, sheet[len(spelt(name)) + 1 :] or None
    return names[0], sheet
