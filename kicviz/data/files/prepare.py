"""From a table and its roles to the rows that are scored."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from kicviz.arrays import Floats, Ints
from kicviz.data.dataset import Dataset
from kicviz.data.files import limits
from kicviz.data.files.choices import Choices
from kicviz.data.files.columns import Column
from kicviz.data.files.features import encode, is_mixed, read_labels, stray_notes
from kicviz.data.files.overrule import fold
from kicviz.data.files.roles import Roles
from kicviz.data.files.table import BLOCK_CELLS, Table, as_text, to_numpy
from kicviz.data.files.wording import count, listing, quote, quote_all
from kicviz.errors import KicvizError


def prepare(
    name: str,
    table: Table,
    columns: dict[str, Column],
    roles: Roles,
    choices: Choices,
    training: Sequence[Column] | None = None,
) -> Dataset:
    """Make a data set. Given a training file's feature columns, make the same features."""
    notes = []
    if training is None:
        pairs = [(columns[name], columns[name]) for name in roles.named("feature")]
        notes += _role_notes(columns, roles)
        if not pairs:
            raise KicvizError(
                f"No column is a feature, so there is nothing to score. {' '.join(notes)}"
            )
    else:
        pairs = _match(columns, training)
        used = {column.name for column, _ in pairs}
        if unused := [name for name in roles.named("feature") if name not in used]:
            notes.append(f"Not features of the training file, so not used: {quote_all(unused)}.")
    on_map = [(columns[name], columns[name]) for name in roles.map if training is None]
    if wrong := [column.name for column, _ in on_map if column.kind != "numbers"]:
        raise KicvizError(f"The map needs columns of numbers, and {quote(wrong[0])} is not one.")
    notes += stray_notes(table, list(dict.fromkeys(pairs + on_map)))

    features = {key: values for pair in pairs for key, values in encode(*pair).items()}
    X = _stack(list(features.values()))
    rows = _scored_rows(X, table, choices, notes)
    if training is None and len(rows) < 2:
        raise KicvizError(f"Scoring needs two rows or more, and {len(rows)} can be used.")
    if not len(rows):
        raise KicvizError("No row can be scored: each has missing values.")
    X = X if len(rows) == len(X) else X[rows]
    references = features
    if training is not None:
        references = {key: v for like in training for key, v in encode(like, like).items()}
    notes += _fill(X, references)
    if training is None:
        notes += _constant_notes(X, list(features)) + _duplicate_notes(X, rows)

    coordinates = None
    if on_map:
        axes = {column.name: column.values for column, _ in on_map}
        coordinates = _stack(list(axes.values()))[rows]
        notes += [f"On the map: {note}" for note in _fill(coordinates, axes)]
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
    return Dataset(
        name=name,
        title=name,
        X=X,
        feature_names=tuple(features),
        is_outlier=None if is_outlier is None else is_outlier[rows],
        classes=_classes(colour)[rows] if colour else None,
        row_names=to_numpy(as_text(row_name.cells))[rows] if row_name else None,
        map=coordinates,
        notes=tuple(notes),
        scaling=choices.scaling,
        table=table.frame,
        table_rows=None if len(rows) == len(table) else rows,
    )


def _role_notes(columns: dict[str, Column], roles: Roles) -> list[str]:
    notes: list[str] = []
    groups = defaultdict(list)
    for name, role in roles.of.items():
        column = columns[name]
        if role not in ("feature", "label"):
            groups[roles.reasons[name]].append(name)
            if is_mixed(column) and len(notes) < 8:
                row = int(column.strays[0])
                notes.append(
                    f"{quote(name)} has fewer numbers than words, such as "
                    f"{quote(column.cells[row].as_py())} in row {row + 1}, so it is no feature."
                )
    if groups:
        parts = (f"{quote_all(names, 4)} ({reason})" for reason, names in groups.items())
        notes.insert(0, f"Not features: {'; '.join(parts)}.")
    features = [columns[name] for name in roles.named("feature")]
    if days := [column.name for column in features if _may_be_days(column.values)]:
        notes.append(f"Used as features, but may be a spreadsheet's dates: {quote_all(days)}.")
    return notes


def _may_be_days(values: Floats) -> bool:
    """Whether values are the serial numbers of days from 2000 to 2035."""
    first = values[:50]
    return bool(36_526 <= first[0] <= 49_675 and (abs(first - 43_100) < 6575).all()) and not (
        (first % 1).any()
    )


def _match(columns: dict[str, Column], training: Sequence[Column]) -> list[tuple[Column, Column]]:
    folded = {fold(name): column for name, column in columns.items()}
    if absent := [like.name for like in training if fold(like.name) not in folded]:
        raise KicvizError(f"These features of the training file are missing: {quote_all(absent)}.")
    return [(columns.get(like.name) or folded[fold(like.name)], like) for like in training]


def _stack(columns: list[Floats]) -> Floats:
    """Columns side by side in row-major order, a cache-sized band of rows at a time."""
    n = len(columns[0])
    limits.check_shape(n, len(columns))
    X = np.empty((n, len(columns)))
    step = max(2000, 100_000 // len(columns))
    for start in range(0, n, step):
        X[start : start + step] = np.array([values[start : start + step] for values in columns]).T
    return X


def _scored_rows(X: Floats, table: Table, choices: Choices, notes: list[str]) -> Ints:
    """The rows to score. One with no values at all has nothing to be scored on."""
    gaps = np.isnan(X)
    if not gaps.any():
        return np.arange(len(X))
    by_choice = choices.missing == "skip"
    left = gaps.any(axis=1) if by_choice else gaps.all(axis=1) & (X.shape[1] > 1)
    if left.any():
        why = "with missing values" if by_choice else "with no value for any feature"
        first = table.place(int(left.argmax()))
        notes.append(f"Left {count(int(left.sum()), 'row')} {why} unscored, first {first}.")
    return np.flatnonzero(~left)


def _fill(X: Floats, references: dict[str, Floats]) -> list[str]:
    """Fill the gaps in each column of ``X`` with the median of its reference column."""
    gaps = np.isnan(X)
    if not gaps.any():
        return []
    counts = []
    for j, (name, reference) in enumerate(references.items()):
        if missing := np.count_nonzero(gaps[:, j]):
            known = reference[~np.isnan(reference)]
            if not len(known):
                raise KicvizError(f"{quote(name)} cannot be a feature: it holds no numbers.")
            X[gaps[:, j], j] = np.median(known)
            counts.append(f"{missing:,} in {quote(name)}")
    return [
        f"Filled {count(int(gaps.sum()), 'missing value')} in "
        f"{count(int(gaps.any(axis=1).sum()), 'row')} with the median: {listing(counts)}."
    ]


def _constant_notes(X: Floats, names: list[str]) -> list[str]:
    constant = [names[j] for j in np.flatnonzero((X[0] == X).all(axis=0))]
    if len(constant) == len(names):
        raise KicvizError("Every feature is constant, so no row differs from another.")
    return [f"Constant, and so of no help: {quote_all(constant)}."] if constant else []


def _duplicate_notes(X: Floats, rows: Ints) -> list[str]:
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
    return [
        f"Kept {count(len(repeats), 'duplicate row')}, with the same features as an earlier one: "
        f"row {rows[repeats[0]] + 1} repeats row {rows[original] + 1}."
    ]


def _classes(column: Column) -> np.ndarray:
    names, places = column.categories
    return np.array([*names, "(missing)"], dtype=object)[places]
