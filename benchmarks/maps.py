"""The map of every row: ``python -m benchmarks.maps tsne FILE`` or ``… million``."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Page, sync_playwright
from scipy.spatial import KDTree

from benchmarks.browser import launch_chromium, running
from benchmarks.common import print_machine, print_table, timed
from kicviz.arrays import Floats
from kicviz.data.dataset import Dataset
from kicviz.engine.maps import MapSettings, make_map

_NEIGHBOURS = 10


def kept(X: Floats, points: Floats) -> float:
    """The share of each row's ten nearest neighbours that are among its ten nearest on the map."""
    true, shown = (KDTree(Z).query(Z, _NEIGHBOURS + 1, workers=-1)[1][:, 1:] for Z in (X, points))
    return float((true[:, :, None] == shown[:, None]).any(axis=2).mean())


def tsne(file: Path, rows: int | None) -> None:
    """A CSV's number columns, mapped by the app and by openTSNE's defaults on all cores."""
    from openTSNE import TSNE

    table = pd.read_csv(file, nrows=rows).select_dtypes("number").dropna()
    dataset = Dataset("", "", table.to_numpy(float), tuple(table), private=True)
    X = dataset.scaled
    fast, ours = timed(lambda: make_map(dataset, MapSettings()).points)
    slow, theirs = timed(lambda: np.array(TSNE(n_jobs=-1, random_state=0).fit(X)))
    share, reference = kept(X, ours), kept(X, theirs)
    print_table(
        [f"{len(X):,} × {X.shape[1]}", "ours", "openTSNE's defaults", "ratio"],
        [["seconds", fast, slow, slow / fast], ["kept", share, reference, share / reference]],
    )


def million(rows: int) -> None:
    """``kicviz FILE`` on eight clumps in ten columns, with Explore's three usual panels."""
    random = np.random.default_rng(0)
    X = random.normal(size=(rows, 10)) + 3 * random.normal(size=(8, 10))[np.arange(rows) % 8]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        file = Path(folder, "clumps.parquet")
        pd.DataFrame(X, columns=list("abcdefghij")).to_parquet(file)
        command = [sys.executable, "-m", "kicviz", str(file), "--no-browser", "--port"]
        with running(command) as (url, process):
            page = launch_chromium(playwright).new_page(viewport={"width": 1440, "height": 900})
            page.set_default_timeout(600_000)
            steps = _visit(page, f"{url}/?data=upload")
            peak = Path(f"/proc/{process}/status").read_text().split("VmHWM:")[1].split()[0]
    print_table([f"{rows:,} × 10", "seconds"], steps.items())
    print(f"The server's peak: {int(peak) * 1024 / 1e9:.2f} GB")


def _visit(page: Page, url: str) -> dict[str, float]:
    start, steps = time.perf_counter(), {}
    page.goto(url)
    plot = page.locator('.panel[data-panel="kic"][data-status="ready"] .plot')
    for name, shown in (
        ("to the first points", page.get_by_text("map is settling").or_(plot)),
        ("to the first list", page.get_by_test_id("stDataFrame")),
        ("to the finished map", plot),
    ):
        shown.first.wait_for()
        steps[name] = time.perf_counter() - start
    box = plot.bounding_box()
    assert box is not None
    x, y, side = box["x"], box["y"], box["width"]

    def drag(*places: tuple[float, float]) -> None:
        for step, (right, down) in enumerate(places):
            page.mouse.move(x + right * side, y + down * side, steps=3)
            if not step:
                page.mouse.down()
        page.mouse.up()

    def hover() -> None:
        page.mouse.move(x + 0.2 * side, y + 0.3 * side)
        while not page.locator(".on-row").count():
            page.mouse.move(*(np.array([x, y]) + side * np.random.default_rng().random(2)))
        page.get_by_role("tooltip").get_by_text("Row").wait_for()

    def zoom() -> None:
        with page.expect_response("**/_kicviz/points"):
            page.get_by_role("button", name="Zoom in").click()
        plot.wait_for()

    def pan() -> None:
        with page.expect_response("**/_kicviz/points"):
            drag((0.5, 0.5), (0.6, 0.6))
        plot.wait_for()

    def lasso() -> None:
        page.get_by_role("button", name="Lasso").click()
        drag((0.1, 0.1), (0.9, 0.1), (0.9, 0.9), (0.1, 0.9))
        print(page.get_by_text("rows are selected").inner_text())

    return steps | {gesture.__name__: timed(gesture)[0] for gesture in (hover, zoom, pan, lasso)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["tsne", "million"])
    parser.add_argument("file", nargs="?", type=Path, help="for tsne, a CSV file")
    parser.add_argument("--rows", type=int, help="fewer, for a quick run")
    arguments = parser.parse_args()
    if arguments.part == "tsne" and arguments.file is None:
        parser.error("tsne needs a file")
    print_machine()
    if arguments.part == "tsne":
        tsne(arguments.file, arguments.rows)
    else:
        million(arguments.rows or 1_000_000)


if __name__ == "__main__":
    main()
