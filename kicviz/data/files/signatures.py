"""Tell a file's format from its contents."""

import re
import zipfile

from kicviz.data.files import archives
from kicviz.data.files.encodings import is_text
from kicviz.data.files.json_text import is_json
from kicviz.data.files.ooxml import find_workbook
from kicviz.errors import KicvizError

ADVICE = "Save the table as CSV, xlsx or Parquet."

_ENDINGS = {
    "delimited text": (".csv", ".tsv"),
    "Excel": (".xlsx", ".xlsm", ".xlsb", ".xls"),
    "ODS": (".ods",),
    "Parquet": (".parquet", ".pq"),
    "JSON": (".jsonl", ".ndjson", ".json", ".geojson"),
    "NPY": (".npy",),
    "NPZ": (".npz",),
    "MAT": (".mat",),
    "ARFF": (".arff",),
}
_SIGNATURES = {
    rb"PAR[1E]": "Parquet",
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
    rb"\x09[\x00\x02\x04][\x04\x06]\x00": "a workbook of Excel 4 or older",
    rb"<stata_dta>|\$FL[23]@|HEADER RECORD\*{7}|RD[AX][23]\n": "a file of Stata, SPSS, SAS or R",
    rb"\x1f\x9d|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar": (
        "an archive of a kind other than zip, gzip, bzip2 or xz"
    ),
    rb"(\xef\xbb\xbf)?\s*<(?i:!doctype|html|\?xml|table)": "a web page or XML",
}
_PACKED = rb"PK\x03\x04|PK\x05\x06|\x1f\x8b|BZh\d1AY|\xfd7zXZ"
_MARKS = b"\xef\xbb\xbf\xff\xfe"  # The bytes of byte-order marks.


def is_delimited(head: bytes) -> bool:
    """Whether a file that begins so is delimited text, as it stands."""
    if re.match(_PACKED, head) or not may_be_table(head) or binary_format(head, ""):
        return False
    return text_format(head.replace(b"\0", b"").lstrip(_MARKS)) == "delimited text"


def is_mislabelled(kind: str, ending: str) -> bool:
    return any(ending in endings for other, endings in _ENDINGS.items() if other != kind)


def package_format(archive: zipfile.ZipFile) -> str:
    """The format that a zip archive is as a whole, or nothing if it only holds files."""
    names = [member.filename for member in archives.members(archive)]
    if find_workbook(archive):
        return "Excel"
    if "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype"):
        return "ODS"
    if {"[Content_Types].xml", "mimetype", "Index/Document.iwa"} & set(names):
        raise KicvizError(f"The file is a document, but not an Excel or ODS workbook. {ADVICE}")
    return "NPZ" if names and all(name.endswith(".npy") for name in names) else ""


def may_be_table(head: bytes) -> bool:
    """Whether a file that begins so is packed, is text, or is in a format that is read."""
    if not re.match(_PACKED, head):
        try:
            binary_format(head, "")
        except KicvizError:
            return False
    return True


def binary_format(data: bytes, ending: str) -> str:
    """The name of the format, or nothing for text."""
    if not data:
        raise KicvizError("The file is empty.")
    for signature, what in _REFUSED.items():
        if re.match(signature, data[:1024], re.DOTALL):
            raise KicvizError(f"The file is {what}. {ADVICE}")
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, data) and not (kind == "Parquet" and is_text(data[:64])):
            return kind
    if is_text(data) or data.startswith(b"\x1e{"):
        return ""
    if ending == ".mat":  # Version 4 has no signature.
        return "MAT"
    named = f"is named {ending} but " if is_mislabelled("", ending) else ""
    raise KicvizError(f"The file {named}holds binary data in an unsupported format. {ADVICE}")


def text_format(data: bytes) -> str:
    if is_json(data):
        return "JSON"
    if re.match(rb"(?i)(?:\s*+[%#][^\r\n]*+)*+\s*+@(relation|attribute)", data):
        return "ARFF"
    return "delimited text"
