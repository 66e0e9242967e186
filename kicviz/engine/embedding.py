"""Two-dimensional maps of a data set, by t-SNE or PCA. See docs/maps.md."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from typing import Literal, NamedTuple

import numpy as np
from scipy.spatial import KDTree
from sklearn.decomposition import PCA

from kicviz.arrays import Floats, Ints, fingerprint
from kicviz.data.cache import cached_arrays
from kicviz.engine.neighbours import are_exact, neighbours
from kicviz.engine.placing import Anchors
from kicviz.scoring.ordering import canonical_order
from kicviz.stopping import checkpoint

Projection = Literal["tsne", "pca"]
Progress = Callable[[float], None]
Locate = Callable[[Ints], Floats]

PERPLEXITY = 30.0
TSNE_ROWS = 60_000
MANY_ROWS = 10_000
_METHOD = 2  # Part of a cached map's name. Raise it when the same rows would get another map.
_PCA_WIDTH = 50
_FEWEST_ROWS = 5
_FEW_ROWS = 2_000
_STEPS_PER_REPORT = 10


class _Schedule(NamedTuple):
    """Arguments of openTSNE: the steps, and how it approximates the repulsion."""

    early_exaggeration_iter: int
    n_iter: int
    negative_gradient_method: str
    final_momentum: float = 0.9
    theta: float = 0.8
    ints_in_interval: int = 2


def _schedule(n: int) -> _Schedule:
    if n <= _FEW_ROWS:
        return _Schedule(250, 500, "bh", final_momentum=0.8, theta=0.5)
    return _Schedule(100, 300, "bh") if n <= MANY_ROWS else _Schedule(40, 140, "fft")


@dataclass(frozen=True)
class Embedding:
    """(n, 2) coordinates, not scaled, and what a person should know about them."""

    points: Floats
    notes: tuple[str, ...] = ()


def embed(
    X: Floats,
    projection: Projection = "tsne",
    *,
    perplexity: float = PERPLEXITY,
    seed: int = 0,
    progress: Progress | None = None,
    watch: Callable[[Locate], None] | None = None,
    on_disk: bool = True,
) -> Embedding:
    """Map the rows of ``X`` to the plane. Equal rows share a place, and their order is no matter.

    ``progress`` is called with the finished fraction of the t-SNE iterations, and ``watch`` with a
    function that says where given rows are so far. A t-SNE is cached on disk by content unless
    ``on_disk`` is false, as it must be for a visitor's own rows.
    """
    if projection == "pca":
        return Embedding(_principal_components(X, 2, seed))
    distinct, labels = _distinct(X)
    n, p = distinct.shape
    if n < _FEWEST_ROWS:
        note = "There are too few different rows for t-SNE, so the map is a PCA."
        return Embedding(_principal_components(X, 2, seed), (note,))

    notes = []
    # t-SNE looks at up to 3 × perplexity neighbours of each row.
    used = float(min(perplexity, (n - 1) // 3))
    if used < perplexity:
        notes.append(
            f"Perplexity is {used:g}, not {perplexity:g}: there are only {n} distinct rows."
        )
    if n > TSNE_ROWS:
        notes.append(
            f"The t-SNE uses {TSNE_ROWS:,} rows: a random sample, and the rows farthest from it. "
            "Every other row is placed near the most similar of those."
        )
    if not are_exact(min(n, TSNE_ROWS), p):
        notes.append("The map's neighbours come from an approximate search.")

    def report(done: float, locate: Locate) -> None:
        checkpoint()
        if watch:
            watch(lambda rows: locate(labels[rows]))
        if progress:
            progress(done)

    def compute() -> dict[str, np.ndarray]:
        return {"points": _place_all(distinct, used, seed, report)}

    if on_disk:
        name = fingerprint(distinct, used, seed, version("openTSNE"), _METHOD, TSNE_ROWS)
        arrays = cached_arrays("maps", name, compute)
    else:
        arrays = compute()
    return Embedding(arrays["points"][labels], tuple(notes))


def _distinct(X: Floats) -> tuple[Floats, Ints]:
    """The different rows, in an order that their contents fix, and which of them each row is."""
    order = canonical_order(X)
    ordered = X[order]
    first = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    labels = np.empty(len(X), dtype=np.intp)
    labels[order] = np.cumsum(first) - 1
    return ordered if first.all() else ordered[first], labels


def _principal_components(X: Floats, count: int, seed: int) -> Floats:
    """The first ``count`` components, padded with zeros where the data has fewer."""
    found = min(count, *X.shape)
    components = np.zeros((len(X), count))
    if np.ptp(X, axis=0).any():
        components[:, :found] = PCA(found, random_state=seed).fit_transform(X)
    return components


def _place_all(
    X: Floats, perplexity: float, seed: int, report: Callable[[float, Locate], None]
) -> Floats:
    if X.shape[1] > _PCA_WIDTH:
        X = _principal_components(X, _PCA_WIDTH, seed)
    anchors = Anchors(X, TSNE_ROWS, seed) if len(X) > TSNE_ROWS else None

    def place(points: Floats, rows: Ints) -> Floats:
        return anchors.place(points, rows) if anchors else points[rows]

    points = _tsne(
        X[anchors.rows] if anchors else X,
        perplexity,
        seed,
        lambda done, points: report(done, partial(place, points)),
    )
    return place(points, np.arange(len(X)))


def _tsne(
    X: Floats, perplexity: float, seed: int, report: Callable[[float, Floats], None]
) -> Floats:
    from openTSNE import TSNE  # Slow to import, and most visits never need it.
    from openTSNE.affinity import MultiscaleMixture
    from openTSNE.nearest_neighbors import PrecomputedNeighbors

    # Each step reads every row's neighbours, which is quicker if they lie together in memory.
    order = KDTree(X).indices
    X, back = X[order], np.argsort(order)
    schedule, steps_done = _schedule(len(X)), 0

    def stepped(_step: int, _error: float, points: Floats) -> None:
        nonlocal steps_done
        steps_done += _STEPS_PER_REPORT
        steps = schedule.early_exaggeration_iter + schedule.n_iter
        report(steps_done / steps, np.asarray(points)[back])

    # Threads that must share a core mostly wait for each other, so half are left to the panels.
    threads = 1 if len(X) <= _FEW_ROWS else max(1, (os.cpu_count() or 1) // 2)
    count = int((3 if len(X) <= MANY_ROWS else 2) * perplexity)
    nearest = PrecomputedNeighbors(*neighbours(X, min(len(X) - 1, count)))
    affinities = MultiscaleMixture(perplexities=perplexity, knn_index=nearest, n_jobs=threads)
    checkpoint()
    tsne = TSNE(
        **schedule._asdict(),
        callbacks=stepped,
        callbacks_every_iters=_STEPS_PER_REPORT,
        n_jobs=threads,
        random_state=seed,
    )
    return np.array(tsne.fit(X, affinities=affinities), dtype=np.float64)[back]
