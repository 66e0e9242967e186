"""The list does not wait for the map, nor for a slow panel."""

import sys

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from benchmarks.browser import running, settle
from tests.browser.driving import pixels_of

# The app, with room for 400 points. Its t-SNE and its KNN wait for files that the test makes.
APP = """
import pathlib, runpy, sys, time
from kicviz.engine import embedding, scene
from kicviz.scoring.baselines.distance import KNN
from kicviz.stopping import checkpoint

def after(name, work):
    def held(*arguments):
        while not pathlib.Path(folder, name).exists():
            checkpoint()
            time.sleep(0.05)
        return work(*arguments)
    return held

folder, scene.MOST_DRAWN, embedding.TSNE_ROWS = sys.argv.pop(1), 400, 300
embedding._tsne, KNN._fit_rows = after("map", embedding._tsne), after("knn", KNN._fit_rows)
runpy.run_module("kicviz", run_name="__main__")
"""


def test_each_part_comes_when_it_is_ready_and_zooming_draws_more(page, tmp_path):
    X = np.random.default_rng(0).normal(size=(1_200, 4))
    pd.DataFrame(X, columns=list("abcd")).to_csv(file := tmp_path / "rows.csv", index=False)
    command = [sys.executable, "-c", APP, str(tmp_path), str(file), "--no-browser", "--port"]
    with running(command) as (url, _):
        page.goto(f"{url}/?data=upload&panels=kic,knn")
        tables, late = page.get_by_test_id("stDataFrame"), page.get_by_text("Still scoring")
        expect(late).to_contain_text("KNN")
        expect(tables).to_have_count(1)
        expect(page.get_by_text("map is settling… 0%")).to_be_visible()
        assert (pixels_of(page.locator(".settling canvas").first).min(axis=2) < 200).mean() > 0.01

        (tmp_path / "map").touch()
        expect(page.locator('[data-panel="kic"]')).to_have_attribute("data-status", "ready")
        expect(page.get_by_text("The t-SNE uses 300 rows")).to_be_visible()
        expect(late).to_be_visible()

        (tmp_path / "knn").touch()
        expect(tables).to_have_count(2)
        expect(late).to_have_count(0)
        settle(page)

        with page.expect_response("**/_kicviz/points") as response:
            page.get_by_role("button", name="Zoom in").click()
        assert len(response.value.json()["groups"]) * 3 / 4 > 450
        settle(page)
