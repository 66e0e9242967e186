"""How true Explore's pictures of all features are: python -m benchmarks.landscapes FOLDER

The folder holds .npz files with an ``X``. In name order, the odd-numbered ones shaped the design
and the even-numbered ones are held out. The t-SNE maps are kept in the disk cache.
"""

import argparse
import contextlib
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from kicviz.arrays import Floats, Ints
from kicviz.data.dataset import Dataset
from kicviz.engine.landscape import Smoothed, levels_by_rank
from kicviz.engine.maps import MapSettings, make_map
from kicviz.engine.pairs import best_pairs, pair
from kicviz.engine.panels import Fit
from kicviz.engine.scene import Scene
from kicviz.errors import KicvizError, KicvizWarning
from kicviz.view import settings

K = 50
PANELS = {"panels": "auto,ic,kic,rbf"}


def measure(scene: Scene, scores: Floats, top: Ints) -> dict[str, float]:
    """Shares of the top and of the other rows that lie outside the line, in per cent."""
    marked = np.isin(np.arange(len(scores)), top)
    outside = Smoothed(scene.map.points, levels_by_rank(scores), marked, scene.home).outside
    names = best_pairs(scene.key, scene.dataset, top)
    views = np.array([pair(scene.key, scene.dataset, own, top).landscape.outside for own in names])
    shares = {
        "map: top": outside[marked].mean(),
        "map: others": outside[~marked].mean(),
        "best views: top": views[:, marked].any(axis=0).mean(),
        "best views: others": views[:, ~marked].any(axis=0).mean(),
    }
    return {name: 100 * float(share) for name, share in shares.items()}


def measure_file(path: Path) -> dict[str, dict[str, float]]:
    """For each panel at its default settings, and for a top of random rows."""
    X = np.load(path)["X"].astype(float)
    dataset = Dataset(path.stem, path.stem, X, tuple(f"column {j}" for j in range(X.shape[1])))
    scene = Scene(dataset, make_map(dataset, MapSettings()), on_map=False)
    found = {}
    for panel in settings.read_panels(PANELS):
        with contextlib.suppress(KicvizError):  # IC refuses wide data.
            ranking = Fit(scene, panel, settings.read_sliders(scene, {})).outcome.ranking
            found[panel.label] = measure(scene, ranking.scores, ranking.order[:K])
    scores = np.random.default_rng(0).random(len(X))
    return found | {"random": measure(scene, scores, np.argsort(-scores)[:K])}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    warnings.simplefilter("ignore", KicvizWarning)
    rows = []
    for number, path in enumerate(sorted(parser.parse_args().folder.glob("*.npz"))):
        half = "held out" if number % 2 else "development"
        for label, shares in measure_file(path).items():
            rows.append({"half": half, "top by": label, **shares})
            print(path.stem, label, *(f"{share:.0f}" for share in shares.values()), flush=True)
    table = pd.DataFrame(rows)
    table = pd.concat([table, table.assign(half="all")])
    print(table.groupby(["half", "top by"]).mean().round(1).to_string())


if __name__ == "__main__":
    main()
