"""Read more rows of a column as its first rows were read: a later batch, or next month's file."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Floats
from kicviz.data.files import codes, dates, marks, numbers
from kicviz.data.files.columns import FALSE, TRUE, Column, drop_codes, plain, stored_numbers
from kicviz.data.files.notation import OTHER_MARK, Notation, is_either, without_unit
from kicviz.data.files.table import TEXT, as_text, to_numpy


def read_column_like(
    name: str, cells: pa.Array, notation: Notation, na_values: Sequence[str] = ()
) -> Column:
    """Read cells of any type under a notation. No cell's value depends on another cell.

    A cell that only the other decimal mark or another spelling of dates can read is read so.
    """
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.combine_chunks()
    cells, _ = codes.without_words(plain(cells), na_values)
    if cells.type == TEXT:
        values = _parse(cells, notation)
        unread = np.flatnonzero(np.isnan(values))
        strays = unread[~numbers.is_missing(cells.take(unread))]
    else:
        values, strays = stored_numbers(cells)
    column = Column(
        name, cells, values, strays, cells, notation.kind, notation, notation.date_order,
        notation.coded_dates,
    )  # fmt: skip
    if na_values:
        drop_codes(column, na_values)
    if notation.kind == "yes/no":
        _read_truth(column)
    column.sample, column.notation = as_text(column.cells[:500]), notation
    return column


def revise_notation(cells: pa.Array, notation: Notation) -> Notation:
    """The notation for a new file, given its first cells: the old one, unless they contradict it.

    This settles 1.234 and 01/02/2024 by the cells around them. Call it once for a file.
    """
    cells = plain(cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells)
    if cells.type != TEXT:
        return notation
    if notation.kind == "dates" or notation.coded_dates:
        orders, _ = dates.possible_orders(cells)
        is_contradicted = orders and notation.date_order not in orders
        return replace(notation, date_order=orders[0]) if is_contradicted else notation
    text = _bare(cells, notation)
    read = {mark: ~np.isnan(numbers.parse(text, mark)) for mark in OTHER_MARK}
    either = is_either(text, ".,").sum()
    for mark, other in OTHER_MARK.items():
        proof, against = (read[mark] & ~read[other]).sum(), (read[other] & ~read[mark]).sum()
        if proof > max(1, 2 * against, either / 20):  # One slip of the pen proves nothing.
            return replace(notation, decimal=mark, thousands=numbers.MARKS[other])
    return notation


def _bare(text: pa.Array, notation: Notation) -> pa.Array:
    """Cells without their unit, flags and footnote marks."""
    text = without_unit(text, notation.unit)
    found = marks.split(text)
    is_marked = to_numpy(pc.binary_length(found.bare)) > 0
    return pc.if_else(is_marked & (notation.letter_flags | ~found.lettered), found.bare, text)


def _parse(text: pa.Array, notation: Notation) -> Floats:
    values = _with_either_mark(text, notation)
    if (unread := np.isnan(values)).any():
        rest = text.filter(unread).dictionary_encode()
        bare = _with_either_mark(_bare(rest.dictionary, notation), notation)
        values[unread] = bare[to_numpy(rest.indices)]
    return values


def _with_either_mark(text: pa.Array, notation: Notation) -> Floats:
    other = OTHER_MARK[notation.decimal]
    values = numbers.parse(text, notation.decimal)
    again = np.isnan(values)
    if numbers.MARKS[notation.decimal] in notation.thousands:
        again |= is_either(text, numbers.MARKS[notation.decimal])
    if numbers.MARKS[other] not in notation.thousands:
        again |= is_either(text, numbers.MARKS[other])
    if again.any():
        values[again] = numbers.parse(text.filter(again), other)
    return values


def _read_truth(column: Column) -> None:
    """Any spelling of yes and no, and 1 and 0, become 1 and 0."""
    words = pc.utf8_lower(pc.utf8_trim_whitespace(as_text(column.cells)))
    yes, no = (
        to_numpy(pc.is_in(words, pa.array(spellings, TEXT))) | (column.values == value)
        for spellings, value in ((TRUE, 1), (FALSE, 0))
    )
    column.values = np.where(yes | no, yes, np.nan)
    column.strays = np.flatnonzero(~(yes | no | numbers.is_missing(words)))
