"""Square tiles of the plane. Only tiles that matter are listed, so empty space costs nothing.

Throughout this package, lengths are in units of σ.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.scoring.memory import slices
from kicviz.stopping import checkpoint

# Tile (i, j) has the key i * STRIDE + j, for |i|, |j| <= _LAST.
STRIDE = 2**31
_LAST = 2**30 - 16


@dataclass(frozen=True)
class Sites:
    """The distinct training points (n, 2), and how many rows lie on each (n,)."""

    points: Floats
    counts: Floats

    def __len__(self) -> int:
        return len(self.points)

    @property
    def nbytes(self) -> int:
        return self.points.nbytes + self.counts.nbytes


@dataclass(frozen=True)
class Tiling:
    """Tile (i, j) is the square of this side that is centred on ``origin + side * (i, j)``."""

    side: float
    origin: tuple[float, float] = (0.0, 0.0)

    def keys(self, points: Floats) -> Ints:
        """The tile of each point. All that are very far away share the outermost tiles."""
        i, j = np.rint(np.clip((points - self.origin) / self.side, -_LAST, _LAST)).astype(np.intp).T
        return i * STRIDE + j

    def group(self, points: Floats, reach: float = 0.0) -> "Groups":
        """List, for each tile, the points within ``reach`` of it."""
        checkpoint()
        keys, rows = self.keys(points), np.arange(len(points))
        if reach > 0:
            scaled = (points - self.origin) / self.side
            steps = np.arange(-ceil(reach / self.side), ceil(reach / self.side) + 1)
            x, y = (
                np.maximum(np.abs(offsets - steps[:, None]) - 0.5, 0.0) ** 2
                for offsets in (scaled - np.rint(scaled)).T
            )
            i, j, rows = np.nonzero(x[:, None] + y <= (reach / self.side) ** 2)
            keys = keys[rows] + steps[i] * STRIDE + steps[j]
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        starts = np.flatnonzero(np.diff(keys, prepend=keys[:1] - 1))
        return Groups(keys[starts], rows[order], np.append(starts, len(keys)))

    def centre(self, key: int) -> Floats:
        i, j = position(key)
        return np.array([self.origin[0] + self.side * i, self.origin[1] + self.side * j])


@dataclass(frozen=True)
class Groups:
    """Row numbers grouped by tile. ``keys`` is sorted."""

    keys: Ints
    rows: Ints
    bounds: Ints

    @cached_property
    def _places(self) -> dict[int, int]:
        return {key: place for place, key in enumerate(self.keys.tolist())}

    @property
    def sizes(self) -> Ints:
        return np.diff(self.bounds)

    @property
    def nbytes(self) -> int:
        return self.rows.nbytes + 128 * len(self.keys)

    def __getitem__(self, key: int) -> Ints:
        """The rows of one tile; none if it is not listed."""
        place = self._places.get(key)
        if place is None:
            return self.rows[:0]
        return self.rows[self.bounds[place] : self.bounds[place + 1]]

    def items(self) -> Iterator[tuple[int, Ints]]:
        for key in self._places:
            checkpoint()
            yield key, self[key]


def position(key: int) -> tuple[int, int]:
    """The (i, j) of a tile."""
    i, j = divmod(key + STRIDE // 2, STRIDE)
    return i, j - STRIDE // 2


def blocks(rows: Ints, size: int = 2048) -> Iterator[Ints]:
    """Cut ``rows`` into pieces, to bound the memory of what is computed for each row."""
    return (rows[part] for part in slices(len(rows), size))


def bell(offsets: Floats, rate: float) -> Floats:
    """exp(−rate · offsets²), kept clear of subnormal numbers, which are slow."""
    values = offsets * offsets
    values *= -rate
    return np.exp(np.maximum(values, -80.0, out=values), out=values)
