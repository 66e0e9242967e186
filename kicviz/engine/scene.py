"""A scene: the rows to score, and the map on which they are drawn."""

import secrets
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from kicviz.arrays import Bools, Floats, Ints, fingerprint
from kicviz.data.dataset import Dataset
from kicviz.engine.maps import MOST_DRAWN, Map, sample_rows
from kicviz.engine.plane import View
from kicviz.lazy import lazy
from kicviz.scoring.baselines.nearest import nearest


@dataclass(frozen=True, eq=False)
class Scene:
    """What the panels score and draw. An *index* is always a position in ``X``.

    ``key`` names the scene's entries in caches that visitors share, and it is what a browser must
    show to be sent pictures of the scene. For a person's own rows it must be a secret. Scenes of
    one data set may share a ``data_key``, and then share their fits on all features.
    """

    dataset: Dataset
    map: Map
    on_map: bool
    key: str = field(default_factory=secrets.token_urlsafe)
    data_key: str = ""

    @property
    def scored_key(self) -> str:
        """The name in the caches of what is scored."""
        return self.key if self.on_map else self.data_key or self.key

    @lazy
    def scored(self) -> Dataset:
        """What the detectors are fitted on: the map, or the data set."""
        if self.on_map:
            return Dataset("map", "The map", self.map.points, self.map.names, scaling="none")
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

    @lazy
    def drawn(self) -> Ints:
        """The indices that are drawn whatever their score."""
        return self.mapped[sample_rows(self.map.points, MOST_DRAWN)]

    @cached_property
    def home(self) -> View:
        """The view that holds every point."""
        return View.around(self.map.points)

    def of_points(self, points: Floats) -> "Scene":
        """A scene of other points in this one's units, as placed by hand."""
        dataset = Dataset("points", "Points", points, self.map.names, scaling="none")
        plane = Map(points, np.arange(len(points)), self.map.description)
        return Scene(dataset, plane, on_map=True, key=f"{self.key}/{fingerprint(points)}")

    @property
    def feature_names(self) -> tuple[str, ...]:
        return self.map.names if self.on_map else self.dataset.feature_names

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
        if not self.on_map:
            notes.insert(
                0,
                "The level sets are KIC-RBF's on these two columns, fitted without the top k."
                if self.map.paired
                else "The level sets are the scores, smoothed over the map; empty space is high.",
            )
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
            places[missing] = nearest(self.X[indices[missing]], self.X[self.mapped])[1]
        return self.map.points[places]

    def indices_of(self, row_numbers: list[int]) -> Ints:
        """The indices of those of ``row_numbers`` that are scored."""
        return np.flatnonzero(np.isin(self.row_numbers, row_numbers))
