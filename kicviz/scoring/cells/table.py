"""The models of all of a table's columns: how they are fitted, and which cell of a row is blamed."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from kicviz.arrays import Floats, Ints
from kicviz.records import Field, Records
from kicviz.scoring.cells.cell import Cell, Rows, fit_cell
from kicviz.scoring.cells.columns import Column, Levels, Numbers
from kicviz.scoring.cells.design import P, relevance
from kicviz.scoring.ordering import canonical_order, row_hashes
from kicviz.stopping import checkpoint

SAMPLE = 4_000
P.update(cut=10, passes=2, bl=1.0, rep=0)
_CANDIDATES = 3
_HUGE = 1e100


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
        columns = tuple(
            Levels.fit(records.values[:, j], field.categories, len(values) / len(records))
            if field.kind == "category"
            else Numbers.fit(values[:, j], field.kind == "date")
            for j, field in enumerate(records.fields)
        )
        hashes = row_hashes(values)
        order = np.argsort(hashes, kind="stable")
        table = cls(records.fields, columns, (), hashes[order], order)
        sample, blamed = table.rows(values), np.full(len(values), -1)
        for _ in range(P["passes"] - 1):
            table = table._refitted(sample, blamed)
            odds = table.log_odds(sample)
            worst = row_scores(odds)
            suspects = np.flatnonzero(worst > max(np.log10(1 + P["cut"]), np.quantile(worst, 0.9)))
            blamed = np.full(len(values), -1)
            blamed[suspects] = table.blame(sample.take(suspects), odds[suspects])[0]
        return table._refitted(sample, blamed)

    def rows(self, values: Floats) -> Rows:
        values = _bounded(values)
        codes = np.column_stack([c.codes(x) for c, x in zip(self.columns, values.T, strict=True)])
        hashes = row_hashes(values)
        found = np.minimum(np.searchsorted(self.hashes, hashes), len(self.hashes) - 1)
        return Rows(values, codes, np.where(self.hashes[found] == hashes, self.places[found], -1))

    def log_odds(self, rows: Rows) -> Floats:
        """(n, q): how much likelier each cell is as a mistake than as a true value."""
        odds = np.full(rows.values.shape, -np.inf)
        for j, cell in enumerate(self.cells):
            checkpoint()
            known = ~np.isnan(rows.values[:, j])
            if cell is not None and known.any():
                odds[known, j] = cell.log_odds(rows if known.all() else rows.take(known))
        return odds

    def blame(self, rows: Rows, odds: Floats) -> tuple[Ints, Floats]:
        """Each row's likeliest wrong cell, and the others' odds once that one is set aside.

        A wrong cell makes the cells that are predicted from it look wrong too. So each of a row's
        worst cells is mended in turn, and is charged with the odds that remain against the rest.
        """
        everyone = np.arange(len(odds))
        candidates = np.argsort(-odds, axis=1, kind="stable")[:, :_CANDIDATES]
        blamed, after, best = candidates[:, 0].copy(), odds.copy(), np.full(len(odds), -np.inf)
        for suspect in candidates.T:
            own = odds[everyone, suspect]
            at = np.flatnonzero((own > 0) & (own > best))
            values = rows.values[at]
            values[np.arange(len(at)), suspect[at]] = np.nan
            if P["rep"]:
                for j in np.unique(suspect[at]):
                    m = suspect[at] == j
                    values[m, j] = self.cells[j].expectations(rows.take(at[m]))[0]
            rest = self.log_odds(self.rows(values))
            rest[np.arange(len(at)), suspect[at]] = -np.inf
            merit = own[at] - P["bl"] * np.logaddexp(0, rest).sum(axis=1)
            better = merit > best[at]
            at = at[better]
            blamed[at], after[at], best[at] = suspect[at], rest[better], merit[better]
        return blamed, after

    def _refitted(self, sample: Rows, blamed: Ints) -> Self:
        relevant, cells = relevance(self.columns, sample.codes[blamed < 0]), []
        for j in range(len(self.columns)):
            checkpoint()
            cells.append(fit_cell(j, self.columns, sample, relevant[j], blamed))
        return replace(self, cells=tuple(cells))


def scores_of(odds: Floats) -> Floats:
    """log₁₀(1 + odds / q) from (n, q) log odds: the more columns, the more chances to look odd."""
    return np.logaddexp(0, odds - np.log(odds.shape[1])) / np.log(10)


def row_scores(odds: Floats) -> Floats:
    return scores_of(odds).max(axis=1)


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
