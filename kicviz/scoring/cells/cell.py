"""The model of one column's cells, whatever the column holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.scoring.cells.amounts import RANGE_SHARE, Amount, Forecast
from kicviz.scoring.cells.choices import Choice
from kicviz.scoring.cells.columns import Column, Levels, Numbers
from kicviz.scoring.cells.design import Design
from kicviz.scoring.cells.rows import Rows

# The share of mistakes in a category that land on any category alike, however rare.
_ANYWHERE = 0.1
# The odds of a category that looks misspelt, over those of one that is merely as rare.
_MISSPELT = 1000.0


@dataclass(frozen=True)
class NumberCell:
    """An amount, and if the column has atoms, a choice among them.

    With a spike, the choice comes first, and the amount is of the other values. A column of a few
    values may be a quantity or a set of codes, so there the two models are mixed, and ``coded`` is
    the weight of the choice.
    """

    index: int
    column: Numbers
    amount: Amount
    choice: Choice | None = None
    coded: float = 0.0

    @classmethod
    def fit(cls, j: int, column: Numbers, design: Design, rows: Rows, trusted: Bools) -> Self:
        x = rows.values[:, j]
        off = x != column.spike
        off = off if (off & trusted).any() else np.ones_like(off)
        cell = cls(j, column, Amount.fit(column, design, rows.take(off), x[off], trusted[off]))
        if not len(column.atoms):
            return cell
        levels = column.levels(x)
        shares = np.bincount(levels, minlength=len(column.atoms) + 1) + 0.5
        choice = Choice.fit(shares / shares.sum(), design, rows, levels, trusted)
        if not np.isnan(column.spike):
            return replace(cell, choice=choice)
        as_code = choice.log_probabilities(rows, levels)[np.arange(len(x)), levels]
        as_amount = np.minimum(cell.forecast(rows).log_density(x) + np.log(column.step), 0)
        coded = as_code.sum() > np.maximum(as_amount, -10).sum()
        return replace(cell, choice=choice, coded=0.9 if coded else 0.1)

    @property
    def design(self) -> Design:
        return self.amount.design

    def forecast(self, rows: Rows) -> Forecast:
        return self.amount.forecast(rows, rows.values[:, self.index])

    def log_odds(self, rows: Rows) -> Floats:
        x = rows.values[:, self.index]
        odds = self.forecast(rows).log_odds(x)
        if self.choice is None:
            return odds
        levels = self.column.levels(x)
        chance = self.choice.log_probabilities(rows, levels)[np.arange(len(x)), levels]
        against, other = (
            np.log(self.choice.shares[levels]) - chance,
            levels == len(self.column.atoms),
        )
        if not self.coded:
            return against + np.where(other, odds, 0)
        mixed = -np.logaddexp(np.log(self.coded) - against, np.log(1 - self.coded) - odds)
        return np.where(other, odds, mixed)

    def expectations(self, rows: Rows) -> tuple[Floats, Floats, Floats]:
        column, forecast = self.column, self.forecast(rows)
        shares = np.array([[0.5], [(1 - RANGE_SHARE) / 2], [(1 + RANGE_SHARE) / 2]])
        ends = self.amount.quantile(forecast, shares)
        if self.choice is not None:
            levels = column.levels(rows.values[:, self.index])
            p = np.exp(self.choice.log_probabilities(rows, levels))
            if not self.coded:
                rest = np.maximum(p[:, 1], 1e-9)
                below = self.amount.quantile(forecast, shares / rest)
                above = self.amount.quantile(forecast, 1 - (1 - shares) / rest)
                ends = np.where((shares < rest) & (below < column.spike), below, column.spike)
                ends = np.where((1 - shares < rest) & (above > column.spike), above, ends)
            elif self.coded > 0.5:
                total = np.cumsum(p[:, :-1], axis=1)
                ends = column.atoms[(total >= shares[:, :, None] * total[:, -1:]).argmax(axis=2)]
        # A range stops where the column does, unless the row is far beyond all that were seen.
        (least, most), far = column.seen, 2 * column.step
        ends = np.clip(
            ends,
            np.where(ends[2] < least - far, -np.inf, least),
            np.where(ends[1] > most + far, np.inf, most),
        )
        ends = ends if column.signed else np.maximum(ends, 0)
        if column.decimals is not None:
            # Rounding both ends to the nearest value would hold more than the stated share.
            inward = np.array([[0], [0.3], [-0.3]]) * 10.0**-column.decimals
            ends = np.round(ends + inward, column.decimals) + 0.0
            ends[1], ends[2] = np.minimum(ends[1], ends[0]), np.maximum(ends[2], ends[0])
        return ends[0], ends[1], ends[2]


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
        return self.choice.log_probabilities(rows, levels)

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
    design = Design.fit(columns, sample.take(trusted), relevant)
    if isinstance(column, Numbers):
        return NumberCell.fit(j, column, design, sample.take(rows), trusted[rows])
    levels = column.levels(x[rows])
    choice = Choice.fit(column.shares, design, sample.take(rows), levels, trusted[rows])
    return CategoryCell(j, column, choice)
