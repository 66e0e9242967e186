"""Text in whatever encoding it was saved, as UTF-8."""

import codecs
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import charset_normalizer

from kicviz.data.files.wording import quote
from kicviz.errors import KicvizError
from kicviz.notes import Note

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


@dataclass(frozen=True)
class Decoding:
    """An encoding, what to do with bytes that do not fit it, and what to say if it is a guess."""

    encoding: str = "utf-8"
    errors: str = "strict"
    notes: tuple[str, ...] = ()

    def stream(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """The same text as UTF-8, without a byte-order mark."""
        try:
            b"a".decode(self.encoding, "ignore")  # This refuses codecs that give no text.
            decoder = codecs.getincrementaldecoder(self.encoding)(self.errors)
        except (LookupError, ValueError):
            raise KicvizError(f"Unknown encoding {quote(self.encoding)}.") from None
        read = 0
        for piece in itertools.chain(filter(None, pieces), [b""]):
            try:
                text = decoder.decode(piece, final=not piece).encode(errors="replace")
            except UnicodeError as error:
                if not piece:
                    raise KicvizError(
                        "The file is truncated: it ends inside a character."
                    ) from None
                place = read + 1
                if isinstance(error, UnicodeDecodeError):
                    place += len(piece) - len(error.object) + error.start
                raise KicvizError(
                    f"The file is not {quote(self.encoding)} text: byte {place:,} does not fit. "
                    "Set another encoding."
                ) from None
            yield text if read else text.removeprefix(codecs.BOM_UTF8)
            read += len(piece)


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str, list[str]]:
    """Return the text as UTF-8 without a byte-order mark, the encoding it had, and notes."""
    decoding = find_decoding([data], encoding)
    if encoding or decoding != Decoding():
        data = b"".join(filter(None, decoding.stream([data])))
    return data.removeprefix(codecs.BOM_UTF8), decoding.encoding, list(decoding.notes)


def find_decoding(pieces: Iterable[bytes], encoding: str | None) -> Decoding:
    """Judge by the first bytes, or else by those round the first that is not UTF-8."""
    pieces = iter(pieces)
    first = next(pieces, b"")
    if encoding := encoding or wide_encoding(first):
        return Decoding(encoding)
    decoder = codecs.getincrementaldecoder("utf-8")()
    before, line = b"", 1
    for piece, following in itertools.pairwise(itertools.chain([first], pieces, [b""])):
        try:
            if not piece.isascii() or decoder.getstate()[0]:
                decoder.decode(piece, final=not following)
        except UnicodeDecodeError as error:
            at = len(piece) - len(error.object) + error.start
            line += piece.count(b"\n", 0, max(0, at))
            around, at = before + piece + following[:_SAMPLE], at + len(before)
            return _guess_legacy(around[max(0, at - _SAMPLE) : at + _SAMPLE], line)
        if following:
            before, line = (before + piece)[-_SAMPLE - 4 :], line + piece.count(b"\n")
    return Decoding()


def _guess_legacy(sample: bytes, line: int) -> Decoding:
    readable = sample.decode(errors="replace")
    bad = readable.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", readable)) >= 2 * bad:
        note = f"Line {line} has bytes that are not UTF-8; such bytes were read as cp1252."
        return Decoding("utf-8", "kicviz-western", (note,))
    # In Latin scripts accented letters stand alone, and detectors have too little to go on.
    encoding = "cp1252"
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if 4 * sum(len(run) for run in runs if len(run) > 2) > sum(map(len, runs)):
        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]+", sample)[1:-1] or runs)
        guess = charset_normalizer.from_bytes(words, cp_isolation=_OTHER_SCRIPTS.split()).best()
        encoding = guess.encoding if guess else encoding
    note = f"The text is not UTF-8 and was read as {encoding}. Set the encoding if it looks wrong."
    return Decoding(encoding, "replace", (Note(note, "guess"),))
