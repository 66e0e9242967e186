"""The models of all columns: how they are fitted, and which cell of a row is blamed."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from kicviz.arrays import Floats, Ints
from kicviz.records import Field, Records
from kicviz.scoring.cells.cell import Cell, fit_cell
from kicviz.scoring.cells.columns import Column, Levels, Numbers
from kicviz.scoring.cells.relevance import relevance
from kicviz.scoring.cells.rows import Rows
from kicviz.scoring.ordering import canonical_order, row_hashes
from kicviz.stopping import checkpoint

SAMPLE = 3_000
# The first fit, which only finds the rows that the second must not learn from, takes this many.
_FIRST = 1_000
# A row with this score is suspect: it is not learnt from, and a slip is looked for in it.
SUSPECT = 1.0
SURE = 3.0
_BLOCK = 2_048
_CANDIDATES = 5
_HUGE = 1e60


@dataclass(frozen=True)
class Table:
    """``hashes`` are those of the sampled rows, sorted, and ``places`` their positions."""

    fields: tuple[Field, ...]
    columns: tuple[Column, ...]
    cells: tuple[Cell | None, ...]
    hashes: NDArray[np.uint64]
    places: Ints

    @classmethod
    def fit(cls, records: Records, seed: int) -> Self:
        values = _bounded(records.values[_sample(records.values, seed)])
        columns = _columns(records, values)
        hashes = row_hashes(values)
        order = np.argsort(hashes, kind="stable")
        table = cls(records.fields, columns, (), hashes[order], order)
        sample = Rows.of(columns, values, np.arange(len(values)))
        blamed, first = np.full(len(values), -1), sample.places[:_FIRST]
        table = table._refitted(sample.take(first), blamed[first])
        odds = table.log_odds(sample)
        scores = scores_of(odds).max(axis=1)
        suspects = np.flatnonzero(scores > max(SUSPECT, np.quantile(scores, 0.9)))
        blamed[suspects] = table.blame(sample.take(suspects), odds[suspects])[0]
        # Wrong values may have stretched their columns' fences and scales.
        sound = values.copy()
        sound[suspects, blamed[suspects]] = np.nan
        table = replace(table, columns=_columns(records, sound))
        return table._refitted(Rows.of(table.columns, values, sample.places), blamed)

    def rows(self, values: Floats) -> Rows:
        values = _bounded(values)
        hashes = row_hashes(values)
        found = np.minimum(np.searchsorted(self.hashes, hashes), len(self.hashes) - 1)
        return Rows.of(
            self.columns, values, np.where(self.hashes[found] == hashes, self.places[found], -1)
        )

    def log_odds(self, rows: Rows) -> Floats:
        """(n, q): how much likelier each cell is as a mistake than as a true value."""
        odds = np.full(rows.values.shape, -np.inf)
        # Blanks cost a block time however few they are, so rows that have them go together.
        order = np.argsort(np.isnan(rows.codes).any(axis=1), kind="stable")
        for start in range(0, len(order), _BLOCK):
            at = order[start : start + _BLOCK]
            block = rows.take(at)
            for j, cell in enumerate(self.cells):
                checkpoint()
                known = ~np.isnan(block.values[:, j])
                if cell is not None and known.any():
                    odds[at[known], j] = cell.log_odds(block.take(known))
        return odds

    def scores(self, rows: Rows, odds: Floats) -> Floats:
        """(n, q): ``scores_of`` the odds, up to ``SURE``.

        More evidence than that says little, so from there a score grows mainly with how far the
        value is outside its column's range. Otherwise the most exact column would come first.
        """
        scores, outside = scores_of(odds), np.zeros(odds.shape)
        for j, column in enumerate(self.columns):
            if isinstance(column, Numbers):
                (least, most), x = column.seen, rows.values[:, j]
                outside[:, j] = np.fmax(np.fmax(least - x, x - most), 0) / (
                    most - least + column.step
                )
        more = np.maximum(scores - SURE, 0)
        return scores - more + more / (1 + more) * np.log10(10 + 100 * outside)

    def blame(self, rows: Rows, odds: Floats) -> tuple[Ints, Floats]:
        """Each row's likeliest wrong cell, and the others' odds once that one is set aside.

        A wrong cell makes the cells that are predicted from it look wrong too. So each of a row's
        worst cells is blanked in turn, and is charged with the odds that remain against the rest.
        A wild number has misled no other cell, so if a row has a suspect one, it is blamed.
        """
        everyone, far = np.arange(len(odds)), np.zeros(odds.shape)
        suspects = scores_of(odds) > SUSPECT
        for j, column in enumerate(self.columns):
            if isinstance(column, Numbers):
                wild = np.isnan(rows.codes[:, j]) & suspects[:, j]
                far[wild, j] = np.abs(column.warps[0](rows.values[wild, j]))
        candidates = np.argsort(-odds, axis=1, kind="stable")[:, :_CANDIDATES]
        tame = far.max(axis=1) == 0
        blamed = np.where(tame, candidates[:, 0], far.argmax(axis=1))
        at, rank = np.nonzero(tame[:, None] & (odds[everyone[:, None], candidates] > 0))
        suspect, values = candidates[at, rank], rows.values[at]
        values[np.arange(len(at)), suspect] = np.nan
        rest = self.log_odds(self.rows(values))
        merit = np.full(candidates.shape, -np.inf)
        merit[at, rank] = odds[at, suspect] - np.logaddexp(0, rest).sum(axis=1)
        won, after = rank == merit.argmax(axis=1)[at], odds.copy()
        blamed[at[won]], after[at[won]] = suspect[won], rest[won]
        return blamed, after

    def _refitted(self, sample: Rows, blamed: Ints) -> Self:
        relevant, cells = relevance(self.columns, sample.take(blamed < 0)), []
        for j in range(len(self.columns)):
            checkpoint()
            cells.append(fit_cell(j, self.columns, sample, relevant[j], blamed))
        return replace(self, cells=tuple(cells))


def scores_of(odds: Floats) -> Floats:
    """log₁₀(1 + odds / q) from (n, q) log odds: the more columns, the more chances to look odd."""
    return np.logaddexp(0, odds - np.log(odds.shape[1])) / np.log(10)


def _columns(records: Records, sample: Floats) -> tuple[Column, ...]:
    named = [j for j, field in enumerate(records.fields) if field.kind == "category"]
    # Many columns of many categories each would have too many features.
    most, sampled = int(np.clip(600 // max(len(named), 1), 6, 60)), len(sample) / len(records)
    levels = {
        j: Levels.fit(records.values[:, j], records.fields[j].categories, sampled, most)
        for j in named
    }
    groups = [c.codes(sample[:, j]) == k for j, c in levels.items() for k in range(c.width)]
    columns: list[Column] = []
    for j, field in enumerate(records.fields):
        checkpoint()
        columns.append(levels.get(j) or Numbers.fit(sample[:, j], field.kind == "date", groups))
    return tuple(columns)


def _bounded(values: Floats) -> Floats:
    """No overflow, and one bit pattern for a blank."""
    return np.where(np.isnan(values), np.nan, np.clip(values, -_HUGE, _HUGE))


def _sample(values: Floats, seed: int) -> Ints:
    """The rows to fit on, in a random order that is fixed by their contents.

    Copies of a row would vouch for it, so they count once, unless the columns have so few values
    that rows are equal by chance.
    """
    filled = np.nan_to_num(np.clip(values, -_HUGE, _HUGE), copy=False, nan=-0.618)
    order = canonical_order(filled, seed)
    chance = 1.0
    for x in filled[_spaced(order)].T:
        chance *= ((np.unique(x, return_counts=True)[1] / len(x)) ** 2).sum()
    if chance * len(values) < 0.1:
        order = order[np.sort(np.unique(row_hashes(filled)[order], return_index=True)[1])]
    return np.random.default_rng(seed).permutation(_spaced(order))


def _spaced(order: Ints) -> Ints:
    return order[np.linspace(0, len(order) - 1, min(len(order), SAMPLE)).round().astype(np.intp)]
