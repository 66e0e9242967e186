"""What each column of a table holds, and the numbers in it."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Bools, Floats, Ints
from kicviz.data.files import numbers
from kicviz.data.files.table import BLOCK_CELLS, TEXT, Table, as_text, matches, to_numpy
from kicviz.data.files.wording import quote, quote_all

TRUE = ("true", "yes", "y", "t", "wahr", "ja", "vrai", "oui")
FALSE = ("false", "no", "n", "f", "falsch", "nein", "faux", "non")

_OTHER = {"point": "comma", "comma": "point"}
_DATE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{2,4}([ T].*)?|\d{4}-\d\d|\d\d?:\d\d.*|"
    r"(\d\d?[ .-]+)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ .-]+\d[\d ,:]*",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"[-+−]?[\d.,]*\d(\s?(?:°\w?|[^\W\d_]{1,7}[²³]?(?:/[^\W\d]{1,3})?))")


@dataclass(eq=False)
class Column:
    """One column, without the table's footer.

    Attributes
    ----------
    kind : "numbers", "yes/no", "dates", "text" or "empty".
    values : the number in each cell, or NaN.
    strays : the rows whose cell is neither a number nor a way to write "missing".
    sample : some of the cells, as text.
    """

    name: str
    cells: pa.Array
    values: Floats
    strays: Ints
    sample: pa.Array
    kind: str = "numbers"

    @cached_property
    def categories(self) -> tuple[list[str], Ints]:
        """The distinct values, and each row's place among them, or -1 where it is missing.

        Values that differ only in case, padding or Unicode form count as one.
        """
        encoded = pc.utf8_trim_whitespace(as_text(self.cells)).dictionary_encode()
        spellings = encoded.dictionary
        folded = pc.utf8_lower(pc.utf8_normalize(spellings, "NFKC")).dictionary_encode()
        group = np.where(numbers.is_missing(spellings), -1, to_numpy(folded.indices))
        groups, first = np.unique(group, return_index=True)
        names = spellings.take(first[groups >= 0]).to_pylist()
        places = np.where(group < 0, -1, np.searchsorted(groups[groups >= 0], group))
        return names, places[to_numpy(encoded.indices)]


@dataclass
class Columns:
    """A table's columns by name, the decimal mark in effect, and what was assumed."""

    by_name: dict[str, Column]
    decimal: str
    notes: list[str] = field(default_factory=list)


