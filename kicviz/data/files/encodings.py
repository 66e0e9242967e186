"""Text in whatever encoding it was saved, as UTF-8."""

import codecs
import re

import charset_normalizer

from kicviz.data.files.wording import quote
from kicviz.errors import KicvizError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = "cp1251 koi8_r cp866 cp1253 cp1255 cp1256 cp874 cp932 euc_jp gb18030 cp950 cp949"
_SAMPLE = 2**18


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("kicviz-western", _as_western)


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, as shown by a byte-order mark or by a zero in every second byte."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[:1000:2], data[1:1000:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * high.count(0) > len(high) and 0 not in low:
            return name
    return None


def is_text(data: bytes) -> bool:
    head = data[:4096]
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1e]", head))
    return bool(wide_encoding(data)) or (50 * controls < len(head) > 2 * head.count(0))


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str, list[str]]:
    """Return the text as UTF-8 without a byte-order mark, the encoding it had, and notes."""
    notes = []
    encoding = encoding or wide_encoding(data)
    if encoding:
        data = _decode(data, encoding).encode(errors="replace")
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError as error:
            data, encoding, note = _from_legacy(data, error)
            notes.append(note)
    return data.removeprefix(codecs.BOM_UTF8), encoding or "utf-8", notes


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if error.end >= len(data):
            raise KicvizError("The file is truncated: it ends inside a character.") from None
        raise KicvizError(
            f"The file is not {quote(encoding)} text: byte {error.start + 1:,} does not fit."
        ) from None
    except (LookupError, ValueError):
        raise KicvizError(f"Unknown encoding {quote(encoding)}.") from None


def _from_legacy(data: bytes, error: UnicodeDecodeError) -> tuple[bytes, str, str]:
    sample = data[max(0, error.start - _SAMPLE) : error.start + _SAMPLE]
    readable = sample.decode(errors="replace")
    bad = readable.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", readable)) >= 2 * bad:
        line = data.count(b"\n", 0, error.start) + 1
        note = f"Line {line} has bytes that are not UTF-8; such bytes were read as cp1252."
        return data.decode(errors="kicviz-western").encode(), "utf-8", note
    # In Latin scripts accented letters stand alone, and detectors have too little to go on.
    encoding = "cp1252"
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if 4 * sum(len(run) for run in runs if len(run) > 2) > sum(map(len, runs)):
        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]+", sample)[1:-1] or runs)
        guess = charset_normalizer.from_bytes(words, cp_isolation=_OTHER_SCRIPTS.split()).best()
        encoding = guess.encoding if guess else encoding
    note = f"The text is not UTF-8 and was read as {encoding}. Set the encoding if it looks wrong."
    return data.decode(encoding, "replace").encode(), encoding, note
