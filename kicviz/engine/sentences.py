"""A finding in plain words, and values in their column's own units."""

import math
import re

import numpy as np

from kicviz.arrays import Floats
from kicviz.records import Field, Finding

_YEARS = re.compile(r"(?<![a-z])(year|yr|built|born)|year$", re.IGNORECASE)
_LABELS = re.compile(r"(?<![a-z])(id|zip|zipcode|postcode|code)(?![a-z])", re.IGNORECASE)
_EXACT = 10


def spell(field: Field, value: float, digits: int = _EXACT) -> str:
    """A value as a person writes it. A number is rounded to ``digits`` significant ones.

    A year is neither rounded to tens nor given a thousands comma.
    """
    if np.isnan(value):
        return "blank"
    if field.kind == "category":
        return field.categories[int(value)]
    if field.kind == "date":
        return _date(value, with_time=digits >= _EXACT)
    if _is_label(field, value):
        return f"{value:.0f}"
    whole = digits >= _EXACT and abs(value) < 1e15 and value == round(value)
    rounded = (value if whole else float(f"{value:.{digits}g}")) + 0.0
    if 0 < abs(rounded) < 1e-4 and abs(rounded) >= 1e-7:
        return np.format_float_positional(rounded)
    return f"{rounded:,.15g}"


def sentence(fields: tuple[Field, ...], row: Floats, finding: Finding) -> str:
    """What the blamed cell of ``row`` holds, what rows like it have, and the likely slip."""
    field, value = fields[finding.column], float(row[finding.column])
    opening = f"{field.name} is {_shown(field, value)}"
    if finding.slip == "misspelt":
        return f"{opening}, which looks like a misspelling of {_shown(field, finding.expected)}."
    if finding.slip == "unseen":
        opening += ", which the fitted rows never have"
    elif finding.slip == "unique":
        opening += ", which no other row has"
    if np.isnan(finding.expected) and np.isnan(finding.low):
        return f"{opening}."

    known = [j for j in finding.context if not np.isnan(row[j])]
    context = _listed([f"{fields[j].name} {_shown(fields[j], row[j], 6)}" for j in known])
    others = f"Rows like it, with {context}," if context else "Other rows"
    if field.kind == "category":
        verb = "also tend to have" if value == finding.expected else "tend to have"
        return f"{opening}. {others} {verb} {_shown(field, finding.expected)}."
    verb = "have" if context else "mostly have"
    span = usual(field, value, finding)
    if finding.slip == "between":
        return f"{opening}. {others} {verb} {span}, but seldom this value."
    if finding.low <= value <= finding.high:
        opening += ", which is not unusual"
    return f"{opening}. {others} {verb} {span}.{_slip(fields, row, finding)}"


def usual(field: Field, value: float, finding: Finding) -> str:
    """The range, with as few digits as keep its width and its side of the value."""
    if np.isnan(finding.low):
        return f"about {spell(field, finding.expected, 3)}"
    low, high = finding.low, finding.high
    if field.kind == "date":
        exact = min(abs(value - low), abs(value - high)) < 1
        return " to ".join(dict.fromkeys(_date(end, with_time=exact) for end in (low, high)))
    slack = min((high - low) / 8, abs(value - low) / 3, abs(value - high) / 3)
    ends = [end if _is_label(field, end) else _rounded(end, slack) for end in (low, high)]
    return " to ".join(dict.fromkeys(spell(field, end) for end in ends))


def _rounded(value: float, slack: float) -> float:
    """Moved by at most ``slack``, but left with two significant digits."""
    if not (slack > 0 and value and math.isfinite(slack) and math.isfinite(value)):
        return value
    places = max(-math.floor(math.log10(2 * slack)), 1 - math.floor(math.log10(abs(value))))
    return round(float(value), places)


def _slip(fields: tuple[Field, ...], row: Floats, finding: Finding) -> str:
    field, value = fields[finding.column], float(row[finding.column])
    if finding.slip == "swapped" and finding.partner is not None:
        other = fields[finding.partner]
        return (
            f" It may be swapped with {other.name}, which is {_shown(other, row[finding.partner])}."
        )
    if finding.slip == "sign":
        return f" The sign may be wrong: {_shown(field, -value)} would fit."
    if finding.slip == "code":
        return " It may stand for a missing value."
    if finding.slip == "decimal" and value * finding.expected > 0:
        places = round(math.log10(finding.expected / value))
        cause = "The decimal point may have slipped" if abs(places) < 3 else "The unit may be wrong"
        return f" {cause}: {_shown(field, value * 10.0**places)} would fit."
    return ""


def _shown(field: Field, value: float, digits: int = 8) -> str:
    """A row's own value: a category in quotes, so that stray spaces show, and no digit lost."""
    if field.kind == "category" and not np.isnan(value):
        return f'"{spell(field, value)}"'
    if field.kind == "date" or not abs(value) < 10.0 ** (digits - 2):
        return spell(field, value)
    return spell(field, value, digits)


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _is_label(field: Field, value: float) -> bool:
    if _YEARS.search(field.name) and 1000 <= value < 3000:
        return True
    return bool(_LABELS.search(field.name)) and abs(value) < 1e15 and value == round(value)


def _date(days: float, *, with_time: bool) -> str:
    seconds = round(float(np.clip(days, -7e5, 2.9e6)) * 86_400)
    day, time = str(np.datetime64(seconds, "s")).split("T")
    return f"{day} {time.removesuffix(':00')}" if with_time and seconds % 86_400 else day
