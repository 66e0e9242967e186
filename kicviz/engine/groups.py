"""The flagged rows in a few groups, each with a common cause."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.engine.run import Run
from kicviz.engine.sentences import spell
from kicviz.records import Field, Finding

MOST_GROUPS = 6

_FEWEST = 2
_SLIPS = {
    "decimal": "looks out by a factor of ten or more",
    "sign": "seems to have the wrong sign",
    "misspelt": "looks misspelt",
    "unseen": "is a category that was never seen",
    "unique": "is a category that no other row has",
}


@dataclass(frozen=True, eq=False)
class Group:
    """``indices`` are those of a run, from the most outlying. No row is in two groups."""

    cause: str
    indices: Ints

    @property
    def title(self) -> str:
        return f"{len(self.indices):,} rows where {self.cause}"


def find_groups(run: Run) -> list[Group]:
    """The largest groups, from the largest. A finding that is like no other is in none."""
    fields, values = run.records.fields, run.records.values
    left = {index: reason.finding for index, reason in run.reasons.items()}
    causes: dict[str, list[int]] = defaultdict(list)
    for column, value in _shared_values(run):
        rows = [index for index in left if values[index, column] == value]
        if len(rows) >= _FEWEST:
            causes[f"{fields[column].name} is {spell(fields[column], value)}"] = rows
            left = {index: own for index, own in left.items() if values[index, column] != value}
    for index, finding in left.items():
        causes[_cause(fields, values[index], finding)].append(index)

    ranks = run.ranking.ranks
    groups = [
        Group(cause, np.array(sorted(rows, key=ranks.__getitem__), dtype=np.intp))
        for cause, rows in causes.items()
        if len(rows) >= _FEWEST
    ]
    groups.sort(key=lambda group: ranks[group.indices[0]])
    # The worst findings keep their group, however many milder ones there are.
    worst, others = groups[: MOST_GROUPS // 2], groups[MOST_GROUPS // 2 :]
    others.sort(key=lambda group: -len(group.indices))
    return sorted([*worst, *others][:MOST_GROUPS], key=lambda group: -len(group.indices))


def _shared_values(run: Run) -> Iterator[tuple[int, float]]:
    """The blamed values that are themselves the fault: most rows that have one are flagged."""
    values, blamed = run.records.values, Counter[tuple[int, float]]()
    for index, reason in run.reasons.items():
        blamed[reason.finding.column, float(values[index, reason.finding.column])] += 1
    repeated = sorted((-times, key) for key, times in blamed.items() if times >= _FEWEST)
    found = []
    for _, (column, value) in repeated[: 10 * MOST_GROUPS]:
        flags = run.flags[values[:, column] == value]
        if flags.mean() > 0.5 and flags.sum() > _FEWEST:
            found.append((-flags.sum(), column, value))
    return ((column, value) for _, column, value in sorted(found))


def _cause(fields: tuple[Field, ...], row: Floats, finding: Finding) -> str:
    field = fields[finding.column]
    if finding.slip == "combination":
        return "no single value stands out"
    if finding.partner is not None:
        first, second = (fields[j].name for j in sorted((finding.column, finding.partner)))
        return f"{first} and {second} look swapped"
    if finding.slip in _SLIPS:
        return f"{field.name} {_SLIPS[finding.slip]}"
    if field.kind == "category":
        return f"{field.name} does not fit the rest of the row"
    words = ("earlier", "later") if field.kind == "date" else ("lower", "higher")
    return f"{field.name} is {words[bool(row[finding.column] > finding.expected)]} than expected"