def read_columns(table: Table, decimal: str | None) -> Columns:
    """Find the numbers in a table. ``decimal`` is "point", "comma", or None to detect it."""
    n = len(table) - table.footer_rows
    size = min(n, int(np.clip(200_000 // len(table.cells), 20, 500)))
    rows = pa.array(np.linspace(0, n - 1, size).astype(np.intp))
    columns, written = [], []
    for name, cells in zip(table.names, table.cells, strict=True):
        cells = cells[:n]
        no_rows = np.empty(0, dtype=np.intp)
        column = Column(name, cells, np.broadcast_to(np.nan, n), no_rows, as_text(cells.take(rows)))
        columns.append(column)
        if cells.type == TEXT:
            written.append(column)
        else:
            stored = to_numpy(cells.cast(pa.float64(), safe=False))
            column.values = numbers.usable(stored)
            column.strays = np.flatnonzero(np.abs(stored) > numbers.LARGEST)

    found = Columns({column.name: column for column in columns}, decimal or "point")
    if written:
        _read_written(written, found, decimal, table)
    for j, stored in table.stored_numbers.items():
        column, stored = columns[j], numbers.usable(stored[:n])
        column.values = np.where(np.isnan(stored), column.values, stored)
        column.strays = column.strays[np.isnan(column.values[column.strays])]
    for column in columns:
        _classify(column)
    return found


def _read_written(columns: list[Column], found: Columns, chosen: str | None, table: Table) -> None:
    """Parse the columns of text: a sample first, to find the decimal mark and skip plain words."""
    sample = pa.concat_arrays([column.sample for column in columns])
    shape = len(columns), -1
    valid = {mark: ~np.isnan(numbers.parse(sample, mark)).reshape(shape) for mark in _OTHER}
    missing = numbers.is_missing(sample).reshape(shape)
    either = valid["point"] | valid["comma"]
    numeric = 2 * either.sum(axis=1) >= (~missing).sum(axis=1)
    proof = {mark: (valid[mark] & ~valid[_OTHER[mark]])[numeric].sum(axis=1) for mark in _OTHER}
    unsure = numbers.is_ambiguous(sample).reshape(shape) & numeric[:, None]
    proven = any(counts.any() for counts in proof.values())
    if chosen is None and proven:
        found.decimal = max(proof, key=lambda mark: proof[mark].sum())
    elif chosen is None and unsure.any():
        found.decimal = _likelier_mark(sample, unsure, either, table)

    texts, units = {}, {}
    for column, maybe in zip(columns, numeric | either.any(axis=1), strict=True):
        if not maybe and (unit := _unit(column)):
            units[column.name] = unit.strip()
            texts[column] = pc.replace_substring(column.cells, unit, "")
        elif maybe:
            texts[column] = column.cells
        else:
            column.strays = np.flatnonzero(~numbers.is_missing(column.cells))
    _parse_into(texts, found.decimal)
    if chosen is None:
        _try_other_mark(texts, found)
        if doubtful := _doubtful(columns, unsure, valid, found.decimal, proven, table):
            found.notes.append(doubtful)
        elif found.decimal == "comma":
            found.notes.append("Numbers were read with a decimal comma.")
    percent = to_numpy(pc.match_substring(sample, "%")).reshape(shape) & either
    if names := [columns[j].name for j in np.flatnonzero(percent.any(axis=1))]:
        found.notes.append(f"Percentages were read as fractions (5% is 0.05): {quote_all(names)}.")
    if units:
        found.notes.append(
            f"Numbers were read without their unit ({quote_all(list(units.values()))}) in "
            f"{quote_all(list(units))}."
        )


def _likelier_mark(sample: pa.Array, unsure: Bools, valid: Bools, table: Table) -> str:
    """Choose a mark when every cell that has one is like 1,234 or 1.234."""
    with_comma = to_numpy(pc.match_substring(sample, ",")).reshape(unsure.shape) & unsure
    seen = "comma" if 2 * with_comma.sum() > unsure.sum() else "point"
    semicolons = table.assumed.get("delimiter") == "semicolon"
    if not semicolons:
        return "point"
    # Beside bare numbers such as 987, the mark in 1,234 separates thousands.
    beside_bare = (valid & ~unsure)[unsure.any(axis=1)].any()
    return _OTHER[seen] if beside_bare else seen


def _doubtful(
    columns: list[Column],
    unsure: Bools,
    valid: dict[str, Bools],
    decimal: str,
    proven: bool,
    table: Table,
) -> str | None:
    """Say how columns were read whose own cells do not show their decimal mark."""
    open_ = unsure.any(axis=1) & (valid["point"] == valid["comma"]).all(axis=1)
    plain = proven or (decimal == "point" and table.assumed.get("delimiter") != "semicolon")
    examples = {}
    for j in np.flatnonzero(open_):
        cell = columns[j].sample[int(unsure[j].argmax())].as_py()
        if not (plain and numbers.MARKS[decimal] in cell):
            examples[columns[j].name] = cell
    if not examples:
        return None
    cell = next(iter(examples.values()))
    value, other = (numbers.parse(pa.array([cell], TEXT), m)[0] for m in (decimal, _OTHER[decimal]))
    return (
        f"Values such as {quote(cell)} in {quote_all(list(examples))} are ambiguous: this one was "
        f"read as {value:g}, not {other:g}. Set the decimal mark to {_OTHER[decimal]} to change."
    )


def _unit(column: Column) -> str | None:
    """The unit that follows the number in nearly every cell, as in "12 kg"."""
    cells = column.sample.filter(~numbers.is_missing(column.sample))[:30].to_pylist()
    units = Counter(found[1] for cell in cells if (found := _WITH_UNIT.fullmatch(cell.strip())))
    return next((unit for unit, times in units.items() if 5 * times >= 4 * len(cells)), None)


def _parse_into(texts: dict[Column, pa.Array], decimal: str) -> None:
    """Set the columns' values and strays. Short columns are parsed many at a time."""
    columns = list(texts)
    step = max(1, BLOCK_CELLS // len(columns[0].cells)) if columns else 1
    for start in range(0, len(columns), step):
        block = columns[start : start + step]
        text = pa.concat_arrays([texts[column] for column in block])
        values = numbers.parse(text, decimal)
        stray = np.isnan(values)
        stray[stray.copy()] = ~numbers.is_missing(text.filter(stray))
        shape = len(block), -1
        for column, own, bad in zip(
            block, values.reshape(shape), stray.reshape(shape), strict=True
        ):
            column.values, column.strays = own, np.flatnonzero(bad)


def _try_other_mark(texts: dict[Column, pa.Array], found: Columns) -> None:
    """Read a column with the other decimal mark if that leaves fewer cells unread."""
    other = _OTHER[found.decimal]
    before = {
        column: (column.values, column.strays)
        for column, text in texts.items()
        if len(column.strays) and matches(text.take(column.strays[:50]), r".*\d[.,]\d.*").any()
    }
    _parse_into({column: texts[column] for column in before}, other)
    changed = []
    for column, (values, strays) in before.items():
        if len(column.strays) < len(strays) and 2 * len(column.strays) < len(values):
            changed.append(column.name)
        else:
            column.values, column.strays = values, strays
    if changed:
        found.notes.append(f"A decimal {other} was found, and used, in {quote_all(changed)}.")


def _classify(column: Column) -> None:
    present = len(column.values) - np.count_nonzero(np.isnan(column.values))
    if pa.types.is_boolean(column.cells.type):
        column.kind = "yes/no"
    elif not present and not len(column.strays):
        column.kind = "empty"
    elif present < len(column.strays):
        cells = [cell.strip().lower() for cell in column.sample.to_pylist()]
        cells = [cell for cell in cells if cell not in numbers.MISSING]
        dates = sum(_DATE.fullmatch(cell) is not None for cell in cells)
        column.kind = "dates" if 2 * dates > len(cells) else "text"
        if set(cells) <= {*TRUE, *FALSE}:
            names, places = column.categories
            if all(name.lower() in (*TRUE, *FALSE) for name in names):
                truth = np.array([*(name.lower() in TRUE for name in names), np.nan])
                column.kind, column.values, column.strays = "yes/no", truth[places], places[:0]
