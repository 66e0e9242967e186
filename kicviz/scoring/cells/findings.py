"""Findings: what was expected of a blamed cell, from what, and the slip that would explain it."""

from dataclasses import replace

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.records import Finding
from kicviz.scoring.cells.cell import CategoryCell, NumberCell
from kicviz.scoring.cells.rows import Rows
from kicviz.scoring.cells.table import SURE, SUSPECT, Table, scores_of

_CODES = (-1, 0, *(sign * (10**k - 1) for k in range(2, 8) for sign in (-1, 1)))
_SHIFTS = 10.0 ** np.array([[-6], [-3], [-2], [-1], [1], [2], [3], [6]])


def describe(table: Table, rows: Rows) -> list[Finding | None]:
    odds = table.log_odds(rows)
    blamed, suspect = table.blame(rows, odds)[0], scores_of(odds).max(axis=1) > SUSPECT
    sound = _without_second_fault(table, rows, blamed, np.flatnonzero(suspect))
    findings: list[Finding | None] = [None] * len(blamed)
    for j, cell in enumerate(table.cells):
        at = np.flatnonzero((blamed == j) & np.isfinite(odds[:, j]))
        if cell is None or not len(at):
            continue
        own = sound.take(at)
        expected, low, high = cell.expectations(own)
        moved = cell.column.departs(expected)
        slips, partners = np.full(len(at), "", dtype="U8"), np.full(len(at), -1)
        if isinstance(cell, CategoryCell):
            slips, expected = _category_slips(cell, own.values[:, j], expected)
        elif suspect[at].any() and not cell.column.is_date:
            odd = np.flatnonzero(suspect[at])
            slips[odd] = _number_slips(cell, own.take(odd), low[odd], high[odd])
            partners[odd] = _partners(
                table, cell, rows.take(at[odd]), expected[odd], (high - low)[odd]
            )
        for k, i in enumerate(at):
            ends = float(expected[k]), float(low[k]), float(high[k])
            finding = Finding(
                j, *ends, cell.design.context(sound.codes[i], moved[k]), str(slips[k])
            )
            if partners[k] >= 0:
                finding = replace(finding, slip="swapped", partner=int(partners[k]))
            findings[i] = finding
    return findings


def _without_second_fault(table: Table, rows: Rows, blamed: Ints, at: Ints) -> Rows:
    """A row that is still suspect without its blamed cell has another: expect nothing from that."""
    values = rows.values[at]
    values[np.arange(len(at)), blamed[at]] = np.nan
    rest = table.rows(values)
    odds = table.log_odds(rest)
    still = np.flatnonzero(scores_of(odds).max(axis=1) > SURE)
    if not len(still):
        return rows
    values = rows.values.copy()
    values[at[still], table.blame(rest.take(still), odds[still])[0]] = np.nan
    return table.rows(values)


def _category_slips(cell: CategoryCell, x: Floats, expected: Floats) -> tuple[np.ndarray, Floats]:
    count, meant = cell.column.lookup(x)
    rare = (count == 1) & (cell.column.counts.max() > 1)
    slips = np.select([count == 0, meant >= 0, rare], ["unseen", "misspelt", "unique"], "")
    return slips, np.where(slips == "misspelt", meant, expected)


def _number_slips(cell: NumberCell, rows: Rows, low: Floats, high: Floats) -> np.ndarray:
    """A slip is named if undoing it brings the value within, or close to, its range."""
    x, margin = rows.values[:, cell.index], (high - low) / 2 + 1.5 * cell.column.step
    least = np.where(low > 0, np.maximum(low - margin, 0.8 * low), low - margin)
    most = np.where(high < 0, np.minimum(high + margin, 0.8 * high), high + margin)

    def fits(value: Floats) -> Bools:
        return (value >= least) & (value <= most)

    # Some power of ten would bring any value into a range that spans one.
    narrow = (low * high > 0) & (
        np.maximum(abs(low), abs(high)) < 5 * np.minimum(abs(low), abs(high))
    )
    beyond = (x < cell.column.seen[0]) | (x > cell.column.seen[1])
    never_zero = (x <= 0) & (low > np.maximum(4 * cell.column.step, high - low))
    code = np.isin(x, _CODES) & np.where(abs(x) > 1, beyond, never_zero)
    # Where values of both signs and of any size are common, a slip would often fit by chance.
    telling = beyond | (not cell.column.signed)
    found = {
        "between": (x >= low) & (x <= high),
        "code": code,
        "sign": fits(-x) & ~fits(x) & (beyond | narrow),
        "decimal": fits(x * _SHIFTS).any(axis=0) & ~fits(x) & narrow & telling,
    }
    return np.select(list(found.values()), list(found), "")


def _partners(table: Table, cell: NumberCell, rows: Rows, expected: Floats, width: Floats) -> Ints:
    """For each row, the column whose value seems to have changed places with the cell's, or -1.

    The exchange must leave the row ordinary, and explain it better than mending one cell does.
    It need only do as well if the range, of this ``width``, is too narrow to be hit by chance.
    """
    j, partners = cell.index, np.full(len(expected), -1)

    mended = rows.values.copy()
    mended[:, j] = expected
    others = [
        k
        for k in sorted({j - 1, j + 1, *cell.design.predictors[:3].tolist()})
        if 0 <= k < len(table.fields) and table.fields[k].kind == "number"
    ]
    trials, tried = [mended], []
    for k in others:
        swapped = rows.values.copy()
        swapped[:, [j, k]] = swapped[:, [k, j]]
        codes = [table.columns[c].codes(swapped[:, c]) for c in (j, k)]
        tried.append(np.flatnonzero(~np.isnan(codes).any(axis=0)))
        trials.append(swapped[tried[-1]])
    if not any(len(at) for at in tried):
        return partners
    edges = np.cumsum([len(trial) for trial in trials[:-1]])
    first, *rest = np.split(table.log_odds(table.rows(np.vstack(trials))), edges)
    margin = np.where(abs(rows.values[:, j] - expected) > 2 * width, 0.5, -2)
    best = np.logaddexp(0, first).sum(axis=1) + margin
    for k, at, odds in zip(others, tried, rest, strict=True):
        left = np.logaddexp(0, odds).sum(axis=1)
        better = (left < best[at]) & (odds[:, [j, k]].max(axis=1) < 1)
        partners[at[better]], best[at[better]] = k, left[better]
    return partners
