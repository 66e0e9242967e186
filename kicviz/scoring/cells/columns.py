"""What one column is like by itself, and how it looks to the models of the others.

Every column gives one *code* for each row, NaN where it has nothing to tell, and expands its codes
into features.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.scoring.cells.spelling import misspellings

# A category, or the rest of a mostly-zero column, needs this many rows to be learnt.
MIN_ROWS = 4
_FEW = 12
_YEAR = 365.2425


@dataclass(frozen=True)
class Warp:
    """A scale that is straight within ``knee`` of zero and logarithmic beyond it.

    It takes the column's median to 0, and its 10th and 90th percentiles about 1 apart.
    """

    knee: float
    centre: float = 0.0
    width: float = 1.0

    @classmethod
    def fit(cls, x: Floats, knee: float, step: float) -> Self:
        bare = cls(knee)
        low, centre, high = _inner(bare(x), 0.1), np.median(bare(x)), -_inner(-bare(x), 0.1)
        least = step * bare.slope(np.median(x, keepdims=True))[0]
        return cls(knee, float(centre), float(max(high - low, least)))

    def __call__(self, x: Floats) -> Floats:
        bent = x if np.isinf(self.knee) else np.arcsinh(x / self.knee)
        return (bent - self.centre) / self.width

    def back(self, u: Floats) -> Floats:
        bent = u * self.width + self.centre
        return bent if np.isinf(self.knee) else self.knee * np.sinh(np.clip(bent, -200, 200))

    def slope(self, x: Floats) -> Floats:
        return 1 / self.width / (np.ones_like(x) if np.isinf(self.knee) else np.hypot(x, self.knee))


@dataclass(frozen=True)
class Numbers:
    """A column of numbers or dates.

    Attributes
    ----------
    warps : the scales on which it may be modelled: the one of its codes, then the others.
    step : the usual gap between neighbouring values. Nothing is expected more exactly than this.
    decimals : how many the values have, or None if they are not rounded.
    atoms : the values that each have a level, as a category does: the spike, or the common values
        of a column that has only a few. Other values share a last level.
    spike : a value that is far more common than any other, as 0 is in rainfall, or NaN.
    fence : values outside it are wild, and are not used to predict other cells.
    seen : the least and the greatest value within the fence.
    """

    warps: tuple[Warp, ...]
    step: float
    decimals: int | None
    atoms: Floats
    spike: float
    fence: tuple[float, float]
    seen: tuple[float, float]
    signed: bool
    is_date: bool

    @classmethod
    def fit(cls, values: Floats, is_date: bool, groups: Sequence[Bools]) -> Self:
        """``groups`` mark the rows of each common category, whose usual values are not wild."""
        x = values[~np.isnan(values)]
        x = x if len(x) else np.zeros(1)
        distinct, counts = np.unique(x, return_counts=True)
        decimals = _decimals(x)
        if len(distinct) > 2 or (len(distinct) == 2 and counts.min() > 1):
            step = float(np.quantile(np.diff(distinct), 0.25, method="lower"))
        else:
            step = 10.0**-decimals if decimals is not None else 1e-3 * float(np.abs(x).min()) or 1.0
        step = max(step, 1e-12 * float(np.median(np.abs(x))), 1e-30)
        atoms, spike = _atoms(distinct, counts)
        rest = x[x != spike]

        knees, sizes = [np.inf], np.abs(rest[rest != 0])
        if not is_date and len(np.unique(sizes)) > 2:
            knees.append(float(np.median(sizes)))
            if _inner(rest, 0.02) > 0:
                knees.append(_inner(rest, 0.02) / 4)
        warps = sorted((Warp.fit(rest, knee, step) for knee in knees), key=lambda w: _cost(w, rest))

        known = (values[rows & ~np.isnan(values)] for rows in groups)
        usual = np.array([np.median(own) for own in known if len(own) >= MIN_ROWS])
        below, above = _fence(warps[0], rest, usual[usual != spike])
        tame = x[((x >= below) & (x <= above)) | (x == spike)]
        atoms = atoms[np.isin(atoms, tame)]
        return cls(
            tuple(warps),
            step,
            decimals,
            atoms,
            spike,
            (float(below), float(above)),
            (float(tame.min()), float(tame.max())),
            is_date or _inner(tame, 0.02) < 0,
            is_date,
        )

    def codes(self, x: Floats) -> Floats:
        tame = ((x >= self.fence[0]) & (x <= self.fence[1])) | (x == self.spike)
        return np.where(tame, self.warps[0](x), np.nan)

    def departs(self, x: Floats) -> Bools:
        """Whether a value differs from the column's usual one."""
        return np.abs(self.warps[0](x)) > 0.15 if np.isnan(self.spike) else x != self.spike

    def levels(self, x: Floats) -> Ints:
        return np.column_stack([x[:, None] == self.atoms, np.ones(len(x), bool)]).argmax(axis=1)

    def features(self, codes: Floats) -> Floats:
        """The code, its atom, a date's season and weekend, and last the ``other_scales``."""
        warp, u = self.warps[0], np.where(np.isnan(codes), 0, codes)
        x, features = warp.back(u), [u]
        if len(self.atoms) not in (0, 2):
            features += list(0.4 * (codes == warp(self.atoms)[:, None]))
        if self.is_date:
            turn, weekend = 2 * np.pi * x / _YEAR, (x + 3 + 1e-6) % 7 >= 5
            known = ~np.isnan(codes)
            features += [0.5 * known * np.sin(turn), 0.5 * known * np.cos(turn), 0.2 * weekend]
        return np.array(features + [other(x) for other in self.other_scales]).T

    @property
    def width(self) -> int:
        marked = len(self.atoms) if len(self.atoms) != 2 else 0
        return 1 + marked + 3 * self.is_date + len(self.other_scales)

    @property
    def other_scales(self) -> list[Warp]:
        """The straightest and the most bent, on which sums and products are linear."""
        least = min(warp.knee for warp in self.warps)
        return [warp for warp in self.warps[1:] if warp.knee in (np.inf, least)]


