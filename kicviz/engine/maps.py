"""Where a data set's rows go on the map."""

from dataclasses import dataclass

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.data.dataset import Dataset
from kicviz.data.scaling import scale
from kicviz.engine.embedding import PERPLEXITY, Progress, Projection, embed
from kicviz.scoring.ordering import canonical_order

TSNE_ROWS = 5_000


@dataclass(frozen=True)
class MapSettings:
    """How a map is made for data with more than two features."""

    projection: Projection = "tsne"
    perplexity: float = PERPLEXITY
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Map:
    """Scaled map coordinates for the data set's ``rows``: all of them, or a sample in order."""

    points: Floats
    rows: Ints
    description: str
    axes: tuple[str, ...] = ("map x", "map y")
    notes: tuple[str, ...] = ()


def sample_rows(X: Floats, count: int, seed: int = 0) -> Ints:
    """At most ``count`` rows, in order. Shuffling ``X`` does not change which are drawn."""
    if len(X) <= count:
        return np.arange(len(X))
    return np.sort(np.random.default_rng(seed).choice(canonical_order(X), count, replace=False))


def needs_projection(dataset: Dataset) -> bool:
    """Whether the map depends on ``MapSettings``. A map named in a person's file does not."""
    return dataset.X.shape[1] > 2 and (dataset.map is None or dataset.table is None)


def make_map(dataset: Dataset, settings: MapSettings, progress: Progress | None = None) -> Map:
    """Map ``dataset``. Nothing made from a person's file is written to disk."""
    n, p = dataset.X.shape
    rows = np.arange(n)
    if dataset.map is not None and not needs_projection(dataset):
        return Map(scale(dataset.map, "map"), rows, "the file's own map")
    if dataset.map is not None and settings == MapSettings():
        return Map(scale(dataset.map, "map"), rows, "t-SNE")
    if p == 1:
        points = scale(np.column_stack([rows, dataset.X]))
        return Map(points, rows, "the feature against the row number")
    # A map has no unit, and t-SNE fails on distances that are very large or very small.
    scaling = "map" if dataset.scaling == "none" else dataset.scaling
    if p == 2:
        points = scale(scale(dataset.X, scaling), "map")
        return Map(points, rows, "shown as it is", dataset.feature_names)

    # Pixels share a unit, and standardising would blow up the ones that are rarely inked.
    X = dataset.X if dataset.image_shape else scale(dataset.X, scaling)
    notes = []
    if settings.projection == "tsne" and n > TSNE_ROWS:
        rows = sample_rows(dataset.X, TSNE_ROWS, settings.seed)
        X = X[rows]
        notes.append(f"The map is of a random sample: {TSNE_ROWS:,} of {n:,} rows.")
    embedding = embed(
        X,
        settings.projection,
        perplexity=settings.perplexity,
        seed=settings.seed,
        progress=progress,
        on_disk=not dataset.private,
    )
    description = "t-SNE" if settings.projection == "tsne" else "PCA"
    return Map(scale(embedding.points, "map"), rows, description, notes=(*notes, *embedding.notes))
