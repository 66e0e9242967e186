"""Columns of dates and times, written as text or coded as numbers, as days since 1970."""

import contextlib
import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Floats
from kicviz.data.files import names
from kicviz.data.files.calendar_days import ORDERS, read_day
from kicviz.data.files.table import TEXT, to_numpy

ORDER_NAMES = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}

_DAY = 86_400
_ZONES = {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ZONES |= {"bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9, "aest": 10, "aedt": 11}
_CLOCK = (
    r"^(?:(?P<date>.*?)[ t:_])??(?P<hour>\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-6]\d(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.?m\b\.?)?"
    r" ?(?P<zone>z|utc|gmt|uhr|[a-z]{1,3}t\b)? ?(?P<offset>[-+]\d\d?(?::?\d\d)?\b)?"
    r"(?: ?\([a-z ]+\)|\[[a-z/_]+\]| utc)?(?P<rest>,? .*)?$"
)
_HINT = re.compile(r"\d:\d|\d([-/. ])\d\d?\1\d|\d{8}[t _]\d|\d\. \d|\d ?[ap]m$")
_PLACEHOLDER = re.compile(r"000[01]-0[01]-0[01]|9999-12-31")  # What databases write for no date.
_OTHER_CLOCKS = {
    r"^(\d{4}-?\d\d-?\d\d)[t _](\d\d)(\d\d)(\d\d)": r"\1 \2:\3:\4",
    r"([-/.]\d\d(?:\d\d)?[ t]\d\d?)\.(\d\d)\.(\d\d)$": r"\1:\2:\3",
    r"([-/.]\d\d(?:\d\d)?[ t]\d\d?)[.h]?(\d\d)$": r"\1:\2",
    r"( \d\d?) ?([ap]m)$": r"\1:00 \2",
    r"^(\d{4}-\d\d-\d\d[ t]\d\d)$": r"\1:00",
}
# The range of each coding as a count: its units in a day, and its value on 1 January 1970.
_COUNTS = {
    (10_000, 60_000): (1, 25_569),  # A spreadsheet's days.
    **{(5e8 * per, 4e9 * per): (_DAY * per, 0) for per in (1, 1e3, 1e6, 1e9)},  # Unix time.
}
# 20240131, and the same with hours and minutes, or with seconds too.
_DIGITS = {(1900_01_01 * shift, 2101_00_00 * shift): shift for shift in (1, 1e4, 1e6)}


def read(text: pa.Array, order: str | None) -> Floats:
    """Read each cell, in ``order`` where that gives a date. Times with a zone become UTC."""
    if (days := _read_iso(text)) is not None:
        return days
    encoded = text.dictionary_encode()
    dates, places, time = _split(encoded.dictionary)
    days = np.full(len(dates), np.nan)
    # A cell that is no date in the column's order may be one with day and month exchanged.
    for own in dict.fromkeys([order or "mdy", "dmy", "mdy"]):
        unread = np.flatnonzero(np.isnan(days))
        days[unread] = [read_day(dates[i], own) if dates[i] else 0 for i in unread]
    return (days[places] + time)[to_numpy(encoded.indices)]


def _read_iso(text: pa.Array) -> Floats | None:
    for zone in (None, "UTC"):
        with contextlib.suppress(pa.ArrowInvalid):
            text[:200].cast(pa.timestamp("us", zone))  # A cast is slow to fail on many cells.
            ticks = to_numpy(text.cast(pa.timestamp("us", zone)).cast(pa.int64()))
            whole, part = np.divmod(ticks, _DAY * 10**6)
            is_in_range = (whole >= read_day("15000101", "")) & (whole <= read_day("22991231", ""))
            return np.where(is_in_range, whole + part / 1e6 / _DAY, np.nan)
    return None


def _split(text: pa.Array) -> tuple[list[str], np.ndarray, Floats]:
    """The distinct dates, each cell's place among them, and its time of day as part of a day."""
    text = pc.replace_substring_regex(pc.ascii_lower(text), "[\\s\u00a0\u202f]+", " ")
    text = pc.utf8_trim(text, " \"'")
    for pattern, usual in _OTHER_CLOCKS.items():
        if pc.any(pc.match_substring_regex(text, pattern)).as_py():
            text = pc.replace_substring_regex(text, pattern, usual)
    found = pc.extract_regex(text, _CLOCK)

    def part(name: str) -> pa.Array:
        return pc.struct_field(found, name).fill_null("")

    def each(name: str, value: Callable[[str], float]) -> Floats:
        encoded = part(name).dictionary_encode()
        values = [value(cell) if cell else 0.0 for cell in encoded.dictionary.to_pylist()]
        return np.array(values, dtype=float)[to_numpy(encoded.indices)]

    joined = pc.binary_join_element_wise(part("date"), part("rest"), pa.scalar("", TEXT))
    dates = pc.if_else(found.is_valid(), joined, text)
    hour, half = each("hour", float), each("half", {"a": 1, "p": 2}.__getitem__)
    hour = np.where((half > 0) & (hour <= 12), hour % 12 + 12 * (half - 1), hour)
    has_date = to_numpy(pc.binary_length(dates)) > 0
    is_wrong = np.where(has_date, hour > 24, ~to_numpy(found.is_valid()))
    has_offset = to_numpy(pc.binary_length(part("offset"))) > 0
    hour -= np.where(has_offset, each("offset", _hours), each("zone", lambda z: _ZONES.get(z, 0)))
    second = each("second", lambda cell: float(cell.replace(",", ".")))
    time = (3600 * hour + 60 * each("minute", float) + second) / _DAY
    encoded = dates.dictionary_encode()
    places = to_numpy(encoded.indices)
    return encoded.dictionary.to_pylist(), places, np.where(is_wrong, np.nan, time)


def _hours(offset: str) -> float:
    digits = offset[1:].replace(":", "")
    hours = int(digits) if len(digits) <= 2 else int(digits[:-2]) + int(digits[-2:]) / 60
    return -hours if offset[0] == "-" else hours


def are_dates(cells: list[str]) -> bool:
    """Whether most of these cells are dates, and nearly all of those that hold a digit."""
    with_digit = {cell for cell in set(cells) if re.search(r"\d", cell) and not cell.isdecimal()}
    numbered = [cell for cell in cells if cell in with_digit]
    if 2 * len(numbered) <= len(cells):
        return False
    distinct = [cell for cell in dict.fromkeys(numbered) if not _PLACEHOLDER.match(cell)]
    some = distinct[:: max(1, len(distinct) // 50)]
    if not any(_HINT.search(cell) or read_day(cell, "mdy") > -np.inf for cell in some[:10]):
        return False
    text = pa.array(some, TEXT)
    return any(np.isfinite(read(text, order)).mean() >= 0.8 for order in ("mdy", "ymd"))


def possible_orders(text: pa.Array) -> tuple[list[str], bool]:
    """The orders that make dates of the most cells such as 01/02/03, the likeliest first.

    There are none if no cell is written so. Points go with the day first. Otherwise the likelier
    order is the one that leaves no long gap between dates. Also tell whether the cells mix orders.
    """
    dates = _in_digits(text)
    days = {order: np.array([read_day(date, order) for date in dates]) for order in ORDERS}
    valid = {order: np.isfinite(own) for order, own in days.items()}
    most = max(own.sum() for own in valid.values())
    gaps = {
        order: np.diff(np.sort(days[order][own])).max(initial=1)
        for order, own in valid.items()
        if own.sum() == most > 0
    }
    if not gaps:
        return [], False
    if "ymd" in gaps:  # A short year seldom comes first.
        if any(gaps[order] <= gaps["ymd"] for order in gaps.keys() - {"ymd"}):
            del gaps["ymd"]
        else:
            gaps["ymd"] *= 3
    orders = sorted(gaps, key=lambda order: ("." in dates[0] and order == "mdy", gaps[order]))
    return orders, bool(((valid["dmy"] | valid["mdy"]) & ~valid[orders[0]]).any())


def _in_digits(text: pa.Array) -> list[str]:
    """The distinct dates that are written like 01/02/03 or 1.2.2003, without their times."""
    clock_first = r"^\s*\d\d?:\d\d\S* "
    if pc.match_substring_regex(text[:500], clock_first).true_count:
        text = pc.replace_substring_regex(text, clock_first, "")
    gap = r"(?:[-/. ]|\. )"
    pattern = rf"^\W*(?:\pL+\W+)?(?P<date>\d\d?{gap}\d\d?{gap}\d\d(?:\d\d)?)"
    text = text.filter(pc.match_substring_regex(text, pattern))
    # Extraction is slow, and cutting off the time leaves few distinct cells.
    text = pc.list_element(pc.split_pattern(text, ":", max_splits=1), 0).unique()
    return pc.struct_field(pc.extract_regex(text, pattern), "date").unique().to_pylist()


def are_coded(name: str, values: Floats) -> bool:
    """Whether numbers are dates, by their range and the column's name: "time" may be a duration."""
    if values[0] < 10_000:
        return False
    words = names.words_of(name)
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    if names.rules_out_dates(words) or not any(
        a <= low and high <= b for a, b in _COUNTS | _DIGITS
    ):
        return False
    ends = {words[0], words[-1]}
    if ends & names.DATE_WORDS or (ends & names.TIME_WORDS and low > 36_000):
        return True
    if not 1900_01_01 <= low <= 2100_12_31:
        return False
    known = values[~np.isnan(values)]
    return len(known) >= 5 and not (known % 1).any() and bool(np.isfinite(decode(known)).all())


def decode(values: Floats) -> Floats:
    """Dates that are coded as numbers. The codings' ranges do not overlap, so each cell tells."""
    days = np.full(len(values), np.nan)
    for (low, high), (per_day, start) in _COUNTS.items():
        own = (values >= low) & (values <= high)
        days[own] = values[own] / per_day - start
    for (low, high), shift in _DIGITS.items():
        own = (values >= low) & (values <= high)
        date, clock = np.divmod(values[own], shift)
        distinct, places = np.unique(date, return_inverse=True)
        clock = clock * (1e6 / shift)
        seconds = clock // 10_000 * 3600 + clock // 100 % 100 * 60 + clock % 100
        whole = np.array([read_day(f"{day:.0f}", "ymd") for day in distinct], dtype=float)
        days[own] = whole[places] + np.where(seconds <= _DAY, seconds / _DAY, np.nan)
    return days
