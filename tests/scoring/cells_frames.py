"""Tables for the tests of the method cells, and its answers about them."""

import numpy as np
import pandas as pd

from kicviz.records import Field, Records
from kicviz.scoring.cells import CellChristoffel


def records_of(frame):
    fields, columns = [], []
    for name, column in pd.DataFrame(frame).items():
        if column.dtype.kind == "M":
            fields.append(Field(name, "date"))
            columns.append((column - pd.Timestamp(0)) / pd.Timedelta(days=1))
        elif column.dtype.kind in "fi":
            fields.append(Field(name))
            columns.append(column)
        else:
            coded = pd.Categorical(column)
            fields.append(Field(name, "category", tuple(coded.categories)))
            columns.append(np.where(coded.codes < 0, np.nan, coded.codes))
    return Records(tuple(fields), np.column_stack(columns).astype(np.float64))


def flags(frame):
    """Each flagged row's blamed column and finding, the highest score first."""
    records = records_of(frame)
    model = CellChristoffel().fit_records(records)
    order = np.argsort(-model.decision_scores_)
    rows = order[model.decision_scores_[order] > model.threshold_]
    found = model.findings(records.take(rows))
    return {int(i): (records.fields[f.column].name, f) for i, f in zip(rows, found, strict=True)}


def blamed(frame):
    return {row: name for row, (name, _) in flags(frame).items()}


def parcels(n=300, seed=0):
    """Three sizes that go together, and a kind that goes with them."""
    rng = np.random.default_rng(seed)
    large = rng.random(n) < 0.4
    length = 40 + 20 * large + rng.normal(0, 3, n)
    sizes = {
        "length": length,
        "width": 0.6 * length + rng.normal(0, 0.5, n),
        "height": 0.3 * length + rng.normal(0, 0.3, n),
    }
    return pd.DataFrame(sizes).round(2).assign(kind=np.where(large, "crate", "carton"))
