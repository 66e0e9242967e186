"""The numbers in a table's columns of text."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from kicviz.arrays import Floats, Ints
from kicviz.data.files import marks, numbers
from kicviz.data.files.notation import OTHER_MARK, Notation, Survey, find_unit, without_unit
from kicviz.data.files.table import BLOCK_CELLS, Table, matches
from kicviz.data.files.wording import count, quote, quote_all


@dataclass(frozen=True)
class Parsed:
    """A column's numbers, the rows that hold something else, and those whose number has a mark."""

    values: Floats
    strays: Ints
    marked: Ints
    notation: Notation


def read_written(
    columns: dict[str, tuple[pa.Array, pa.Array]], chosen: str | None, table: Table
) -> tuple[dict[str, Parsed], str, list[str]]:
    """Parse each column's cells, and give the file's decimal mark and notes.

    Each column comes with a sample, which serves to find the decimal mark and to skip plain words.
    """
    survey = Survey({name: sample for name, (_, sample) in columns.items()}, table)
    decimal = chosen or survey.decimal_mark()
    parsed, texts, units = {}, {}, {}
    for (name, (cells, sample)), unadorned, some in zip(
        columns.items(), survey.unadorned, survey.valid.any(axis=1), strict=True
    ):
        if not unadorned and (unit := find_unit(sample)):
            units[name] = unit.strip()
        if unadorned or some or name in units:
            texts[name] = without_unit(cells, units.get(name))
        else:
            strays = np.flatnonzero(~numbers.is_missing(cells))
            nothing = np.broadcast_to(np.nan, len(cells))
            parsed[name] = Parsed(nothing, strays, strays[:0], Notation(decimal=decimal))
    parsed |= _parse(texts, decimal)
    notes = survey.decimal_notes(decimal) if chosen is None else []
    other = OTHER_MARK[decimal]
    if better := _better_with(other, texts, parsed, unread_share=0.5 if chosen else 0.0):
        parsed |= better
        notes.append(f"A decimal {other} was found, and used, in {quote_all(list(better))}.")
    notes += survey.sign_notes()
    for name, unit in units.items():
        parsed[name] = replace(parsed[name], notation=replace(parsed[name].notation, unit=unit))
    if units:
        notes.append(
            f"Numbers were read without their unit ({quote_all(list(units.values()))}) in "
            f"{quote_all(list(units))}."
        )
    return parsed, decimal, notes + _mark_notes(texts, parsed, table)


def _parse(texts: dict[str, pa.Array], decimal: str) -> dict[str, Parsed]:
    """Short columns are parsed many at a time."""
    names, parsed = list(texts), {}
    notations = {flags: Notation(decimal=decimal, letter_flags=flags) for flags in (False, True)}
    step = max(1, BLOCK_CELLS // len(texts[names[0]])) if names else 1
    for start in range(0, len(names), step):
        block = names[start : start + step]
        text = pa.concat_arrays([texts[name] for name in block]) if block[1:] else texts[block[0]]
        values = numbers.parse(text, decimal).reshape(len(block), -1)
        stray = np.isnan(values)
        if stray.any():
            stray[stray.copy()] = ~numbers.is_missing(text.filter(stray.ravel()))
        marked, flags = np.zeros_like(stray), np.ones(len(block), dtype=bool)
        if stray.any():
            marked, flags = _read_marked(text.filter(stray.ravel()), values, stray, decimal)
            stray &= ~marked
        for j, name in enumerate(block):
            rows = stray[j].nonzero()[0], marked[j].nonzero()[0]
            parsed[name] = Parsed(values[j], *rows, notations[bool(flags[j])])
    return parsed


def _read_marked(
    text: pa.Array, values: Floats, stray: np.ndarray, decimal: str
) -> tuple[np.ndarray, np.ndarray]:
    """Fill in the strays that are numbers with a mark. The arrays have a row for each column.

    Return where they are, and in which columns a letter is a flag. It is not where other letters
    show it to be a unit (1.2k, 3 b), nor where most cells are codes (12A, 14E).
    """
    encoded = text.dictionary_encode()
    places = encoded.indices.to_numpy()
    found = marks.split(encoded.dictionary)
    bare = numbers.parse(found.bare, decimal)
    is_number = ~np.isnan(bare)
    column = stray.nonzero()[0]

    def in_each(cells: np.ndarray) -> Ints:
        return np.bincount(column[cells[places]], minlength=len(values))

    units = in_each(marks.has_unit(encoded.dictionary) & ~is_number)
    flags = (10 * units <= in_each(found.lettered)) & (
        in_each(found.codelike) <= np.count_nonzero(~np.isnan(values), axis=1)
    )
    keep = is_number[places] & (flags[column] | ~found.lettered[places])
    marked = np.zeros_like(stray)
    marked[stray] = keep
    values[marked] = bare[places[keep]]
    return marked, flags


def _better_with(
    decimal: str, texts: dict[str, pa.Array], parsed: dict[str, Parsed], unread_share: float
) -> dict[str, Parsed]:
    """Try another decimal mark where over a share of cells is unread, and give what improves."""
    doubtful = {
        name: text
        for name, text in texts.items()
        if len(parsed[name].strays) > unread_share * len(text)
        and matches(text.take(parsed[name].strays[:50]), r".*\d[.,]\d.*").any()
    }
    return {
        name: own
        for name, own in _parse(doubtful, decimal).items()
        if len(own.strays) < len(parsed[name].strays) and 2 * len(own.strays) < len(own.values)
    }


def _mark_notes(texts: dict[str, pa.Array], parsed: dict[str, Parsed], table: Table) -> list[str]:
    marked = {
        name: own.marked
        for name in texts
        if len((own := parsed[name]).marked) and np.isfinite(own.values).sum() >= len(own.strays)
    }
    if not marked:
        return []
    name, rows = next(iter(marked.items()))
    first = int(rows[0])
    return [
        f"Kept {count(sum(map(len, marked.values())), 'number')} with a flag or footnote mark in "
        f"{quote_all(list(marked))}: {quote(texts[name][first].as_py().strip())} in "
        f"{table.place(first)} is {parsed[name].values[first]:.15g}."
    ]
