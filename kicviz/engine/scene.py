"""A scene: the rows to score, and the map on which they are drawn."""

import secrets
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from sklearn.metrics import pairwise_distances_argmin

from kicviz.arrays import Bools, Floats, Ints, fingerprint
from kicviz.data.dataset import Dataset
from kicviz.engine.maps import Map, sample_rows
from kicviz.lazy import lazy

MOST_DRAWN = 50_000
_MARGIN = 1.14


class View(NamedTuple):
    """A square part of the map: its centre and half its side."""

    x: float
    y: float
    radius: float

    def axes(self, size: int) -> tuple[Floats, Floats]:
        """``size`` even steps from edge to edge, along x and along y."""
        steps = np.linspace(-self.radius, self.radius, size)
        return self.x + steps, self.y + steps

    def grid(self, size: int) -> Floats:
        """(size², 2) points, in lines of rising x from the bottom line to the top."""
        return np.stack(np.meshgrid(*self.axes(size)), axis=-1).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Scene:
    """What the panels score and draw. An *index* is always a position in ``X``.

    ``key`` names the scene's entries in caches that visitors share, and it is what a browser must
    show to be sent pictures of the scene. For a person's own rows it must be a secret.
    """

    dataset: Dataset
    map: Map
    on_map: bool
    key: str = field(default_factory=secrets.token_urlsafe)

    @lazy
    def scored(self) -> Dataset:
        """What the detectors are fitted on: the map, or the data set."""
        if self.on_map:
            return Dataset("map", "The map", self.map.points, self.map.axes, scaling="none")
        return replace(self.dataset)  # A copy, so that its scaled features go when the scene does.

    @property
    def X(self) -> Floats:
        """The map, or all features, scaled."""
        return self.scored.scaled

    @cached_property
    def rows(self) -> Ints:
        """The data set's row for each index."""
        return self.map.rows if self.on_map else np.arange(len(self.dataset.X))

    @cached_property
    def row_numbers(self) -> Ints:
        """The number by which people know each index; they rise."""
        return self.dataset.row_numbers[self.rows]

    @cached_property
    def mapped(self) -> Ints:
        """The index of each point of the map."""
        return np.arange(len(self.X)) if self.on_map else self.map.rows

    @cached_property
    def drawn(self) -> Ints:
        """The indices that are drawn whatever their score."""
        return self.mapped[sample_rows(self.map.points, MOST_DRAWN)]

    @cached_property
    def home(self) -> View:
        """The view that holds every point."""
        low, high = self.map.points.min(axis=0), self.map.points.max(axis=0)
        x, y = ((low + high) / 2).tolist()
        return View(x, y, _MARGIN * float(np.max(high - low)) / 2 or 1.0)

    def of_points(self, points: Floats) -> "Scene":
        """A scene of other points in this one's units, as placed by hand."""
        dataset = Dataset("points", "Points", points, self.map.axes, scaling="none")
        plane = Map(points, np.arange(len(points)), self.map.description)
        return Scene(dataset, plane, on_map=True, key=fingerprint(self.key, points))

    @property
    def feature_names(self) -> tuple[str, ...]:
        return self.map.axes if self.on_map else self.dataset.feature_names

    @cached_property
    def is_outlier(self) -> Bools | None:
        """The known outliers, if the scored rows hold both kinds."""
        if self.dataset.is_outlier is None:
            return None
        labels = self.dataset.is_outlier[self.rows]
        return labels if 0 < labels.sum() < len(labels) else None

    @property
    def description(self) -> str:
        """One line on the data, its map and its credit."""
        dataset = self.dataset
        n, p = dataset.X.shape
        target = "the map" if self.on_map else "all features"
        credit = f" Data: {dataset.credit}." if dataset.credit else ""
        return (
            f"{dataset.title}: {n:,} rows × {p:,} features. Map: {self.map.description}. "
            f"Scored on {target}.{credit}"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or sampled on the way to this picture."""
        notes = [*self.dataset.notes, *self.map.notes]
        if len(self.rows) < len(self.dataset.X):
            notes.append("Only the sample is scored. Score on all features to rank every row.")
        if len(self.mapped) < len(self.X):
            notes.append(
                "Every row is scored. A marked row outside the sample is drawn on the mapped row "
                "nearest to it."
            )
        if len(self.drawn) < len(self.mapped):
            notes.append(
                f"Every row is scored. The top k and a random {MOST_DRAWN:,} of "
                f"{len(self.mapped):,} rows are drawn."
            )
        return tuple(notes)

    def locate(self, indices: Ints) -> Floats:
        """Map coordinates. A row that a sampled map left out takes its nearest mapped row's."""
        places = np.searchsorted(self.mapped, indices).clip(max=len(self.mapped) - 1)
        missing = self.mapped[places] != indices
        if missing.any():
            places[missing] = pairwise_distances_argmin(
                self.X[indices[missing]], self.X[self.mapped]
            )
        return self.map.points[places]

    def indices_of(self, row_numbers: list[int]) -> Ints:
        """The indices of those of ``row_numbers`` that are scored."""
        return np.flatnonzero(np.isin(self.row_numbers, row_numbers))


def inside(points: Floats, polygon: Floats) -> Bools:
    """Which points lie in the polygon, by the even-odd rule."""
    x, y = points.T
    result = np.zeros(len(points), dtype=bool)
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, 1, axis=0), strict=True):
        if y0 != y1:
            result ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return result
