"""What a single cell looks like. Quick tests, for finding a table's shape."""

import re
from collections.abc import Sequence

from kicviz.data.files.numbers import MISSING, looks_like_number

Row = Sequence[str]

JUDGED_COLUMNS = 100  # The first columns are enough to tell a header from data.
COMMENT = re.compile(r"\s*(#(?!\w*\d|N/A|[A-Z/0]+[!?])#*|%+(?=\s|$)|//+|!+|;+(?=\s))")

_PLAIN = re.compile(r"-?\d++(?:[.,]\d++)?")
_ALL_PLAIN = re.compile(rf"(?:{_PLAIN.pattern}\0)++")
_FLAGGED = re.compile(r"[<>~]?[-+−]?\d[\d.,]*(?:[*#†‡]+| [a-z]{1,2}| ?[(\[][a-z]{1,2}[)\]])?")
_GAP = re.compile(r"-+|\*+|\.+|:( [a-z]{1,2})?|\[[a-z]\]|\([A-Z]{1,2}\)")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
DATE = re.compile(
    rf"(?i)(?:\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|(?:\d\d?[ -])?{_MONTH}[ -]\d{{1,4}}(?:,? \d{{4}})?)"
    r"(?:[ T]\d\d?:[\d:.]+ ?(?:[ap]m|Z|UTC|[-+][\d:]+)?)?|\d\d?:\d\d[\d:.]*"
)


def is_plain_number(cell: str) -> bool:
    """The commonest case, such as -12.5 or 12,5. This is quick."""
    return _PLAIN.fullmatch(cell) is not None


def filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def is_number(cell: str) -> bool:
    """Whether a cell is a number, perhaps with a status flag."""
    return _FLAGGED.fullmatch(cell) is not None or looks_like_number(cell)


def is_gap(cell: str) -> bool:
    """Whether a cell stands for no value. Na is sodium."""
    return cell != "Na" and (cell.lower() in MISSING or _GAP.fullmatch(cell) is not None)


def is_word(cell: str) -> bool:
    return not is_gap(cell) and not is_number(cell)


def kinds(row: Row) -> str:
    """A letter for each cell: n for a number, w for a word, and - for neither."""
    if _ALL_PLAIN.fullmatch("\0".join(row) + "\0"):
        return "n" * len(row)
    return "".join("-" if is_gap(cell) else "n" if is_number(cell) else "w" for cell in row)


def number_columns(rows: Sequence[str]) -> list[int]:
    """The columns with more numbers than words, among rows given by their ``kinds``."""
    width = max(map(len, rows), default=0)
    columns = zip(*(row.ljust(width) for row in rows), strict=True)
    return [j for j, column in enumerate(columns) if column.count("n") > column.count("w")]


def likely_data(rows: Sequence[str]) -> list[int]:
    """The places of rows, given by their ``kinds``, that are very likely no titles or notes.

    These are the lower half of the rows that are rich in numbers, or of all if those are few.
    """
    counts = [row.count("n") for row in rows]
    rich = sorted(filter(None, counts))
    if 10 * len(rich) < len(rows) or len(rich) < min(2, len(rows) - 1) or not rich:
        return list(range(len(rows) // 2, len(rows)))
    plenty = rich[-min(len(rich), max(3, len(rich) // 6))]
    places = [i for i, found in enumerate(counts) if 2 * found > plenty]
    return places[len(places) // 2 :]
