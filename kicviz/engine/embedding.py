"""Two-dimensional maps of a data set, by t-SNE or PCA."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from typing import Literal

import numpy as np
from sklearn.decomposition import PCA

from kicviz.arrays import Floats, Ints, fingerprint
from kicviz.data.cache import cached_arrays
from kicviz.scoring.baselines.nearest import k_nearest, others_than_self
from kicviz.stopping import checkpoint

Projection = Literal["tsne", "pca"]
Progress = Callable[[float], None]

PERPLEXITY = 30.0
_PCA_WIDTH = 50
_FEWEST_ROWS = 5
_BARNES_HUT_ROWS = 10_000
_THREADED_ROWS = 2_000  # On fewer, threads mostly wait for each other, above all on a busy server.
_EARLY_STEPS, _LATE_STEPS, _STEPS_PER_REPORT = 250, 500, 10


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
    on_disk: bool = True,
) -> Embedding:
    """Map the rows of ``X`` to the plane.

    ``progress`` is called with the finished fraction of the t-SNE iterations. A t-SNE is cached on
    disk by content unless ``on_disk`` is false, as it must be for a visitor's own rows.
    """
    if projection == "pca":
        return Embedding(_principal_components(X, 2, seed))
    if len(X) < _FEWEST_ROWS or not np.ptp(X, axis=0).any():
        note = "There are too few different rows for t-SNE, so the map is a PCA."
        return Embedding(_principal_components(X, 2, seed), (note,))

    notes = []
    # t-SNE looks at 3 × perplexity neighbours of each row.
    used = float(min(perplexity, (len(X) - 1) // 3))
    if used < perplexity:
        notes.append(f"Perplexity is {used:g}, not {perplexity:g}: the most {len(X)} rows allow.")

    def compute() -> dict[str, np.ndarray]:
        return {"points": _tsne(X, used, seed, progress)}

    if on_disk:
        arrays = cached_arrays("maps", fingerprint(X, used, seed, version("openTSNE")), compute)
    else:
        arrays = compute()
    return Embedding(arrays["points"], tuple(notes))


def _principal_components(X: Floats, count: int, seed: int) -> Floats:
    """The first ``count`` components, padded with zeros where the data has fewer."""
    found = min(count, *X.shape)
    components = np.zeros((len(X), count))
    if np.ptp(X, axis=0).any():
        components[:, :found] = PCA(found, random_state=seed).fit_transform(X)
    return components


def _neighbours(X: Floats, k: int) -> tuple[Ints, Floats]:
    """Each row's ``k`` nearest other rows, and their distances. openTSNE's search cannot stop."""
    centred = X - X.mean(axis=0, dtype=np.float64)
    squared, index = k_nearest(centred, centred, k + 1)
    others = others_than_self(index)
    return index[others].reshape(-1, k), np.sqrt(squared[others]).reshape(-1, k)


def _tsne(X: Floats, perplexity: float, seed: int, progress: Progress | None) -> Floats:
    from openTSNE import TSNE  # Slow to import, and most visits never need it.
    from openTSNE.affinity import MultiscaleMixture
    from openTSNE.nearest_neighbors import PrecomputedNeighbors

    if X.shape[1] > _PCA_WIDTH:
        X = _principal_components(X, _PCA_WIDTH, seed)
    steps_done = 0

    def report(*_: object) -> None:
        nonlocal steps_done
        checkpoint()
        steps_done += _STEPS_PER_REPORT
        if progress:
            progress(min(1.0, steps_done / (_EARLY_STEPS + _LATE_STEPS)))

    threads = 1 if len(X) < _THREADED_ROWS else -1
    neighbours = PrecomputedNeighbors(*_neighbours(X, min(len(X) - 1, int(3 * perplexity))))
    affinities = MultiscaleMixture(perplexities=perplexity, knn_index=neighbours, n_jobs=threads)
    checkpoint()
    tsne = TSNE(
        early_exaggeration_iter=_EARLY_STEPS,
        n_iter=_LATE_STEPS,
        negative_gradient_method="bh" if len(X) <= _BARNES_HUT_ROWS else "fft",
        callbacks=report,
        callbacks_every_iters=_STEPS_PER_REPORT,
        n_jobs=threads,
        random_state=seed,
    )
    return np.array(tsne.fit(X, affinities=affinities), dtype=np.float64)
