"""How far previews are from the exact pictures: `python -m benchmarks.previews [CASE ...]`.

Both are the frames that a browser is sent. "Top 50" counts the rows that both mark. The distance
between the red lines is taken from each point of either to the other, on a panel of 450 pixels.
"""

import argparse
import base64
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.ndimage import zoom
from scipy.spatial import KDTree

from benchmarks.common import print_machine, print_table
from benchmarks.drag import pooled_digits
from kicviz import load_dataset
from kicviz.data.dataset import Dataset
from kicviz.engine.maps import MapSettings, make_map
from kicviz.engine.scene import Scene
from kicviz.view.frames import frame

TOP, PIXELS = 50, 450


def _digits() -> Dataset:
    table = pooled_digits()
    return Dataset("digits", "Digits", table.to_numpy(float), tuple(table.columns))


# Each lies between knots, so its preview is interpolated.
_ON_MAP = [("rbf", sigma, C) for sigma, C in ((0.14, 700), (0.14, 20), (0.14, 1e4), (0.3, 200))]
_ON_FEATURES = [("rbf", sigma, C) for sigma, C in ((0.18, 700), (0.25, 700), (0.5, 200), (1, 20))]
_SPARSE = [("rbf", 0.04, 200.0), ("rbf", 0.08, 700.0)]
# Each case's data, whether its map is scored, and its panels with their σ and C.
CASES: dict[str, tuple[Callable[[], Dataset], bool, list[tuple[str, float, float]]]] = {
    "mnist": (lambda: load_dataset("mnist"), True, [*_SPARSE, *_ON_MAP]),
    "mnist40k": (lambda: load_dataset("mnist40k"), True, _ON_MAP),
    "spiral": (lambda: load_dataset("spiral"), True, _ON_MAP[::3]),
    "features": (_digits, False, [*_ON_FEATURES, ("kic", 0.5, 200)]),
}


def _unpacked(text: str, dtype: str = "<f4") -> np.ndarray:
    return np.frombuffer(base64.b64decode(text), dtype)


def _line(answer: dict[str, Any]) -> np.ndarray:
    """The pixels that the red line passes through."""
    size, cut = answer["field"]["size"], answer["cut"]
    if cut is None:
        cut = _unpacked(answer["leaders"]["levels"])[TOP - 1]
    levels = _unpacked(answer["field"]["levels"]).reshape(size, size)
    above = zoom(levels, PIXELS / size, order=1, mode="nearest") > cut
    return np.argwhere((above[1:, 1:] != above[:-1, 1:]) | (above[1:, 1:] != above[1:, :-1]))


def compare(case: str) -> Iterator[tuple[object, ...]]:
    load, on_map, settings = CASES[case]
    dataset = load()
    scene = Scene(dataset, make_map(dataset, MapSettings("tsne" if on_map else "pca")), on_map)
    for panel, sigma, C in settings:
        query = {"panel": panel, "sigma": str(sigma), "C": str(C), "k": str(TOP)}
        answers, costs = [], []
        for extra in ({"preview": "rough"}, {}):
            start = time.process_time()
            answers.append(frame(scene, query | extra))
            costs.append(1e3 * (time.process_time() - start))
        tops = [_unpacked(answer["leaders"]["rows"], "<i4")[:TOP] for answer in answers]
        rough, exact = map(_line, answers)
        gaps = np.r_[KDTree(rough).query(exact)[0], KDTree(exact).query(rough)[0]]
        shared = len(np.intersect1d(tops[0], tops[1])) if answers[0]["rough"] else "exact"
        yield case, panel, answers[1]["caption"], shared, *np.percentile(gaps, [50, 95]), *costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    print_machine()
    rows = [row for case in parser.parse_args().cases or CASES for row in compare(case)]
    header = ("case", "panel", "settings", "top 50", "line: median", "95%", "CPU, ms", "exact")
    print_table(header, rows)


if __name__ == "__main__":
    main()
