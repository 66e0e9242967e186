import secrets
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
from streamlit.testing.v1 import AppTest

from kicviz.data.dataset import Dataset
from kicviz.engine import memo
from kicviz.engine.maps import MapSettings
from kicviz.ui import mapping, opening
from kicviz.ui.server import ROUTER


def test_a_files_tsne_outlives_a_change_of_role_and_goes_with_the_file(monkeypatch):
    def known(dataset):
        return mapping.projecting(dataset, MapSettings()).known

    upload = SimpleNamespace(owner=(owner := secrets.token_hex()))
    monkeypatch.setattr(mapping, "held_upload", lambda: upload)
    X = np.random.default_rng(0).normal(size=(20, 3))
    first = Dataset("a.csv", "a.csv", X, ("a", "b", "c"), private=True)
    made = mapping.projecting(first, MapSettings()).wait()

    assert known(replace(first, X=X.copy(), classes=np.arange(20))) is made
    assert known(replace(first, X=X**2)) is None
    assert known(replace(first, scaling="robust")) is None
    upload.owner = secrets.token_hex()
    assert known(replace(first)) is None  # Another visitor, with the same file.
    memo.forget(owner)
    assert known(first) is None


def test_a_lasso_and_scores_of_the_map_are_of_the_finished_one(monkeypatch, tmp_path):
    monkeypatch.setenv("KICVIZ_CACHE", str(tmp_path))
    monkeypatch.setattr(opening, "_QUICK_MAP_ROWS", 0)
    monkeypatch.setattr(opening, "_MAP_PATIENCE", 0)
    app = AppTest.from_file(ROUTER, default_timeout=120)
    app.query_params.update(data="wine", seed="77", panels="kic", lasso="0,0,9,0,9,9,0,9")
    scene = app.run().session_state["scene"]
    assert (scene.map.description, scene.draft, scene.on_map) == ("t-SNE", None, True)
    inside = (scene.map.points > 0).all(axis=1).sum()
    assert any(f"{inside} rows are selected" in caption.value for caption in app.caption)
