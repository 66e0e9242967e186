"""One date without its time of day, in the usual spellings."""

import datetime
import math
import re
import unicodedata
from functools import lru_cache

ORDERS = ("mdy", "dmy", "ymd")

_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTH = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday thurs "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag "
    "lundi mardi mercredi jeudi vendredi samedi dimanche "
    "lunes martes miercoles jueves viernes sabado domingo"
)
_FILLERS = {name[:length] for name in _WEEKDAYS.split() for length in (2, 3, 4, None)}
_FILLERS = (_FILLERS | {"st", "nd", "rd", "th", "er", "of", "the", "at", "de"}) - _MONTH.keys()
_YEARLESS = 1972  # The first year since 1970 in which every day exists.
_EPOCH = datetime.date(1970, 1, 1).toordinal()


@lru_cache(maxsize=4096)
def read_day(text: str, order: str) -> float:
    """Days since 1970, or NaN. ``order`` matters only to a spelling such as 01/02/03."""
    if len(text) > 48:
        return math.nan
    text = text.lower()
    if not text.isascii():
        text = re.sub(r"[年月년월]\s*", "-", text).rstrip("-日일")
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    text = re.sub("[a-z]+", lambda word: "" if word[0] in _FILLERS else word[0], text).strip(" ,.")
    try:
        date = _in_digits(text, order) or _period(text) or _with_month_name(text)
    except ValueError:
        return math.nan
    return date.toordinal() - _EPOCH if date and 1500 <= date.year < 2300 else math.nan


def _year(digits: str) -> int:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 50 else 1900)
    return int(digits) if len(digits) == 4 else 0


def _in_digits(text: str, order: str) -> datetime.date | None:
    if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return datetime.date(*map(int, found.groups()))
    found = re.fullmatch(r"(\d{1,4})([-/.]|\. | )(\d\d?)\2(\d{1,4})", text)
    if not found:
        return None
    first, separator, second, third = found.groups()
    if len(first) != 4 != len(third) and separator not in "-/" and len(text) != 8:
        return None  # 1.2.10 is a version.
    parts = dict(zip("ymd" if len(first) == 4 else order, (first, second, third), strict=True))
    if len(parts["d"]) > 2 or len(parts["m"]) > 2:
        return None
    return datetime.date(_year(parts["y"]), int(parts["m"]), int(parts["d"]))


def _period(text: str) -> datetime.date | None:
    """The first day of a month, quarter, half-year or week: 2024-01, 2024M01, Q1 2024, 2024-W05."""
    if found := re.fullmatch(r"(\d{4})[-/ ]?([mqshw])(\d\d?)|(\d{4})([-/])(\d\d)", text):
        year, unit, number = filter(None, found.groups())
    elif found := re.fullmatch(r"([qh])(\d)[-/ ]?(\d{4})", text):
        unit, number, year = found.groups()
    elif found := re.fullmatch(r"(\d\d?)([-/])(\d{4})", text):
        number, unit, year = found.groups()
    else:
        return None
    if unit == "w":
        return datetime.date.fromisocalendar(int(year), int(number), 1)
    months = {"q": 3, "s": 6, "h": 6}.get(unit, 1)
    return datetime.date(int(year), (int(number) - 1) * months + 1, 1)


def _with_month_name(text: str) -> datetime.date | None:
    words, digits = re.findall("[a-z]+", text), re.findall("[0-9]+", text)
    if len(words) != 1 or words[0] not in _MONTH or re.search(r"[^a-z0-9 ,./'’-]", text):
        return None
    month = _MONTH[words[0]]
    if len(digits) == 2:
        day, year = digits[::-1] if len(digits[0]) == 4 else digits
        return datetime.date(_year(year), month, int(day[:3]))
    if len(digits) != 1 or len(digits[0]) > 4:
        return None
    if int(digits[0]) > 31 or re.search(r"[a-z] ?[-'’]\d\d$", text):  # Excel writes Jan-21.
        return datetime.date(_year(digits[0]), month, 1)
    return datetime.date(_YEARLESS, month, int(digits[0]))
