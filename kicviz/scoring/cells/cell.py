"""The model of one column's cells, whatever the column holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.scoring.cells.amounts import RANGE_SHARE, Amount, Forecast
from kicviz.scoring.cells.choices import Choice
from kicviz.scoring.cells.columns import Column, Levels, Numbers
from kicviz.scoring.cells.design import Design

# The share of mistakes in a category that land on any category alike, however rare.
_ANYWHERE = 0.1
# The odds of a category that looks misspelt, over those of one that is merely as rare.
_MISSPELT = 1000.0


@dataclass(frozen=True)
class Rows:
    """Rows as the models take them. ``places`` are their positions in the sample, or -1."""

    values: Floats
    codes: Floats
    places: Ints

    def take(self, rows: Ints | Bools) -> Self:
        return type(self)(self.values[rows], self.codes[rows], self.places[rows])

    def weights(self, model: Amount | Choice) -> Floats:
        return np.where(self.places >= 0, model.weights[self.places], 0)


@dataclass(frozen=True)
class NumberCell:
    """An amount. In a column with a spike, a choice comes first: the spike, or an amount."""

    index: int
    column: Numbers
    amount: Amount
    choice: Choice | None

    @classmethod
    def fit(
        cls, j: int, column: Numbers, design: Design, sample: Rows, rows: Bools, trusted: Bools
    ) -> Self:
        x, choice = sample.values[:, j], None
        off = x != column.spike
        if not np.isnan(column.spike):
            shares = (np.bincount(off[rows], minlength=2) + 0.5) / (rows.sum() + 1)
            choice = Choice.fit(shares, design, sample.codes, off.astype(np.intp), rows, trusted)
        if not (rows & off & trusted).any():
            rows = trusted = ~np.isnan(x)
        return cls(
            j, column, Amount.fit(column, design, sample.codes, x, rows & off, trusted), choice
        )

    @property
    def design(self) -> Design:
        return self.amount.design

    def forecast(self, rows: Rows) -> Forecast:
        return self.amount.forecast(
            rows.codes, rows.values[:, self.index], rows.weights(self.amount)
        )

    def log_odds(self, rows: Rows) -> Floats:
        x = rows.values[:, self.index]
        odds = self.forecast(rows).log_odds(x)
        if self.choice is None:
            return odds
        off = (x != self.column.spike).astype(np.intp)
        chance = self._spike_or_not(self.choice, rows)[np.arange(len(x)), off]
        return np.where(off, odds, 0) + np.log(self.choice.shares[off]) - chance

    def expectations(self, rows: Rows) -> tuple[Floats, Floats, Floats]:
        column, forecast = self.column, self.forecast(rows)
        levels = np.array([[0.5], [(1 - RANGE_SHARE) / 2], [(1 + RANGE_SHARE) / 2]])
        if self.choice is None:
            ends = self.amount.quantile(forecast, levels)
        else:
            rest = np.maximum(np.exp(self._spike_or_not(self.choice, rows)[:, 1]), 1e-9)
            below = self.amount.quantile(forecast, levels / rest)
            above = self.amount.quantile(forecast, 1 - (1 - levels) / rest)
            ends = np.where((levels < rest) & (below < column.spike), below, column.spike)
            ends = np.where((1 - levels < rest) & (above > column.spike), above, ends)
        # A range stops where the column does, unless the row is far beyond all that were seen.
        least, most = column.seen
        ends = np.clip(
            ends, np.where(ends[2] < least, -np.inf, least), np.where(ends[1] > most, np.inf, most)
        )
        ends = ends if column.signed else np.maximum(ends, 0)
        ends = ends if column.decimals is None else np.round(ends, column.decimals) + 0.0
        return ends[0], ends[1], ends[2]

    def _spike_or_not(self, choice: Choice, rows: Rows) -> Floats:
        off = (rows.values[:, self.index] != self.column.spike).astype(np.intp)
        return choice.log_probabilities(rows.codes, off, rows.weights(choice))


@dataclass(frozen=True)
class CategoryCell:
    index: int
    column: Levels
    choice: Choice

    @property
    def design(self) -> Design:
        return self.choice.design

    def log_probabilities(self, rows: Rows) -> Floats:
        levels = self.column.levels(rows.values[:, self.index])
        return self.choice.log_probabilities(rows.codes, levels, rows.weights(self.choice))

    def log_odds(self, rows: Rows) -> Floats:
        column, x = self.column, rows.values[:, self.index]
        levels, total = column.levels(x), column.counts.sum()
        count, meant = column.lookup(x)
        lift = self.log_probabilities(rows)[np.arange(len(x)), levels] - np.log(
            column.shares[levels]
        )
        # Good and Turing: something new is about as likely as all that were met once.
        alone = ((column.counts == 1) & (column.meant < 0)).sum() - (count == 1) * (meant < 0)
        share = np.where(count > 1, count * (column.counts > 0).sum(), alone + 0.1) / (total + 1)
        rarity = np.log(1 - _ANYWHERE + _ANYWHERE / share)
        lift = np.where(levels == len(column.shares) - 1, np.clip(lift, -3, 0), lift)
        return rarity - lift + np.log(_MISSPELT) * ((meant >= 0) | (count == 0))

    def expectations(self, rows: Rows) -> tuple[Floats, Floats, Floats]:
        column, nothing = self.column, np.full(len(rows.values), np.nan)
        common = np.flatnonzero(column.level < len(column.shares) - 1)
        if not len(common):
            return np.full_like(nothing, np.argmax(column.counts)), nothing, nothing
        likeliest = self.log_probabilities(rows)[:, column.level[common]].argmax(axis=1)
        return common[likeliest].astype(np.float64), nothing, nothing


Cell = NumberCell | CategoryCell


def fit_cell(
    j: int, columns: Sequence[Column], sample: Rows, relevant: Floats, blamed: Ints
) -> Cell | None:
    """The model of column ``j``, or None if it is blank. ``blamed`` is each row's suspect, or -1.

    A suspect row is not learnt from. If its suspect is in this column, it still counts in
    measuring how large errors get: leaving it out would make the column look tamer than it is.
    """
    column, x = columns[j], sample.values[:, j]
    known = ~np.isnan(x)
    if not known.any():
        return None
    rows, trusted = known & ((blamed < 0) | (blamed == j)), known & (blamed < 0)
    if isinstance(column, Numbers):
        trusted &= ~np.isnan(sample.codes[:, j])
    if not trusted.any():
        rows = trusted = known
    design = Design.fit(columns, sample.codes[trusted], relevant)
    if isinstance(column, Numbers):
        return NumberCell.fit(j, column, design, sample, rows, trusted)
    choice = Choice.fit(column.shares, design, sample.codes, column.levels(x), rows, trusted)
    return CategoryCell(j, column, choice)