@dataclass(frozen=True)
class Levels:
    """A column of categories. The common ones have a level each, and the rest share the last.

    Attributes
    ----------
    counts : how many rows of the whole table have each category.
    level : each category's level.
    meant : for a category that looks like a misspelling of a common one, that one; otherwise -1.
    shares : each level's share of the rows.
    """

    counts: Ints
    level: Ints
    meant: Ints
    shares: Floats

    @classmethod
    def fit(cls, values: Floats, names: tuple[str, ...], sampled: float, most: int) -> Self:
        """``sampled`` is the share of rows that the models learn from."""
        counts = np.bincount(values[~np.isnan(values)].astype(np.intp), minlength=len(names) or 1)
        meant = misspellings(names or ("",), counts)
        order = np.argsort(-counts, kind="stable")[:most]
        common = order[(counts[order] * sampled >= MIN_ROWS) & (meant[order] < 0)]
        level = np.full(len(counts), len(common))
        level[common] = np.arange(len(common))
        totals = np.bincount(level, counts, minlength=len(common) + 1) + 0.5
        return cls(counts, level, meant, totals / totals.sum())

    def departs(self, x: Floats) -> Bools:
        return x != np.argmax(self.counts)

    def lookup(self, x: Floats) -> tuple[Ints, Ints]:
        """Each value's ``counts`` and ``meant``."""
        index = np.where(x < len(self.counts), x, -1).astype(np.intp)
        return np.append(self.counts, 0)[index], np.append(self.meant, -1)[index]

    def levels(self, x: Floats) -> Ints:
        """The last level also takes blanks, and categories that the fit never saw."""
        index = np.where(x < len(self.level), x, len(self.level)).astype(np.intp)
        return np.append(self.level, len(self.shares) - 1)[index]

    def codes(self, x: Floats) -> Floats:
        levels = self.levels(x)
        return np.where(levels < len(self.shares) - 1, levels, np.nan)

    def features(self, codes: Floats) -> Floats:
        """One feature for each common category. A blank has their shares."""
        common = self.shares[:-1]
        marks = codes == np.arange(len(common))[:, None]
        return 0.7 * np.where(np.isnan(codes), common[:, None], marks).T

    @property
    def width(self) -> int:
        return len(self.shares) - 1

    @property
    def other_scales(self) -> list[Warp]:
        return []


Column = Numbers | Levels


def _inner(x: Floats, share: float) -> float:
    """A low quantile that, given five values, is never the least."""
    rank = max(int(share * len(x)), int(len(x) >= 5))
    return float(np.partition(x, rank)[rank])


def _fence(warp: Warp, x: Floats, usual: Floats) -> Floats:
    """Well beyond the 2nd and 98th percentiles and the ``usual`` values.

    Repeating one value, such as 0 or −999, does not move it until a tenth of the rows do so.
    """
    distinct, counts = np.unique(x, return_counts=True)
    counts = np.where(counts >= 0.1 * len(x), counts, np.minimum(counts, 1 + len(x) // 200))
    u = warp(np.repeat(distinct, counts))
    low, high = _inner(u, 0.02), -_inner(-u, 0.02)
    reach, usual = 0.75 * max(high - low, 1.0), warp(usual)
    return warp.back(np.array([usual.min(initial=low) - reach, usual.max(initial=high) + reach]))


def _cost(warp: Warp, x: Floats) -> float:
    """How badly a bell curve on this scale fits ``x``, with its farthest values pulled in."""
    x = np.clip(x, _inner(x, 0.02), -_inner(-x, 0.02))
    return float(np.log(warp(x).std() + 1e-9) - np.log(warp.slope(x)).mean())


def _decimals(x: Floats) -> int | None:
    for decimals in range(7):
        if np.mean(np.abs(x - np.round(x, decimals)) <= 1e-7 * np.minimum(np.abs(x), 1)) >= 0.95:
            return decimals
    return None


def _atoms(distinct: Floats, counts: Ints) -> tuple[Floats, float]:
    """The values that have a level each, and the spike."""
    top, total, common = np.argmax(counts), counts.sum(), counts >= MIN_ROWS
    if 2 <= common.sum() <= _FEW and counts[common].sum() >= 0.9 * total:
        return distinct[common], np.nan
    large = counts[top] >= 0.1 * total and min(counts[top], total - counts[top]) >= MIN_ROWS
    if large and counts[top] >= 3 * np.delete(counts, top).max():
        return distinct[[top]], float(distinct[top])
    return distinct[:0], np.nan
