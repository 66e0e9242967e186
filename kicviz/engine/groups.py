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
    "decimal": "seems off by a factor of ten or more",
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
    """A few groups, the gravest first. A finding that is like no other is in none."""
    fields, values = run.records.fields, run.records.values
    left = {index: reason.finding for index, reason in run.reasons.items()}
    causes: dict[str, list[int]] = defaultdict(list)
    for column, value in _shared_values(run):
        rows = [index for index in left if values[index, column] == value]
        if len(rows) >= _FEWEST:
            causes[f"{fields[column].name} is {spell(fields[column], value)}"] = rows
            left = {index: own for index, own in left.items() if values[index, column] != value}
    misfits: dict[int, list[int]] = defaultdict(list)
    for index, finding in left.items():
        cause = _slip(fields, finding)
        (causes[cause] if cause else misfits[finding.column]).append(index)
    for rows in misfits.values():
        causes[_misfit(fields, values[rows], [left[index] for index in rows])] = rows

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
    kept = [*worst, *others][:MOST_GROUPS]
    return sorted(kept, key=lambda group: np.median(ranks[group.indices]))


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


def _slip(fields: tuple[Field, ...], finding: Finding) -> str | None:
    field = fields[finding.column]
    if finding.slip == "combination":
        return "no single value stands out"
    if finding.partner is not None:
        first, second = (fields[j].name for j in sorted((finding.column, finding.partner)))
        return f"{first} and {second} look swapped"
    return f"{field.name} {_SLIPS[finding.slip]}" if finding.slip in _SLIPS else None


def _misfit(fields: tuple[Field, ...], rows: Floats, findings: list[Finding]) -> str:
    """The side that all of one column's blamed values are on, or what they clash with."""
    column = findings[0].column
    field, above = fields[column], rows[:, column] > [own.expected for own in findings]
    if field.kind != "category" and len(set(above)) == 1:
        words = ("earlier", "later") if field.kind == "date" else ("lower", "higher")
        return f"{field.name} is {words[bool(above[0])]} than expected"
    leaned_on = Counter(j for own in findings for j in own.context).most_common(2)
    names = [fields[j].name for j, times in sorted(leaned_on) if 2 * times > len(findings)]
    return f"{field.name} does not fit {' and '.join(names) or 'the rest of the row'}"
