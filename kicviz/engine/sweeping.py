"""Sweeps of KIC over C and one other setting. Each cell can be had as soon as it is computed."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.engine import jobs
from kicviz.engine.maps import sample_rows
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.ranking import rank
from kicviz.engine.remote import Reach
from kicviz.engine.scene import Scene
from kicviz.engine.tuning import Setting, Sweep
from kicviz.lazy import lazy
from kicviz.scoring.parameters import PARAMETERS
from kicviz.scoring.refits import refits
from kicviz.scoring.workers import workers
from kicviz.stopping import checkpoint

CS = (0.5, 5.0, 50.0, 500.0, 5_000.0, 50_000.0)
MOST_ROWS = 2_500
THUMBNAIL_GRID = 56
RESAMPLES = 4

# By setting, and by whether the map is scored. On all features σ is a multiple of √p.
_VALUES: dict[tuple[Setting, bool], tuple[float, ...]] = {
    ("sigma", True): (0.05, 0.1, 0.18, 0.3, 0.5, 0.9, 1.6),
    ("sigma", False): (0.04, 0.12, 0.25, 0.5, 1, 2, 4),
    ("degree", True): (1, 2, 3, 4, 5, 7, 10),
    ("degree", False): (1, 2, 3, 4, 5),
}


@dataclass(frozen=True, eq=False)
class Cell:
    """One fit. ``surface`` is on the scene's home grid. ``void`` says why it has no signal."""

    scores: Floats
    ranks: Ints
    surface: Floats | None
    void: str


_cells: Memo[Cell] = Memo(80 * MEGABYTE)


@dataclass(frozen=True, eq=False)
class Plan:
    """What to sweep. A *part* is all of the swept rows (0), or a random half of them (from 1)."""

    scene: Scene
    setting: Setting
    Cs: tuple[float, ...]
    values: tuple[float, ...]
    keep: float

    @classmethod
    def holding(
        cls,
        scene: Scene,
        setting: Setting,
        wanted: Iterable[Mapping[str, float]] = (),
        keep: float = 1,
    ) -> Self:
        """The usual grid, with a row and a column for each of the ``wanted`` sliders' values."""
        Cs, values = set(CS), set(_VALUES[setting, scene.on_map])
        for sliders in wanted:
            Cs.add(sliders["C"])
            values.add(sliders[setting])
        return cls(scene, setting, tuple(sorted(Cs)), tuple(sorted(values)), keep)

    def place_of(self, sliders: Mapping[str, float]) -> tuple[int, int]:
        return self.Cs.index(sliders["C"]), self.values.index(sliders[self.setting])

    @lazy
    def indices(self) -> Ints:
        """The rows that are swept: at most ``MOST_ROWS``."""
        return sample_rows(self.scene.map.points, MOST_ROWS)

    @lazy
    def labels(self) -> np.ndarray | None:
        """Which swept rows are known outliers, if both kinds are among them."""
        if self.scene.is_outlier is None:
            return None
        labels = self.scene.is_outlier[self.indices]
        return labels if 0 < labels.sum() < len(labels) else None

    def known(self, part: int = 0) -> dict[tuple[int, int], Cell]:
        """The cells that have been computed, by their place."""
        return {
            (i, j): cell
            for i, C in enumerate(self.Cs)
            for j, value in enumerate(self.values)
            if (cell := _cells.peek(self._key(value, part, C)))
        }

    def fraction_done(self) -> float:
        """A half counts for a quarter as much as all the rows."""
        weights = [1, *[0.25] * (self._parts - 1)]
        done = sum(weight * len(self.known(part)) for part, weight in enumerate(weights))
        return done / (sum(weights) * len(self.Cs) * len(self.values))

    def result(self) -> Sweep | None:
        """The whole sweep, if every cell is known."""
        parts = [self.known(part) for part in range(self._parts)]
        shape = len(self.Cs), len(self.values)
        if any(len(cells) < shape[0] * shape[1] for cells in parts):
            return None

        def stacked(part: int, name: str) -> np.ndarray:
            values = np.array([getattr(cell, name) for cell in parts[part].values()])
            return values.reshape(*shape, *values.shape[1:])

        halves = tuple((self._draw(i), stacked(i, "ranks")) for i in range(1, self._parts))
        return Sweep(stacked(0, "scores"), stacked(0, "ranks"), stacked(0, "void"), halves)

    @contextmanager
    def under_way(self) -> Iterator["Work"]:
        """Compute the missing cells meanwhile: the pictures first, and the quickest of those."""
        slow_first = self.values if self.setting == "sigma" else self.values[::-1]
        columns = [(value, 0) for value in (slow_first[-1], *slow_first[:-1])]
        columns += [(value, part) for value in slow_first for part in range(1, self._parts)]
        with workers(jobs.SWEEPS.width) as start:
            yield Work([start(self._wait_for, own) for own in columns if self._missing(*own)])

    @property
    def _parts(self) -> int:
        return 1 + RESAMPLES * (self.labels is None)

    @lazy
    def _X(self) -> Floats:
        return self.scene.X[self.indices]

    def _draw(self, part: int) -> Ints:
        return sample_rows(self._X, max(2, len(self._X) // 2), part - 1)

    def _key(self, value: float, part: int, C: object) -> Hashable:
        return self.scene.key, self.setting, value, self.keep, part, C

    def _missing(self, value: float, part: int) -> list[float]:
        return [C for C in self.Cs if not _cells.peek(self._key(value, part, C))]

    def _wait_for(self, column: tuple[float, int]) -> None:
        jobs.run(self._key(*column, self.Cs), partial(self._compute, *column), jobs.SWEEPS)

    def _compute(self, value: float, part: int) -> None:
        if not (Cs := self._missing(value, part)):
            return
        scene, X = self.scene, self._X[self._draw(part)] if part else self._X
        grid = scene.home.grid(THUMBNAIL_GRID) if scene.on_map and not part else None
        if self.setting == "sigma":
            sigma = value * PARAMETERS["sigma"].unit(X.shape[1], scene.on_map)
            fits = refits(X, Cs, kernel="rbf", sigma=sigma, keep=self.keep, Z=grid)
        else:
            fits = refits(X, Cs, kernel="poly", degree=int(value), keep=self.keep, Z=grid)
        for C, fit in zip(Cs, fits, strict=True):
            has_reach = self.setting == "sigma" and not fit.void
            reach = Reach.of_solver(fit.solver, fit.n, fit.rho) if has_reach else None
            ranks = rank(fit.scores, X, reach).ranks
            _cells.keep(self._key(value, part, C), Cell(fit.scores, ranks, fit.at, fit.void))


@dataclass(frozen=True)
class Work:
    """The columns of a plan that are being computed."""

    columns: list[Future[None]]

    def goes_on(self, seconds: float = 0.05) -> bool:
        """Wait for its end, but no longer than this. It raises what a column raised."""
        checkpoint()
        done, left = wait(self.columns, seconds)
        for column in done:
            column.result()
        return bool(left)
