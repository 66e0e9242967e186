"""A scene: the rows to score, and the map on which they are drawn."""

import secrets
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.data.dataset import Dataset
from kicviz.data.files.wording import count
from kicviz.engine.maps import MOST_DRAWN, Draft, Map
from kicviz.engine.plane import View
from kicviz.lazy import lazy
from kicviz.scoring.ordering import canonical_order


@dataclass(frozen=True, eq=False)
class Scene:
    """What the panels score and draw. An *index* is always a position in ``X``.

    ``key`` names the scene's entries in caches that visitors share, and it is what a browser must
    show to be sent pictures of the scene. For a person's own rows it must be a secret. Scenes of
    one data set may share a ``data_key``, and then share their fits on all features.

    A scene with a ``draft`` stands in for one whose t-SNE is still being made.
    """

    dataset: Dataset
    map: Map
    on_map: bool
    key: str = field(default_factory=secrets.token_urlsafe)
    data_key: str = ""
    draft: Draft | None = None

    def __len__(self) -> int:
        return len(self.map.points)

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
    def row_numbers(self) -> Ints:
        """The number by which people know each index; they rise."""
        return self.dataset.row_numbers

    @lazy
    def turns(self) -> Ints:
        """The indices in the random order in which they are given room in a picture."""
        return np.random.default_rng(0).permutation(canonical_order(self.map.points))

    @lazy
    def drawn(self) -> Ints:
        """The indices that are drawn whatever their score, and whatever the view."""
        return np.arange(len(self)) if len(self) <= MOST_DRAWN else np.sort(self.turns[:MOST_DRAWN])

    def detail(self, view: View) -> Ints:
        """The indices beside ``drawn`` for which there is room in ``view``."""
        if len(self.drawn) == len(self):
            return self.drawn[:0]
        across, up = (np.abs(self.map.points - view[:2]) <= view.radius).T
        places = np.flatnonzero((across & up)[self.turns])[:MOST_DRAWN]
        return self.turns[places[places >= MOST_DRAWN]]

    @cached_property
    def home(self) -> View:
        """The view that holds every point."""
        return View.around(self.map.points)

    @property
    def feature_names(self) -> tuple[str, ...]:
        return self.map.names if self.on_map else self.dataset.feature_names

    @cached_property
    def is_outlier(self) -> Bools | None:
        """The known outliers, if the scored rows hold both kinds."""
        labels = self.dataset.is_outlier
        return labels if labels is not None and 0 < labels.sum() < len(labels) else None

    @property
    def description(self) -> str:
        """One line on the data, its map and its credit."""
        dataset = self.dataset
        n, p = dataset.X.shape
        target = "the map" if self.on_map else "all features"
        credit = f" Data: {dataset.credit}." if dataset.credit else ""
        return (
            f"{dataset.title}: {n:,} rows × {count(p, 'feature')}. Map: {self.map.description}. "
            f"Scored on {target}.{credit}"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or sampled on the way to this picture."""
        notes = [*self.dataset.notes, *self.map.notes]
        if not self.on_map:
            notes.insert(
                0,
                "The level sets come from KIC-RBF on these two columns, without the top k."
                if self.map.paired
                else "The shading is the scores, smoothed over the map. Empty areas score high.",
            )
        if len(self.drawn) < len(self):
            notes.append(
                f"The top k and a random {MOST_DRAWN:,} of {len(self):,} rows are drawn. "
                "Every row is scored and can be selected with the lasso. Zoom in to see the "
                "others, which are grey when colouring by score."
            )
        return tuple(notes)

    def locate(self, indices: Ints) -> Floats:
        """Map coordinates."""
        return self.map.points[indices]

    def indices_of(self, row_numbers: list[int]) -> Ints:
        """The indices of those of ``row_numbers`` that are scored."""
        return np.flatnonzero(np.isin(self.row_numbers, row_numbers))
