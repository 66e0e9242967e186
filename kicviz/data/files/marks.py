"""Status flags and footnote marks beside a number: 12.3*, 12[a], 12¹, 12 (p), 350.0 p."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Bools
from kicviz.data.files.table import matches, to_numpy

RAISED = "¹²³\u2070-\u207f\u1d2c-\u1d6a\u1d9c-\u1dbf\u02b0-\u02b8\u02e1-\u02e3"

_GAP = "[ \u00a0\u202f]"
_WORD = (
    r"(?i:est|estimated?|prov|provisional|prel|prelim|preliminary|rev|revised|unreliable|projected|"
    r"forecast|approx)\.?"
)
_BRACKETED = rf"\[[A-Za-z0-9 ,]{{1,16}}\]|\((?:[A-Za-z]{{1,2}}|\*+|{_WORD})\)"
_SIGN = rf"(?:[*†‡§¶#^]+|[{RAISED}][{RAISED},)]*|{_BRACKETED})"
_SIGNS = rf"(?:{_GAP}*{_SIGN})+"
# Eurostat writes its flags after a space, in alphabetical order.
_FLAGS = rf"{_GAP}+a?b?c?d?e?f?i?n?p?r?s?u?z?"
_LETTERS = (
    rf"{_GAP}+(?:[ABEPRU]|{_WORD}|\d\d?[)/]|\((?:19|20)\d\d\))|[acdefprsuAEPR]|{_GAP}*\(\d\d?\)"
)
_UNITS = rf"{_GAP}*(?:bn|cr|dr|in|ns|ps|us)"  # These would pass for two flags.
_SMALL_CHANGE = r"\d\d?[pc]"
_BEFORE = rf"(?:[*†‡]+|[\[(][A-Za-z][\])]|[rpe]{_GAP}){_GAP}*"
_NUMBER = (
    f"[-+−–(]*[$€£¥]?[-−]?[.,]?[0-9](?:[.,'’]?[0-9]|{_GAP}[0-9]{{3}})*(?:[eE][-+]?[0-9]+)?"
    rf"(?:{_GAP}?[%€])?\)?"
)
_AFTER = rf"(?:{_FLAGS}|{_LETTERS})?(?:{_SIGNS})?"
_MARKED = re.compile(rf"(?:{_BEFORE})?({_NUMBER}){_AFTER}")


@dataclass(frozen=True)
class Marked:
    """Cells without their marks. Each mask has an entry for each cell.

    Attributes
    ----------
    bare : the number alone, where the cell has a mark, and otherwise nothing.
    lettered : the mark is a letter or a number, and so may instead be part of a code or a unit.
    codelike : lettered, and written as a seat or a house number is: 12A.
    """

    bare: pa.Array
    lettered: Bools
    codelike: Bools


def split(text: pa.Array) -> Marked:
    """Take the marks off cells that are no numbers as they stand."""
    text = pc.utf8_trim_whitespace(text)
    pattern = f"^{_MARKED.pattern}$"
    marked = to_numpy(pc.match_substring_regex(text, pattern))
    if marked.any():
        marked = marked & ~matches(text, f"{_NUMBER}{_UNITS}|{_SMALL_CHANGE}")
    lettered, codelike = np.zeros((2, len(text)), dtype=bool)
    bare = pa.repeat(pa.scalar("", text.type), len(text))
    if marked.any():
        own = text.filter(marked)
        lettered[marked] = ~matches(own, rf"(?:{_BEFORE})?{_NUMBER}(?:{_SIGNS})?")
        codelike[marked] = matches(own, r"\d+(?:[A-Za-z]| [A-Z])|.*\(\d+\)")
        numbers = pc.replace_substring_regex(own, pattern, r"\1")
        bare = pc.replace_with_mask(bare, pa.array(marked), numbers)
    return Marked(bare, lettered, codelike)


def number_in(cell: str) -> str | None:
    """The number in one cell that may have a mark."""
    found = _MARKED.fullmatch(cell)
    return found[1] if found else None


def is_flag(suffix: str) -> bool:
    """Whether what follows every number of a column is a flag. Seconds and days are units."""
    return suffix.strip() not in ("s", "d") and bool(
        re.fullmatch(_FLAGS, suffix) and not re.fullmatch(_UNITS, suffix)
    )


def has_unit(text: pa.Array) -> Bools:
    """Which cells are a number and some letters, such as 1.2k or 3 min."""
    return matches(text, rf"\s*{_NUMBER}{_GAP}?°?\pL{{1,7}}\s*")


def is_mark_alone(text: pa.Array) -> Bools:
    """Which cells hold a mark in place of a number, as [x] and (D) do where one is withheld."""
    return matches(text, rf"{_SIGNS}\s*")
