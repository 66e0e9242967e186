"""From a table and its roles to the rows that are scored."""

import numpy as np
import pandas as pd

from kicviz.arrays import Bools, Floats, Ints
from kicviz.data.dataset import Dataset
from kicviz.data.files.choices import Choices
from kicviz.data.files.coding import Coding, as_features, is_mixed, stack
from kicviz.data.files.columns import Column
from kicviz.data.files.gaps import Gaps, unused_notes
from kicviz.data.files.labels import read_labels
from kicviz.data.files.overrule import context_columns
from kicviz.data.files.roles import Roles
from kicviz.data.files.table import BLOCK_CELLS, Table, as_text, to_numpy
from kicviz.data.files.wording import count, quote, quote_all
from kicviz.data.source import Source
from kicviz.errors import KicvizError
from kicviz.notes import Note


def prepare(
    name: str, table: Table, columns: dict[str, Column], roles: Roles, choices: Choices
) -> Dataset:
    """Make a data set of a person's table."""
    unused = {
        name: roles.reasons[name]
        for name, role in roles.of.items()
        if role not in ("feature", "label")
    }
    features = [columns[name] for name in roles.named("feature")]
    notes = unused_notes(unused) + _role_notes([columns[name] for name in unused], features)
    if not features:
        other = ", or sheet to read another table" if len(table.sheets) > 1 else ""
        if len(table.names) == 1 and "delimiter" in table.assumed:
            other += ", or the delimiter if the file has several columns"
        raise KicvizError(
            f"No column is a feature, so there is nothing to score. {' '.join(notes)} "
            f"Set features to choose some{other}."
        )
    on_map = [columns[name] for name in roles.map]
    if wrong := [column.name for column in on_map if column.kind != "numbers"]:
        raise KicvizError(f"The map needs columns of numbers, and {quote(wrong[0])} is not one.")

    found = Gaps(skips_gaps=choices.missing == "skip")
    codings = tuple(Coding.of(column, chosen=column.name in roles.reasons) for column in features)
    values = [found.read(table, *pair)[1] for pair in zip(codings, features, strict=True)]
    for column in on_map:
        if column not in features:
            found.read(table, Coding.of(column), column)
    X = as_features(codings, values)
    rows = found.scored_rows(table, np.isnan(X))
    if len(rows) < 2:
        raise KicvizError(f"Scoring needs two rows or more, and {len(rows)} can be used.")
    X = X if len(rows) == len(X) else X[rows]
    names = [name for coding in codings for name in coding.feature_names]
    notes += found.notes()
    filled = _fill(X, names, notes)
    notes += _constant_notes(X, names) + duplicate_notes(X, rows)

    coordinates = None
    if on_map:
        coordinates, said = stack([column.values for column in on_map])[rows], list[str]()
        _fill(coordinates, list(roles.map), said)
        notes += [f"On the map: {note}" for note in said]
    label, colour, row_name = (
        next((columns[name] for name in roles.named(role)), None)
        for role in ("label", "colour", "row_name")
    )
    is_outlier = None
    if label:
        is_outlier, _, label_notes = read_labels(label, choices.outlier_value)
        notes += label_notes
    elif choices.outlier_value is not None:
        raise KicvizError("An outlier value needs a label column.")
    context = tuple(columns[name] for name in context_columns(columns, roles, choices))
    return Dataset(
        name=name,
        title=name,
        X=X,
        feature_names=tuple(names),
        is_outlier=None if is_outlier is None else is_outlier[rows],
        classes=_classes(colour)[rows] if colour else None,
        row_names=to_numpy(as_text(row_name.cells))[rows] if row_name else None,
        map=coordinates,
        notes=tuple(notes),
        scaling=choices.scaling,
        table=table.frame,
        table_rows=None if len(rows) == len(table) else rows,
        filled=filled,
        private=True,
        source=Source(table, roles, choices, codings, context, unused),
    )


def _role_notes(unused: list[Column], features: list[Column]) -> list[str]:
    notes = []
    for column in [column for column in unused if is_mixed(column)][:8]:
        row = int(column.strays[0])
        note = (
            f"{quote(column.name)} has fewer numbers than words, such as "
            f"{quote(column.cells[row].as_py())} in row {row + 1}, so it is not a feature."
        )
        notes.append(Note(note, "unused") if column.is_category else note)
    if days := [column.name for column in features if _may_be_days(column.values)]:
        notes.append(f"Used as features, but may be a spreadsheet's dates: {quote_all(days)}.")
    return notes


def _fill(X: Floats, names: list[str], notes: list[str]) -> Bools | None:
    """Fill the gaps in each column of ``X`` with its median. Say where they were, if any."""
    gaps = np.isnan(X)
    if not gaps.any():
        return None
    for j in np.flatnonzero(gaps.any(axis=0)):
        if gaps[:, j].all():
            raise KicvizError(f"{quote(names[j])} cannot be a feature: it holds no numbers.")
        X[gaps[:, j], j] = np.median(X[~gaps[:, j], j])
    found = Gaps()
    found.count_blanks(names, gaps)
    notes += found.notes()
    return gaps


def _may_be_days(values: Floats) -> bool:
    """Whether values are the serial numbers of days from 2000 to 2035."""
    first = values[:50]
    return bool(36_526 <= first[0] <= 49_675 and (abs(first - 43_100) < 6575).all()) and not (
        (first % 1).any()
    )


def _constant_notes(X: Floats, names: list[str]) -> list[str]:
    constant = [names[j] for j in np.flatnonzero((X[0] == X).all(axis=0))]
    if len(constant) == len(names):
        raise KicvizError("Every feature is constant, so no row differs from another.")
    return [f"Constant in every row: {quote_all(constant)}."] if constant else []


def duplicate_notes(X: Floats, rows: Ints, same: str = "features") -> list[str]:
    weights = np.random.default_rng(0).integers(2**63, size=X.shape[1], dtype=np.uint64) * 2 + 1
    hashes = np.concatenate(
        [
            pd.util.hash_array((block + 0.0).ravel()).reshape(block.shape) @ weights
            for block in np.array_split(X, min(len(X), 1 + 20 * X.size // BLOCK_CELLS))
        ]
    )
    repeats = np.flatnonzero(pd.Index(hashes).duplicated())
    if not len(repeats):
        return []
    original = int((hashes == hashes[repeats[0]]).argmax())
    note = (
        f"Kept {count(len(repeats), 'duplicate row')}, with the same {same} as an earlier one: "
        f"row {rows[repeats[0]] + 1} repeats row {rows[original] + 1}."
    )
    return [Note(note, "duplicates")]


def _classes(column: Column) -> np.ndarray:
    names, places = column.classes
    return np.array([*names, "(missing)"], dtype=object)[places]
