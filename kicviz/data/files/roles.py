"""What each column is for, as proposed from its name and contents."""

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from kicviz.arrays import Floats
from kicviz.data.files.columns import Column
from kicviz.data.files.names import COUNTER_ENDS, says_identifier, words_of
from kicviz.data.files.table import Table, to_numpy

OUTLIER_WORDS = {"outlier", "outliers", "anomaly", "anomalous", "abnormal", "fraud", "attack"}
MAP_COLUMNS = ("map_x", "map_y")
MOST_COLOURS = 30

_CLASS_NAMES = {"class", "classes", "label", "labels", "target", "category", "cluster", "group"}
_EXPLANATIONS = ("column", "expected", "reason", "verdict")
_NAME_WORDS = {"name", "names", "title"}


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
    entries = set(table.entries)
    reasons = {
        name: reason
        for name, column in columns.items()
        if not (name in entries and column.kind == "numbers")
        and (reason := "earlier result" if name in results else _objection(column))
    }
    first = next(iter(columns.values()))
    if table.has_index and first.kind == "numbers" and not (first.values % 1 > 0).any():
        reasons[first.name] = "row index"
    reasons |= dict.fromkeys(table.index, "row index")
    for name in table.extras:
        reasons.setdefault(name, "class" if name.lower() == "y" else "separate array")
    if len(reasons) == len(columns):  # With no measurements, the categories are the data.
        for name in _categories(columns, reasons):
            del reasons[name]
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
    give("colour", (n for n in repeating if 2 <= len(columns[n].classes[0]) <= MOST_COLOURS))

    def naming(candidates: list[str], least: float, longest: int = 120) -> Iterator[str]:
        """The columns of short cells that are varied enough to tell rows apart."""
        for name in candidates:
            if variety(name) > least:
                lengths = to_numpy(pc.utf8_length(columns[name].sample))
                if lengths.max() <= longest and np.median(lengths) <= 40:
                    yield name

    texts = having("text")
    give(
        "row_name",
        itertools.chain(
            table.index,
            naming([name for name in texts if words_of(name)[-1] in _NAME_WORDS], 0.5),
            naming(texts, 0.9, longest=40),
            naming(having("identifier"), 0.9),
            naming(texts, 0.7),
            naming(having("row index", "counter", "dates"), 0.9),
        ),
    )
    has_map = all(name in columns and columns[name].kind == "numbers" for name in MAP_COLUMNS)
    return Roles(roles, reasons, MAP_COLUMNS if has_map else ())


def _categories(columns: dict[str, Column], reasons: dict[str, str]) -> list[str]:
    """The columns of categories, but for one that is named as the rows' class."""
    found = [
        name
        for name, reason in reasons.items()
        if reason in ("text", "yes/no") and columns[name].is_category
    ]
    return [
        name for name in found if name.lower() not in _CLASS_NAMES - {"category", "group"}
    ] or found


def _is_written_identifier(column: Column, words: list[str]) -> bool:
    """Whether text is named as an identifier, or is distinct codes such as 584-77-8468."""
    if column.kind != "text":
        return False
    if says_identifier(words) or words[-1] in COUNTER_ENDS:
        return not column.is_category
    cells = column.sample[:50].to_pylist()
    is_code = all(re.fullmatch(r"(?=.*\d)[A-Za-z\d_/#-]{5,}", cell) for cell in cells)
    return is_code and len(set(cells)) == len(cells) > 4 and not column.is_category


def _objection(column: Column) -> str | None:
    """Why a column should not be a feature, if it should not."""
    words = words_of(column.name)
    names_label = bool(OUTLIER_WORDS & set(words)) or words in (["y"], ["label"], ["labels"])
    if column.kind != "numbers":
        if names_label and column.kind != "empty" and len(column.categories[0]) == 2:
            known = OUTLIER_WORDS & {*words, *map(str.lower, column.categories[0])}
            return "label" if known or column.kind == "yes/no" else column.kind
        return "identifier" if _is_written_identifier(column, words) else column.kind
    values = column.values[~np.isnan(column.values)]
    if column.coded_dates:
        return "dates"
    if (values[:20] % 1).any() or (values % 1).any():
        return None
    if names_label and (np.isin(values, (0, 1)).all() or np.isin(values, (-1, 1)).all()):
        return "class" if len(column.strays) else "label"
    if len(words) == 1 and words[0] in _CLASS_NAMES and len(np.unique(values)) <= 100:
        return "class"
    if re.fullmatch(r"Unnamed: \d+|__index_level_\d+__|level_0|\.\.\.1", column.name):
        return "row index"
    if says_identifier(words) or _is_padded(column):
        return "identifier"
    if words == ["index"]:
        return "row index"
    if _is_counter(values):
        return "counter"
    # Tables of statistics head their counts "Number". Serial numbers are long, or in order.
    is_count = words[-1] == "number" and values.min() < 1000 and (np.diff(values) < 0).any()
    if (words[-1] in COUNTER_ENDS and not is_count) or values.min() >= 1e11:
        return "identifier" if len(np.unique(values)) == len(values) > 4 else None
    return None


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
    """The score, rank and outlier columns that kicviz added to a file, and their explanations."""
    found = set()
    for name, column in columns.items():
        prefix = name.removesuffix("rank")
        trio = {prefix + "score", prefix + "rank", prefix + "outlier"}
        if name.endswith("rank") and trio <= columns.keys() and column.kind == "numbers":
            ranks = column.values[~np.isnan(column.values)]
            if len(np.unique(ranks)) == len(ranks) and not (ranks % 1).any():
                found |= trio | {prefix + added for added in _EXPLANATIONS}
    return found
