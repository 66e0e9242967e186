"""Saved detectors. To add the fixtures of a new format: python -m tests.engine.test_archive"""

import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kicviz import Detector, KicvizError
from kicviz.engine.archive import VERSION
from kicviz.scoring.methods import METHODS
from tests.engine.tables import parcels

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")

TABLE, NEW = parcels(), parcels(60, seed=1)
FIXTURES = Path(__file__).with_name("saved")
PLANE = {"features": "weight,price"}


@pytest.fixture(scope="module")
def saved():
    return Detector("rbf").fit(TABLE).to_bytes()


def changed(data, edit=lambda contents: None, **members):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        contents = json.loads(old.read("contents.json"))
        edit(contents)
        members["contents"] = json.dumps(contents)
        for name in old.namelist():
            new.writestr(name, members.get(name.split(".")[0], old.read(name)))
    return file.getvalue()


@pytest.mark.parametrize("method", METHODS)
def test_every_method_comes_back_whole_without_pickle(method, tmp_path, monkeypatch):
    detector = Detector(method, include="service").fit(TABLE)
    detector.save(tmp_path / "a.kicviz")
    for name in ("load", "loads", "Unpickler"):
        monkeypatch.delattr(pickle, name)
    loaded = Detector.load(tmp_path / "a.kicviz")
    loaded.save(tmp_path / "b.kicviz")
    monkeypatch.setattr("sklearn.ensemble.IsolationForest.fit", None)
    for again in (loaded, Detector.load(tmp_path / "b.kicviz")):
        pd.testing.assert_frame_equal(again.check(NEW), detector.check(NEW), rtol=1e-10)
    assert loaded.method == method


@pytest.mark.parametrize("sigma", [0.02, 0.5])
def test_the_plane_solver_comes_back(sigma):
    detector = Detector("rbf", sigma=sigma, **PLANE).fit(parcels(1500))
    assert detector.run.model.solver_ == "plane"
    loaded = Detector.from_bytes(detector.to_bytes())
    np.testing.assert_allclose(loaded.check(NEW)["score"], detector.check(NEW)["score"])


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("v*/*.kicviz")), ids=lambda p: p.name)
def test_a_stored_file_gives_the_findings_that_it_gave(path):
    then = pd.read_csv(path.parent / "findings.csv").query("name == @path.stem")
    now = Detector.load(path).check(path.parent / "new.csv")
    np.testing.assert_allclose(now["score"], then["score"], rtol=1e-5, atol=1e-9)
    np.testing.assert_array_equal(now["outlier"], then["outlier"])
    np.testing.assert_array_equal(now["column"].fillna(""), then["column"].fillna(""))


def test_every_method_has_a_fixture_of_this_format():
    assert {path.stem for path in (FIXTURES / f"v{VERSION}").glob("*.kicviz")} >= set(METHODS)


def test_the_file_says_what_it_holds_and_leaves_out_the_unused_columns(saved):
    about = json.loads(zipfile.ZipFile(io.BytesIO(saved)).read("contents.json"))
    assert about["columns"] == ["volume", "weight", "price"]
    assert "the values of all 200 fitted rows in the 3 columns" in about["holds"]
    assert b"P-0000017" not in saved


def test_damage_anywhere_is_refused_or_harmless(saved):
    expected = Detector.from_bytes(saved).check(NEW[:3])["score"]
    refused = 0
    for place in np.linspace(0, len(saved) - 1, 60, dtype=int):
        with pytest.raises(KicvizError, match=r"damaged|not a detector"):
            Detector.from_bytes(saved[:place])
        try:
            loaded = Detector.from_bytes(
                saved[:place] + bytes([saved[place] ^ 4]) + saved[place + 1 :]
            )
        except KicvizError:
            refused += 1
        else:
            np.testing.assert_array_equal(loaded.check(NEW[:3])["score"], expected)
    assert refused > 50


def test_a_newer_file_asks_for_an_upgrade(saved):
    with pytest.raises(KicvizError, match="newer kicviz, in format 99"):
        Detector.from_bytes(changed(saved, lambda contents: contents.update(version=99)))


@pytest.mark.parametrize(
    "name", ["subprocess.Popen", "kicviz.scoring.memory.Path", "kicviz.scoring.memory.blocks"]
)
def test_only_a_detectors_own_classes_are_made(saved, name):
    with pytest.raises(KicvizError, match="is not part of a detector"):
        Detector.from_bytes(changed(saved, lambda own: own.update(state=["object", name, {}])))


def test_an_array_of_objects_is_not_unpickled(saved, tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    file = io.BytesIO()
    np.save(file, np.array([Trap()]))
    for data in (changed(saved, **{"0": file.getvalue()}), pickle.dumps(Trap())):
        with pytest.raises(KicvizError):
            Detector.from_bytes(data)
    assert not (tmp_path / "ran").exists()


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.kicviz").write_text("old")
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(KicvizError, match="No space left"):
        Detector("kic").fit(TABLE).save(tmp_path / "a.kicviz")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


if __name__ == "__main__":
    folder = FIXTURES / f"v{VERSION}"
    folder.mkdir(parents=True)
    parcels(20, seed=1).to_csv(folder / "new.csv", index=False)
    detectors = {name: Detector(name).fit(parcels(40)) for name in METHODS}
    detectors["plane"] = Detector("rbf", sigma=3.0, **PLANE).fit(parcels(900))
    found = {}
    for name, detector in detectors.items():
        with (
            zipfile.ZipFile(io.BytesIO(detector.to_bytes())) as whole,
            zipfile.ZipFile(folder / f"{name}.kicviz", "w", zipfile.ZIP_DEFLATED) as small,
        ):
            for member in whole.namelist():
                small.writestr(member, whole.read(member))
        found[name] = detector.check(folder / "new.csv")[["score", "outlier", "column"]]
    pd.concat(found, names=["name", "row"]).to_csv(folder / "findings.csv")
