"""A detector's verdicts as a DataFrame, with a row for each row that it was given."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from kicviz.arrays import Bools, Floats, Ints
from kicviz.engine.sentences import sentence, spell
from kicviz.records import Field, Finding

SCORE_COLUMNS = ("score", "rank", "outlier")
REASON_COLUMNS = ("column", "expected", "reason")


@dataclass(frozen=True)
class Reason:
    """A finding with its column's name, the expected value in that column's type, and words."""

    finding: Finding
    column: str
    expected: float | str | pd.Timestamp | None
    text: str

    @classmethod
    def of(cls, fields: tuple[Field, ...], row: Floats, finding: Finding) -> Self:
        field = fields[finding.column]
        if finding.slip == "combination":
            value = spell(field, row[finding.column])
            text = f"No single value stands out. {field.name}, at {value}, adds most to its score."
        else:
            text = sentence(fields, row, finding)
        return cls(finding, field.name, _typed(field, finding.expected), text)


def _typed(field: Field, value: float) -> float | str | pd.Timestamp | None:
    if np.isnan(value):
        return None
    if field.kind == "number":
        return float(value if float(value).is_integer() else f"{value:.7g}")
    return pd.Timestamp(spell(field, value)) if field.kind == "date" else spell(field, value)


def findings_frame(
    n: int, rows: Ints, scores: Floats, ranks: Ints, flags: Bools, reasons: Mapping[int, Reason]
) -> pd.DataFrame:
    """``rows`` are the positions, among ``n``, that were scored. ``reasons`` go by their index."""
    score, rank, outlier = np.full(n, np.nan), np.zeros(n, np.int64), np.zeros(n, bool)
    score[rows], rank[rows], outlier[rows] = scores, ranks, flags
    column, expected, text = np.full((3, n), None, dtype=object)
    for index, reason in reasons.items():
        row = rows[index]
        column[row], expected[row], text[row] = reason.column, reason.expected, reason.text
    columns = (
        score,
        pd.arrays.IntegerArray(rank, rank == 0),
        outlier,
        pd.array(column, dtype="str"),
        pd.Series(expected, dtype=object),
        pd.array(text, dtype="str"),
    )
    return pd.DataFrame(dict(zip(SCORE_COLUMNS + REASON_COLUMNS, columns, strict=True)))
