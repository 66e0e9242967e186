"""Tell a file's format from its contents, unpack it within the limits, and read it."""

import gzip
import io
import re
import zipfile
from collections.abc import Callable
from pathlib import PurePath

from kicviz.data.files import limits
from kicviz.data.files.arrow import read_parquet
from kicviz.data.files.choices import Reading
from kicviz.data.files.delimited import read_delimited
from kicviz.data.files.encodings import is_text, to_utf8
from kicviz.data.files.matrices import read_mat, read_npy, read_npz
from kicviz.data.files.records import read_arff, read_json
from kicviz.data.files.table import Table
from kicviz.data.files.workbook import read_workbook
from kicviz.errors import KicvizError

# Each format's reader, and the endings that its files are expected to have.
FORMATS: dict[str, tuple[Callable[[bytes, Reading], Table], tuple[str, ...]]] = {
    "delimited text": (read_delimited, (".csv", ".tsv")),
    "Excel": (read_workbook, (".xlsx", ".xlsm", ".xls")),
    "Parquet": (read_parquet, (".parquet", ".pq")),
    "JSON Lines": (read_json, (".jsonl", ".ndjson", ".json")),
    "NPY": (read_npy, (".npy",)),
    "NPZ": (read_npz, (".npz",)),
    "MAT": (read_mat, (".mat",)),
    "ARFF": (read_arff, (".arff",)),
}
_SIGNATURES = {
    rb"PAR1": "Parquet",
    rb"\x93NUMPY": "NPY",
    rb"MATLAB 5": "MAT",
    rb"\xd0\xcf\x11\xe0": "Excel",
}
_REFUSED = {
    rb"\x80[\x02-\x05]|\((dp|lp)0\n|c[\w.]+\n\w+\n(p0\n)?\(": "a pickle, which is never loaded",
    rb"MATLAB 7": "a MAT file of version 7.3 (save it with -v7)",
    rb"\x89HDF": "an HDF5 file",
    rb"%PDF": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"SQLite format": "an SQLite database",
    rb"ARROW1": "an Arrow file",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar": (
        "an archive of a kind other than gzip or zip"
    ),
    rb"(\xef\xbb\xbf)?\s*<(?i:!doctype|html|\?xml|table)": "a web page or XML",
}
_ADVICE = "Save the table as CSV, xlsx or Parquet."


def read_table(name: str, data: bytes, reading: Reading) -> Table:
    """Read the bytes of the file ``name``. Its contents decide the format, not its name."""
    limits.check_size(len(data))
    kind = "compressed"
    try:
        name, data = _unpack(name, data)
        ending = PurePath(name).suffix.lower()
        kind = _binary_format(data, ending)
        if kind:
            table = FORMATS[kind][0](data, reading)
        else:
            data, encoding, notes = to_utf8(data, reading.encoding)
            kind = _text_format(data)
            table = _read_text(kind, data, reading, ending)
            table.notes[:0], table.assumed["encoding"] = notes, encoding
    except KicvizError:
        raise
    except MemoryError:
        raise KicvizError("There is not enough memory to read the file.") from None
    except Exception as error:  # Each parser has its own errors for a damaged file.
        cause = " ".join(str(error).split())[:120].rstrip(".") or type(error).__name__
        raise KicvizError(
            f"The {kind or 'text'} file is truncated or damaged, and cannot be read ({cause})."
        ) from error
    if not len(table):
        raise KicvizError("The file has no rows of data.")
    if _is_mislabelled(kind, ending):
        table.notes.insert(0, f"The file is named {ending} but holds {kind}, and was read as that.")
    if reading.sheet is not None and "sheet" not in table.assumed:
        table.notes.append("The choice of sheet does not apply: this file has none.")
    return table


def _is_mislabelled(kind: str, ending: str) -> bool:
    return any(ending in endings for other, (_, endings) in FORMATS.items() if other != kind)


def _read_text(kind: str, data: bytes, reading: Reading, ending: str) -> Table:
    if not re.search(rb"\S", data):
        raise KicvizError("The file is empty.")
    if kind == "delimited text" and _is_mislabelled(kind, ending):
        lines = data[: limits.MB].splitlines()
        if len(lines) < 2 or not re.search(rb"\d", b"".join(lines[1:])):
            raise KicvizError(f"The file is named {ending} but holds text, with no table in it.")
    return FORMATS[kind][0](data, reading)


def _unpack(name: str, data: bytes) -> tuple[str, bytes]:
    """Take a file out of gzip, or out of a zip archive that holds nothing else."""
    if data.startswith(b"\x1f\x8b"):
        # The size in the trailer may be false, so count first and keep nothing.
        size = 0
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while chunk := file.read(limits.MB):
                size += len(chunk)
                limits.check_unpacked(size)
        name, data = re.sub(r"(?i)\.gz$", "", name), gzip.decompress(data)
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files = _members(archive)
            if len(files) == 1 and not files[0].filename.endswith(".npy"):
                with archive.open(files[0]) as member:
                    return files[0].filename, member.read(files[0].file_size)
    return name, data


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    # zipfile stops at a member's declared size, so a false one cannot get past this check.
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
    files = [member for member in archive.infolist() if not member.is_dir()]
    if any(member.flag_bits & 1 for member in files):
        raise KicvizError("The archive is protected by a password. Unpack it first.")
    return [member for member in files if not member.filename.startswith("__MACOSX/")]


def _binary_format(data: bytes, ending: str) -> str:
    """The name of the format, or nothing for text."""
    if not data:
        raise KicvizError("The file is empty.")
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [member.filename for member in _members(archive)]
            if "xl/workbook.xml" in names:
                return "Excel"
        if names and all(name.endswith(".npy") for name in names):
            return "NPZ"
        raise KicvizError(
            f"The file is a zip archive of {len(names):,} files, and no xlsx workbook. {_ADVICE}"
        )
    for signature, what in _REFUSED.items():
        if re.match(signature, data[:1024], re.DOTALL):
            raise KicvizError(f"The file is {what}. {_ADVICE}")
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, data) and not (kind == "Parquet" and is_text(data[:64])):
            return kind
    if is_text(data):
        return ""
    if ending == ".mat":  # Version 4 has no signature.
        return "MAT"
    named = f"is named {ending} but " if _is_mislabelled("", ending) else ""
    raise KicvizError(f"The file {named}holds binary data in no format that is read. {_ADVICE}")


def _text_format(data: bytes) -> str:
    if re.match(rb'\s*(\[\s*)?(\{\s*["}]|\[\s*(-?\d[\d.eE+-]*\s*[,\]]|"))', data):
        return "JSON Lines"
    if re.match(rb"(?i)(?:\s*+%.*+)*+\s*+@(relation|attribute)", data):
        return "ARFF"
    return "delimited text"
