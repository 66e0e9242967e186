"""Numbers as people write them: 1.234,50 €, (12.5), 45%, and the many ways to write none."""

import contextlib
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Bools, Floats
from kicviz.data.files import marks
from kicviz.data.files.table import TEXT, matches, to_numpy

MISSING = frozenset(
    {"", "?", "-", "--", "–", "—", ".", "..", "...", "na", "n/a", "n.a.", "#n/a", "<na>", "nan"}
    | {"-nan", "nat", "null", "none", "missing", "\\n", "---", "…", ":"}
    | {": " + flag for flag in "bcdefimnpruz"}
)
MARKS = {"point": ".", "comma": ","}
LARGEST = 1e150  # Beyond this a number's square overflows.

_MISSING = pa.array(sorted(MISSING), TEXT)
_FLAGGED_GAP = ": ?@?[bcdefimnprsuz]{1,3}"  # Eurostat says why a value is missing.
_PADDING = " \t\r\n\0\u00a0\u200b\u200e\u200f\ufeff\"'"
_CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|BRL|MXN|ZAR|kr\\.?|zł|Kč"
_CURRENCY = rf"^([-+(]*) ?(?:[A-Z]{{0,2}}\p{{Sc}}|{_CODES}) ?| ?(?:\p{{Sc}}|{_CODES})([-)]?)$"
_ROUGH = re.compile(
    rf"[-+−(]* ?(?:[A-Z]{{0,2}}[$€£¥₹]|{_CODES})? ?[-+−]?[.,]?\d(?:[\d.,'’\s]*\d)?\.?"
    rf"(?:[eE][-+]?\d+|D[-+]\d\d)?\s?(?:[%$€£¥₹]|{_CODES})?[-)]?"
)


def looks_like_number(cell: str) -> bool:
    """A quick test of one cell, for finding a table's shape. ``parse`` has the last word."""
    cell = cell.strip(_PADDING)
    if _ROUGH.fullmatch(cell):
        return True
    # With a mark, a year or a single digit is more likely a heading: 2021 (p), 1a.
    number = marks.number_in(cell)
    return number is not None and not re.fullmatch(r"(?:1[89]|20)\d\d|\d", number)


def is_missing(text: pa.Array) -> Bools:
    text = pc.ascii_lower(pc.utf8_trim(text, _PADDING))
    missing = to_numpy(pc.is_in(text, _MISSING))
    if pc.starts_with(text, ":").true_count:
        return missing | matches(text, _FLAGGED_GAP)
    return missing


def parse(text: pa.Array, decimal: str) -> Floats:
    """Read cells with the decimal mark "point" or "comma". What is no number becomes NaN."""
    mark = re.escape(MARKS[decimal])
    if decimal == "point":
        with contextlib.suppress(pa.ArrowInvalid):
            text[:200].cast(pa.float64())  # A cast is slow to fail on many cells.
            return usable(to_numpy(text.cast(pa.float64())))
    values = np.full(len(text), np.nan)
    plain = matches(text, rf"[-+]?(?:\d+{mark}?\d*|{mark}\d+)(?:[eE][-+]?\d+)?")
    values[plain] = _to_floats(text.filter(plain), decimal)
    others = np.flatnonzero(~plain)
    if len(others):  # What only the other mark can read needs no closer look.
        other = r"\." if decimal == "comma" else ","
        others = others[~matches(text.take(others), rf"-?\d+{other}(?:\d\d?|\d{{4,}})")]
    if len(others):
        rest = text.take(others).dictionary_encode()
        values[others] = _parse_decorated(rest.dictionary, decimal)[to_numpy(rest.indices)]
    return usable(values)


def usable(values: Floats) -> Floats:
    """Replace infinities, and numbers too large to compute with, by NaN."""
    if len(values) and values.min() >= -LARGEST and values.max() <= LARGEST:
        return values.copy()
    return np.where(np.abs(values) <= LARGEST, values, np.nan)


def _to_floats(text: pa.Array, decimal: str) -> Floats:
    if decimal == "comma":
        text = pc.replace_substring(text, ",", ".")
    return to_numpy(text.cast(pa.float64()))


def _parse_decorated(text: pa.Array, decimal: str) -> Floats:
    """Read numbers with thousands separators, currency or percent signs, or an unusual minus."""
    text = pc.replace_substring_regex(text, f"[{marks.RAISED}]", "*")  # NFKC makes 121 of 12¹.
    text = pc.utf8_trim(pc.utf8_normalize(text, "NFKC"), _PADDING)
    for dash in "−–":
        text = pc.replace_substring(text, dash, "-")
    text = pc.replace_substring_regex(text, r"(\.\d+)D([-+]\d\d)$", r"\1e\2")  # As Fortran has it.
    text = pc.replace_substring_regex(text, _CURRENCY, r"\1\2")

    mark = re.escape(MARKS[decimal])
    separators = ("," if decimal == "point" else ".") + " '’"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{separators}]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    if decimal == "comma":
        whole = whole.rpartition("|")[0]  # India's 12,34,567 goes with a point.
    number = rf"(?:(?:{whole})(?:{mark}\d*)?|{mark}\d+)(?:[eE][-+]?\d+)?(?: ?%)?"
    valid = matches(text, rf"[-+]? ?{number}|\({number}\)|{number} ?-")

    text = text.filter(valid)
    negative = matches(text, r"[-(].*|.*-")
    percent = to_numpy(pc.match_substring(text, "%"))
    text = pc.utf8_trim(text, "-+()% ")
    for separator in separators:
        text = pc.replace_substring(text, separator, "")
    values = np.full(len(valid), np.nan)
    values[valid] = _to_floats(text, decimal) / np.where(percent, 100, 1)
    values[valid] *= np.where(negative, -1, 1)
    return values
