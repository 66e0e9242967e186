"""Seeded shapes in the plane, with outliers planted outside them and in their holes and gaps."""

from collections.abc import Sequence

import numpy as np

from kicviz.arrays import Floats
from kicviz.data.recipes import Fields

_SEED = 0


def ring() -> Fields:
    """A noisy unit circle."""
    rng = np.random.default_rng(_SEED)
    points = _polar(rng.normal(1.0, 0.06, 492), rng.uniform(0, 2 * np.pi, 492))
    inside = [(0.0, 0.05), (0.38, -0.3), (-0.42, 0.25)]
    outside = [(1.3, 1.1), (-1.45, 0.75), (-1.05, -1.25), (0.65, -1.45), (1.6, -0.25)]
    return _plant([points], inside + outside)


def moons() -> Fields:
    """Two interleaved half circles."""
    rng = np.random.default_rng(_SEED)
    upper, lower = (
        _polar(rng.normal(1.0, 0.06, 246), rng.uniform(0, np.pi, 246)) for _ in range(2)
    )
    gaps = [(-0.45, 0.2), (0.5, 0.25), (1.45, 0.3)]
    outside = [(-0.8, -0.6), (1.4, 1.1), (2.15, -0.65), (-1.15, 1.1), (0.1, 1.5)]
    return _plant([upper, np.array([1.0, 0.5]) - lower], gaps + outside)


def spiral() -> Fields:
    """One arm of two turns, evenly filled along its length."""
    rng = np.random.default_rng(_SEED)
    turns = np.sqrt(rng.uniform(0.25**2, 2.25**2, 592))
    points = _polar(turns, 2 * np.pi * turns) + rng.normal(0, 0.05, (592, 2))
    gap_turns = np.array([0.35, 0.6, 0.8, 1.0, 1.18])
    gaps = _polar(gap_turns + 0.5, 2 * np.pi * gap_turns).tolist()
    return _plant([points], [*gaps, (2.1, 2.0), (-1.9, -1.8), (2.2, -1.7)])


def blobs() -> Fields:
    """Three Gaussian clusters of different sizes and spreads."""
    rng = np.random.default_rng(_SEED)
    clusters = [
        rng.normal((-2.0, -1.2), (0.45, 0.4), (222, 2)),
        rng.normal((2.0, -1.0), (0.25, 0.5), (160, 2)),
        rng.normal((0.0, 2.0), (0.35, 0.2), (110, 2)),
    ]
    gaps = [(0.1, 0.0), (0.4, -1.6), (-1.3, 1.0), (1.4, 1.2)]
    outside = [(-3.0, 2.2), (3.1, 2.3), (-0.3, -3.0), (3.6, -2.4)]
    return _plant(clusters, gaps + outside)


def _polar(radius: Floats, angle: Floats) -> Floats:
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def _plant(parts: Sequence[Floats], outliers: Sequence[Sequence[float]]) -> Fields:
    """Join a shape's parts and its outliers. Each part is a class, and so are the outliers."""
    names = ["inlier"] if len(parts) == 1 else list("ABC"[: len(parts)])
    classes = np.repeat([*names, "planted"], [*map(len, parts), len(outliers)])
    return Fields(
        X=np.vstack([*parts, outliers]),
        feature_names=("x", "y"),
        is_outlier=classes == "planted",
        classes=classes,
        scaling="map",
    )
