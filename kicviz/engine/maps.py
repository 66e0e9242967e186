"""Where a data set's rows go on the map."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.data.dataset import Dataset
from kicviz.data.scaling import Scaling, fit_scaler, scale
from kicviz.engine.axes import Axis
from kicviz.engine.embedding import MANY_ROWS, PERPLEXITY, Locate, Progress, Projection, embed
from kicviz.engine.variables import variable
from kicviz.records import Field
from kicviz.scoring.ordering import canonical_order

MOST_DRAWN = 60_000


@dataclass(frozen=True)
class MapSettings:
    """How a map is made for data with more than two features. See ``default_perplexity``."""

    projection: Projection = "tsne"
    perplexity: float | None = None
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Map:
    """Scaled map coordinates for every row of a data set.

    A map has ``axes`` if its two directions are columns, and is ``paired`` if they were chosen.
    """

    points: Floats
    description: str
    axes: tuple[Axis, ...] = ()
    notes: tuple[str, ...] = ()
    paired: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(axis.field.name for axis in self.axes) or ("map x", "map y")


@dataclass(eq=False)
class Draft:
    """A t-SNE under way: how much is ``done``, and where rows are once it has begun."""

    done: float = 0.0
    locate: Locate | None = None

    def follow(self, locate: Locate) -> None:
        self.locate = locate


def sample_rows(X: Floats, count: int, seed: int = 0) -> Ints:
    """At most ``count`` rows, in order. Shuffling ``X`` does not change which are drawn."""
    if len(X) <= count:
        return np.arange(len(X))
    return np.sort(np.random.default_rng(seed).choice(canonical_order(X), count, replace=False))


def needs_projection(dataset: Dataset) -> bool:
    """Whether the map depends on ``MapSettings``. A map named in a person's file does not."""
    return dataset.X.shape[1] > 2 and (dataset.map is None or dataset.table is None)


def default_perplexity(dataset: Dataset) -> float:
    """Half as many neighbours make a large map about as well, in far less time."""
    return PERPLEXITY / 2 if len(dataset.X) > MANY_ROWS and dataset.map is None else PERPLEXITY


def needs_tsne(dataset: Dataset, settings: MapSettings) -> bool:
    """Whether a t-SNE must be made, as none came with the data."""
    usual = settings in (MapSettings(), MapSettings(perplexity=PERPLEXITY))
    stored = dataset.map is not None and usual
    return needs_projection(dataset) and settings.projection == "tsne" and not stored


def make_map(
    dataset: Dataset,
    settings: MapSettings,
    progress: Progress | None = None,
    watch: Callable[[Locate], None] | None = None,
) -> Map:
    """Map ``dataset``. Nothing made from a person's file is written to disk."""
    p = dataset.X.shape[1]
    if dataset.map is not None and not needs_projection(dataset):
        return Map(scale(dataset.map, "map"), "the file's own map")
    if (
        dataset.map is not None
        and settings.projection == "tsne"
        and not needs_tsne(dataset, settings)
    ):
        return Map(scale(dataset.map, "map"), "t-SNE")
    if p == 1:
        numbered = np.column_stack([dataset.row_numbers, dataset.X])
        axes = _scaled((Axis(Field("row")), _feature_axis(dataset, 0)), numbered, "standard")
        return Map(scale(numbered), "the feature against the row number", axes)
    # A map has no unit, and t-SNE fails on distances that are very large or very small.
    scaling = "map" if dataset.scaling == "none" else dataset.scaling
    if p == 2:
        X = scale(dataset.X, scaling)
        axes = _scaled((_feature_axis(dataset, 0), _feature_axis(dataset, 1)), dataset.X, scaling)
        return Map(scale(X, "map"), "shown as it is", _scaled(axes, X, "map"))

    # Pixels share a unit, and standardising would blow up the ones that are rarely inked.
    X = dataset.X if dataset.image_shape else scale(dataset.X, scaling)
    embedding = embed(
        X,
        settings.projection,
        perplexity=settings.perplexity or default_perplexity(dataset),
        seed=settings.seed,
        progress=progress,
        watch=watch,
        on_disk=not dataset.private,
    )
    description = "t-SNE" if settings.projection == "tsne" else "PCA"
    return Map(scale(embedding.points, "map"), description, notes=embedding.notes)


def pair_map(dataset: Dataset, x: str, y: str) -> Map:
    """Two columns, each stretched to fill the square."""
    columns = [variable(dataset, name) for name in (x, y)]
    axes = tuple(map(Axis.of, columns))
    places = np.column_stack([a.place(c.values) for a, c in zip(axes, columns, strict=True)])
    axes = _scaled(axes, places, "map")
    return Map(scale(places, "map"), f"{y} against {x}", axes, paired=True)


def _feature_axis(dataset: Dataset, j: int) -> Axis:
    name = dataset.feature_names[j]
    fields = [coding.field for coding in dataset.source.codings] if dataset.source else []
    return Axis(next((field for field in fields if field.name == name), Field(name)))


def _scaled(axes: tuple[Axis, ...], places: Floats, scaling: Scaling) -> tuple[Axis, ...]:
    """The axes of ``scale(places, scaling)``."""
    scaler = fit_scaler(places, scaling)
    return tuple(map(Axis.scaled, axes, scaler.centre.tolist(), scaler.spread.tolist()))
