"""What each column is for, as proposed from its name and contents."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from kicviz.arrays import Floats
from kicviz.data.files.columns import Column
from kicviz.data.files.table import Table

OUTLIER_WORDS = {"outlier", "outliers", "anomaly", "anomalous", "abnormal", "fraud", "attack"}
MAP_COLUMNS = ("map_x", "map_y")
MOST_COLOURS = 30

_CLASS_NAMES = {"class", "classes", "label", "labels", "target", "category", "cluster", "group"}
_IDENTIFIER_ENDS = {"id", "uuid", "key", "code", "zip", "zipcode", "postcode", "phone", "sku"}
_COUNTER_ENDS = {"no", "nr", "number", "idx", "serial", "account", "row", "#"}
_DATE_WORDS = {"date", "datetime", "timestamp", "datum", "dob", "fecha"}
_TIME_WORDS = {"time", "day", "ts", "epoch", "created", "updated", "at", "on", "when"}
# Spreadsheet days, yyyymmdd, and Unix time in seconds and milliseconds.
_DATE_RANGES = ((10_000, 60_000), (1900_01_01, 2100_12_31), (5e8, 4e9), (5e11, 4e12))


@dataclass(frozen=True)
class Roles:
    """Each column's role, why a column is no feature, and the map's two columns, if any.

    A role is "feature", "colour", "row_name", "label" or "ignored".
    """

    of: dict[str, str]
    reasons: dict[str, str]
    map: tuple[str, ...] = ()

    def named(self, role: str) -> list[str]:
        return [name for name, own in self.of.items() if own == role]


def propose_roles(columns: dict[str, Column], table: Table) -> Roles:
    """Make features of the measurements, and find a label, a colour and a row name."""
    results = _earlier_results(columns)
    reasons = {
        name: reason
        for name, column in columns.items()
        if (reason := "earlier result" if name in results else _objection(column))
    }
    first = next(iter(columns.values()))
    if table.has_index and first.kind == "numbers" and not (first.values % 1 > 0).any():
        reasons[first.name] = "row index"
    for name in table.extras:
        reasons.setdefault(name, "class" if name.lower() == "y" else "separate array")
    if len(reasons) == len(columns):  # With nothing else to score, a counter is the data.
        reasons = {name: reason for name, reason in reasons.items() if reason != "counter"}
    roles = {name: "ignored" if name in reasons else "feature" for name in columns}

    def give(role: str, candidates: Iterable[str]) -> None:
        if name := next((name for name in candidates if roles[name] == "ignored"), None):
            roles[name] = role

    def having(*wanted: str) -> list[str]:
        return [name for reason in wanted for name, own in reasons.items() if own == reason]

    def variety(name: str) -> float:
        """The share of distinct values in a sample."""
        return len(columns[name].sample.unique()) / len(columns[name].sample)

    give("label", having("label"))
    repeating = (name for name in having("class", "text", "yes/no") if variety(name) <= 0.5)
    give("colour", (n for n in repeating if 2 <= len(columns[n].categories[0]) <= MOST_COLOURS))
    short = (n for n in having("text") if max(map(len, columns[n].sample.to_pylist())) <= 40)
    names = [*short, *having("identifier", "row index", "counter", "dates")]
    give("row_name", (name for name in names if variety(name) > 0.9))
    has_map = all(name in columns and columns[name].kind == "numbers" for name in MAP_COLUMNS)
    return Roles(roles, reasons, MAP_COLUMNS if has_map else ())


def _words(name: str) -> list[str]:
    spaced = re.sub(r"([a-z])([A-Z])", r"\1 \2", re.sub(r" \(\d+\)$", "", name))
    return re.findall(r"[^\W_]+|#", spaced.lower()) or [""]


def _objection(column: Column) -> str | None:
    """Why a column should not be a feature, if it should not."""
    words = _words(column.name)
    names_label = bool(OUTLIER_WORDS & set(words)) or words in (["y"], ["label"], ["labels"])
    if column.kind != "numbers":
        if names_label and column.kind != "empty" and len(column.categories[0]) == 2:
            known = OUTLIER_WORDS & {*words, *map(str.lower, column.categories[0])}
            return "label" if known or column.kind == "yes/no" else column.kind
        return column.kind
    values = column.values[~np.isnan(column.values)]
    if _holds_dates(words, values):
        return "dates"
    if (values[:20] % 1).any() or (values % 1).any():
        return None
    if names_label and (np.isin(values, (0, 1)).all() or np.isin(values, (-1, 1)).all()):
        return "class" if len(column.strays) else "label"
    if len(words) == 1 and words[0] in _CLASS_NAMES and len(np.unique(values)) <= 100:
        return "class"
    if re.fullmatch(r"Unnamed: \d+|__index_level_\d+__|level_0|\.\.\.1", column.name):
        return "row index"
    if words[-1] in _IDENTIFIER_ENDS or words[0] == "id" or _is_padded(column):
        return "identifier"
    if words == ["index"]:
        return "row index"
    if _is_counter(values):
        return "counter"
    if _are_calendar_days(values):
        return "dates"
    if words[-1] in _COUNTER_ENDS or values.min() >= 1e11:
        return "identifier" if len(np.unique(values)) == len(values) > 4 else None
    return None


def _holds_dates(words: list[str], values: Floats) -> bool:
    """Whether numbers are dates, by their range and the column's name: "time" may be a duration."""
    ends = {words[0], words[-1]}
    if not ends & (_DATE_WORDS | _TIME_WORDS):
        return False
    in_range = any(low <= values.min() and values.max() <= high for low, high in _DATE_RANGES)
    return in_range and bool(ends & _DATE_WORDS or values.min() > 36_000)


def _are_calendar_days(values: Floats) -> bool:
    """Whether whole numbers are all written like 20240131."""
    if len(values) < 5 or values.min() < 1900_01_01 or values.max() > 2100_12_31:
        return False
    month, day = values // 100 % 100, values % 100
    return bool(((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all())


def _is_counter(values: Floats) -> bool:
    """Whether whole numbers fill a range, each once."""
    n = len(values)
    if n < 5 or values.max() - values.min() != n - 1:
        return False
    return bool((np.diff(values) == 1).all() or (n >= 12 and len(np.unique(values)) == n))


def _is_padded(column: Column) -> bool:
    """Whether some cells are written like 007."""
    return any(re.fullmatch(r"0\d\d+", cell) for cell in column.sample[:200].to_pylist())


def _earlier_results(columns: dict[str, Column]) -> set[str]:
    """The score, rank and outlier columns that kicviz added to a file."""
    found = set()
    for name, column in columns.items():
        prefix = name.removesuffix("rank")
        trio = {prefix + "score", prefix + "rank", prefix + "outlier"}
        if name.endswith("rank") and trio <= columns.keys() and column.kind == "numbers":
            ranks = column.values[~np.isnan(column.values)]
            if len(np.unique(ranks)) == len(ranks) and not (ranks % 1).any():
                found |= trio
    return found
