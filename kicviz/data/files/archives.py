"""Take a file out of gzip, bzip2, xz or zip, within the limits."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from kicviz.data.files import limits
from kicviz.errors import KicvizError

_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
# What comes with a table, and may be larger than it.
_COMPANION = re.compile(
    r"(?i)(?<![a-z])(meta_?dat[a-z]+|read_?me|licen[cs]e|codebook|dictionary|datapackage|schema)(?![a-z])"
    r"|^index$|\.(names|info|md|rst|rtf|docx?|pptx?|odt|r|py|ipynb|do|sas|sps|ya?ml|js|css|bib)$"
)


def decompress(name: str, data: bytes) -> tuple[str, bytes]:
    """The name and bytes of a compressed file's contents. Other files pass unchanged."""
    for signature, opened in _COMPRESSIONS.items():
        if re.match(signature, data):
            # A size that the file declares may be false, so count first and keep nothing.
            size = 0
            with opened(io.BytesIO(data)) as file:
                while chunk := file.read(limits.MB):
                    size += len(chunk)
                    limits.check_unpacked(size)
            with opened(io.BytesIO(data)) as file:
                return re.sub(r"(?i)\.(gz|bz2|xz)$", "", name), file.read(size)
    return name, data


def members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The files in an archive, without those that macOS adds."""
    # zipfile stops at a member's declared size, so a false one cannot get past this check.
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
    files = [member for member in archive.infolist() if not member.is_dir()]
    if any(member.flag_bits & 1 for member in files):
        raise KicvizError("The archive is encrypted. Unpack it with its password first.")
    return [own for own in files if not re.search(r"^__MACOSX/|(^|/)\.[_D]", own.filename)]


def likely_tables(archive: zipfile.ZipFile, is_readable: Callable[[bytes], bool]) -> list[str]:
    """The files whose first bytes may begin a table: the largest first, and companions last."""

    def rank(member: zipfile.ZipInfo) -> tuple[bool, int]:
        path = PurePosixPath(member.filename)
        prose = path.suffix.lower() in ("", ".txt") and _is_prose(head(member))
        return prose or bool(_COMPANION.search(path.name)), -member.file_size

    def head(member: zipfile.ZipInfo) -> bytes:
        with archive.open(member) as file:
            return file.read(4096)

    return [own.filename for own in sorted(members(archive), key=rank) if is_readable(head(own))]


def _is_prose(head: bytes) -> bool:
    """Whether text has more spaces between words than it has digits and delimiters."""
    return len(re.findall(rb"[a-z] (?=[a-z])", head)) > len(re.findall(rb"[\d,;|\t]", head))


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size)
