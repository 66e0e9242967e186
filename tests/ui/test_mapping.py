import secrets
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from kicviz.data.dataset import Dataset
from kicviz.engine import memo
from kicviz.engine.maps import MapSettings
from kicviz.ui import mapping


def test_a_files_tsne_outlives_a_change_of_role_and_goes_with_the_file(monkeypatch):
    def known(dataset):
        return mapping.Projecting(dataset, MapSettings()).known

    upload = SimpleNamespace(owner=(owner := secrets.token_hex()))
    monkeypatch.setattr(mapping, "held_upload", lambda: upload)
    X = np.random.default_rng(0).normal(size=(20, 3))
    first = Dataset("a.csv", "a.csv", X, ("a", "b", "c"), private=True)
    made = mapping.Projecting(first, MapSettings()).wait()

    assert known(replace(first, X=X.copy(), classes=np.arange(20))) is made
    assert known(replace(first, X=X**2)) is None
    assert known(replace(first, scaling="robust")) is None
    upload.owner = secrets.token_hex()
    assert known(replace(first)) is None  # Another visitor, with the same file.
    memo.forget(owner)
    assert known(first) is None
