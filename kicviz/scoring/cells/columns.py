"""What one column is like by itself, and how it looks to the models of the others.

Every column gives one *code* for each row, NaN where it has nothing to tell, and expands its codes
into features.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.scoring.cells.spelling import misspellings

MAX_LEVELS = 60
# A category, or the rest of a mostly-zero column, needs this many rows to be learnt.
MIN_ROWS = 4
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
        return np.clip((bent - self.centre) / self.width, -1e100, 1e100)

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
    spike : a value that is far more common than any other, as 0 is in rainfall, or NaN.
    fence : values outside it are wild, and are not used to predict other cells.
    seen : the least and the greatest value within the fence.
    """

    warps: tuple[Warp, ...]
    step: float
    decimals: int | None
    spike: float
    fence: tuple[float, float]
    seen: tuple[float, float]
    signed: bool
    is_date: bool

    @classmethod
    def fit(cls, values: Floats, is_date: bool) -> Self:
        x = values[~np.isnan(values)]
        x = x if len(x) else np.zeros(1)
        distinct, counts = np.unique(x, return_counts=True)
        decimals = _decimals(x)
        if len(distinct) > 2 or (len(distinct) == 2 and counts.min() > 1):
            step = float(np.quantile(np.diff(distinct), 0.25, method="lower"))
        else:
            step = 10.0**-decimals if decimals is not None else 1e-3 * float(np.abs(x).min()) or 1.0
        step = max(step, 1e-12 * float(np.median(np.abs(x))), 1e-100)
        spike = np.nan if is_date else _spike(distinct, counts)
        rest = x[x != spike]

        knees, sizes = [np.inf], np.abs(rest[rest != 0])
        if not is_date and len(np.unique(sizes)) > 2:
            knees.append(float(np.median(sizes)))
            if _inner(rest, 0.02) > 0:
                knees.append(_inner(rest, 0.02) / 4)
        warps = sorted((Warp.fit(rest, knee, step) for knee in knees), key=lambda w: _cost(w, rest))

        u = warps[0](rest)
        low, high = _inner(u, 0.02), -_inner(-u, 0.02)
        reach = max(high - low, 1.0)
        below, above = warps[0].back(np.array([low - 0.75 * reach, high + 0.75 * reach]))
        tame = x[((x >= below) & (x <= above)) | (x == spike)]
        return cls(
            tuple(warps),
            step,
            decimals,
            spike,
            (float(below), float(above)),
            (float(tame.min()), float(tame.max())),
            is_date or _inner(x, 0.02) < 0,
            is_date,
        )

    def codes(self, x: Floats) -> Floats:
        tame = ((x >= self.fence[0]) & (x <= self.fence[1])) | (x == self.spike)
        return np.where(tame, self.warps[0](x), np.nan)

    def coordinates(self, codes: Floats) -> Floats:
        """The features by which rows are alike. A blank is at the centre."""
        u = np.nan_to_num(codes)
        features = [np.clip(u, -4, 4)]
        if not np.isnan(self.spike):
            features.append(0.5 * (codes == self.warps[0](np.array(self.spike))))
        if self.is_date:
            day = self.warps[0].back(codes) + 1e-6
            turn, weekend = 2 * np.pi * day / _YEAR, (day + 3) % 7 >= 5
            features += [np.nan_to_num(0.5 * f(turn)) for f in (np.sin, np.cos)] + [0.2 * weekend]
        return np.column_stack(features)

    def straight(self, codes: Floats) -> Floats:
        """The column on its other scales, on which sums and products are linear."""
        x = self.warps[0].back(np.nan_to_num(codes))
        ends = [w for w in self.warps[1:] if w.knee in (np.inf, min(v.knee for v in self.warps))]
        return np.array([warp(x) for warp in ends]).reshape(len(ends), len(x)).T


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
    def fit(cls, values: Floats, names: tuple[str, ...], sampled: float) -> Self:
        counts = np.bincount(values[~np.isnan(values)].astype(np.intp), minlength=len(names))
        meant = misspellings(names, counts)
        order = np.argsort(-counts, kind="stable")[:MAX_LEVELS]
        common = order[(counts[order] * sampled >= MIN_ROWS) & (meant[order] < 0)]
        level = np.full(len(counts), len(common))
        level[common] = np.arange(len(common))
        totals = np.bincount(level, counts, minlength=len(common) + 1) + 0.5
        return cls(counts, level, meant, totals / totals.sum())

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

    def coordinates(self, codes: Floats) -> Floats:
        """One feature for each common category. A blank has their shares."""
        common = self.shares[:-1]
        return 0.7 * np.where(
            np.isnan(codes)[:, None], common, codes[:, None] == np.arange(len(common))
        )

    def straight(self, codes: Floats) -> Floats:
        return np.empty((len(codes), 0))


Column = Numbers | Levels


def _inner(x: Floats, share: float) -> float:
    """A low quantile that, given five values, is never the least."""
    rank = max(int(share * len(x)), int(len(x) >= 5))
    return float(np.partition(x, rank)[rank])


def _cost(warp: Warp, x: Floats) -> float:
    """How badly a bell curve on this scale fits ``x``, with its farthest values pulled in."""
    x = np.clip(x, _inner(x, 0.02), -_inner(-x, 0.02))
    return float(np.log(warp(x).std() + 1e-9) - np.log(warp.slope(x)).mean())


def _decimals(x: Floats) -> int | None:
    for decimals in range(7):
        if np.mean(np.abs(x - np.round(x, decimals)) <= 1e-7 * np.minimum(np.abs(x), 1)) >= 0.95:
            return decimals
    return None


def _spike(distinct: Floats, counts: Ints) -> float:
    top, total = np.argmax(counts), counts.sum()
    if min(counts[top], total - counts[top]) < MIN_ROWS or counts[top] < 0.1 * total:
        return np.nan
    alone = counts[top] >= 3 * np.delete(counts, top).max()
    return float(distinct[top]) if alone or len(distinct) == 2 else np.nan
