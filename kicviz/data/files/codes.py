"""Codes that stand for a missing value: those that are declared, and those that seem likely."""

import contextlib
import re
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Bools, Floats
from kicviz.data.files.table import TEXT, to_numpy
from kicviz.data.files.wording import count, listing, quote, quote_all

_COMMA_NUMBER = re.compile(r"[-−]?\d+,\d+")
# One of these is suspect even in a single cell: -999, 999.9, -9.99, and the limits of storage.
_NINES = re.compile(
    r"-?(?=(?:9\.?){3})9+(?:\.9+)?|-99|-999\.25|-3276[78]|32767|65535|-?214748364[78]|.*e\+[23]\d"
)
# These are suspect if they repeat: -1, -9, 99, 998, -888, -200.
_OTHERS = re.compile(r"-[1789]|-9\.9|-?9+[6-9](?:\.9+)?|-?(?:77+|88+)(?:\.[78]+)?|-[1-9]00+|-1111?")
_MOST_NOTES = 4


def _parts(na_values: Sequence[str]) -> list[str]:
    return [part.strip() for value in na_values for part in value.split(",") if part.strip()]


def _number(text: str) -> float | None:
    with contextlib.suppress(ValueError):
        return float(text.replace("−", "-"))
    return None


def blank(cells: pa.Array, where: Bools) -> pa.Array:
    return pc.if_else(where, pa.scalar("" if cells.type == TEXT else None, cells.type), cells)


def without_words(cells: pa.Array, na_values: Sequence[str]) -> tuple[pa.Array, int]:
    """Blank the cells that are written as a declared value is, in any case, and count them."""
    if not na_values or cells.type != TEXT:
        return cells, 0
    lists = [value for value in na_values if not _COMMA_NUMBER.fullmatch(value)]
    words = pa.array([word.lower() for word in (*na_values, *_parts(lists))], TEXT)
    found = to_numpy(pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(cells)), words))
    return (blank(cells, found) if found.any() else cells), int(found.sum())


def are_declared(cells: pa.Array, values: Floats, na_values: Sequence[str], decimal: str) -> Bools:
    """Which values equal a declared number. Beside decimal commas, -99,9 is one and not a list."""
    if decimal == "comma":
        na_values = [v.replace(",", ".") if _COMMA_NUMBER.fullmatch(v) else v for v in na_values]
    declared = np.array([n for part in _parts(na_values) if (n := _number(part)) is not None])
    if pa.types.is_boolean(cells.type):
        return np.zeros(len(values), dtype=bool)
    if pa.types.is_floating(cells.type):  # In single precision, -99.9 is another number.
        with np.errstate(over="ignore"):
            declared = declared.astype(cells.type.to_pandas_dtype())
    return np.isin(values, declared)


def declared_notes(na_values: Sequence[str], counts: Mapping[str, int]) -> list[str]:
    if not na_values:
        return []
    places = [f"{cells:,} in {quote(name)}" for name, cells in counts.items() if cells]
    return [f"Declared missing ({quote_all(na_values)}): {listing(places) or 'no such cell'}."]


def likely_codes(columns: Mapping[str, Floats]) -> dict[str, str]:
    """The numbers that seem to stand for a missing value, each with a note that says so."""
    found: dict[str, dict[str, int]] = {}
    for name, values in columns.items():
        for end, side in ((np.fmin.reduce(values), -1), (np.fmax.reduce(values), 1)):
            if _is_codelike(end):
                for code, cells in _apart(values, side).items():
                    found.setdefault(code, {})[name] = cells
    commonest = sorted(found, key=lambda code: -sum(found[code].values()))[:_MOST_NOTES]
    return {
        code: f"{code} may be a code for a missing value: it stands apart from the other values of "
        f"{quote_all(list(found[code]))}, in {count(sum(found[code].values()), 'cell')}. It was "
        f"kept as a number. If it means missing, declare it with na_values (--na-values {code})."
        for code in commonest
    }


def _spelling(value: float) -> str:
    """The shortest spelling, also of a value that was stored in single precision."""
    is_single = abs(value) < 1e38 and float(np.float32(value)) == value and value % 1
    return str(np.float32(value) if is_single else float(value)).removesuffix(".0")


def _is_codelike(value: float) -> bool:
    spelling = _spelling(value)
    return bool(_NINES.fullmatch(spelling) or _OTHERS.fullmatch(spelling))


def _apart(values: Floats, side: int) -> dict[str, int]:
    """The codes at the low (-1) or high (1) end of a column, and how many cells hold each.

    They lie farther from the other values than those spread, or are the only negative ones.
    """
    distinct, cells = np.unique(values[~np.isnan(values)], return_counts=True)
    distinct, cells = distinct[::-side], cells[::-side]
    for k in range(1, min(5, len(distinct))):
        code, rest = distinct[k - 1], distinct[k:]
        if not _is_codelike(code) or code * side < 0:
            break
        is_nines = _NINES.fullmatch(_spelling(code)) is not None
        gap, spread = abs(code - rest[0]), abs(rest[0] - rest[-1])
        times = cells[:k].sum()
        if len(rest) < 2 and not is_nines:
            break
        if code > 0 and gap < 20 * spread and _are_prices(rest):
            break
        if code == -1:  # It may be the next step of a scale, unless it is far commoner.
            is_apart = rest[0] >= 0 and len(rest) >= 10 and times > 5 * cells[k]
        elif code < 0:
            is_apart = gap > spread / (2 if is_nines else 1) or (rest[0] >= 0 and gap >= 7)
        else:
            is_apart = gap > spread * (1 if times >= 3 else 3)
        # Many cells with the very same nines are suspect even if true values come fairly near.
        is_apart |= is_nines and times >= 5 and gap > 10 * spread / len(rest) and gap > spread / 5
        if is_apart and (is_nines or times >= 3):
            return {_spelling(own): int(n) for own, n in zip(distinct[:k], cells, strict=False)}
    return {}


def _are_prices(distinct: Floats) -> bool:
    """Whether most values end in 9, so that 9.99 or 999 is one more of them."""
    some = distinct[:30]
    return 2 * sum(_spelling(value).endswith("9") for value in some) > len(some)
