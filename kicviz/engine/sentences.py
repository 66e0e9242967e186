"""A finding in plain words, and values in their column's own units."""

import numpy as np

from kicviz.arrays import Floats
from kicviz.records import Field, Finding


def spell(field: Field, value: float, digits: int = 10) -> str:
    """A value as a person writes it. A number is rounded to ``digits`` significant ones."""
    if np.isnan(value):
        return "blank"
    if field.kind == "category":
        return field.categories[int(value)]
    if field.kind == "date":
        return str(np.datetime64(int(np.clip(np.floor(value), -7e5, 2.9e6)), "D"))
    return f"{float(f'{value:.{digits}g}'):,.12g}"


def sentence(fields: tuple[Field, ...], row: Floats, finding: Finding) -> str:
    """What the blamed cell of ``row`` holds, and what rows like it have."""
    field = fields[finding.column]
    context = " and ".join(f"{fields[j].name} {spell(fields[j], row[j])}" for j in finding.context)
    others = f"Rows like it, with {context}," if context else "Other rows"
    if np.isnan(finding.low):
        usual = spell(field, finding.expected, 3)
    else:
        ends = dict.fromkeys(spell(field, end, 3) for end in (finding.low, finding.high))
        usual = " to ".join(ends)
    return f"{field.name} is {spell(field, row[finding.column])}. {others} have {usual}."
