"""Marks: in a detector, in exports and on disk; and the findings' groups."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from kicviz import Detector, KicvizError, load_file
from kicviz.engine.export import reviewed_file
from kicviz.engine.groups import find_groups
from kicviz.engine.verdicts import Marks, read_verdicts
from tests.engine.tables import parcels

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")

STORED_V1 = {"version": 1, "lines": {"outlier": [19], "fine": [2, 3], "none": [7]}}


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.setenv("KICVIZ_MARKS", str(tmp_path / "marks"))
    parcels().to_csv(tmp_path / "a.csv", index=False)
    return load_file(tmp_path / "a.csv")


def test_a_mark_decides_its_flag_and_place_and_can_be_taken_back():
    detector = Detector("kic", missing="skip").fit(parcels())
    before, ordinary = detector.findings_, int(detector.findings_["rank"].idxmax())
    after = detector.mark(17, outlier=False).mark(ordinary, outlier=True).mark(3, False).findings_
    assert after.loc[17, ["rank", "outlier", "verdict"]].tolist() == [198, False, "fine"]
    assert after.loc[ordinary, ["rank", "outlier", "verdict"]].tolist() == [1, True, "outlier"]
    assert sorted(after["rank"].dropna()) == list(range(1, 199))
    for row in (17, ordinary, 3):
        detector.mark(row, None)
    pd.testing.assert_frame_equal(detector.findings_, before)
    for row, outlier in ((200, True), (-1, True), (1.0, True), (1, "yes")):
        with pytest.raises(KicvizError):
            detector.mark(row, outlier)


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_an_export_is_read_back_with_its_verdicts_and_scores_alike(data, tmp_path, ending):
    marks, run = {17: True, 40: False}, Detector().fit(data).run
    (path := tmp_path / f"b{ending}").write_bytes(reviewed_file(data, run, marks, ending))
    again = load_file(path)
    assert read_verdicts(again) == marks
    detector = Detector().fit(path)
    np.testing.assert_allclose(detector.findings_["score"], run.ranking.scores, atol=1e-9)
    assert detector.findings_["verdict"].dropna().to_dict() == {17: "outlier", 40: "fine"}
    twice = pd.read_csv(io.BytesIO(reviewed_file(again, detector.run, {17: False}, ".csv")))
    assert list(twice) == list(again.table)
    assert twice["verdict"].dropna().to_dict() == {17: "fine"}
    if ending == ".xlsx":
        row = openpyxl.load_workbook(path).active[19]
        assert [cell.coordinate for cell in row if cell.fill.fill_type] == ["E19"]
        assert row[-2].value.startswith("weight is ")


def test_a_tables_own_verdict_column_is_not_taken_for_marks(tmp_path):
    parcels().assign(verdict=["fine", "outlier"] * 100).to_csv(tmp_path / "own.csv", index=False)
    assert read_verdicts(load_file(tmp_path / "own.csv")) == {}


def test_marks_outlast_their_object_and_are_their_owners_alone(data, tmp_path):
    Marks(data, "digest", ["me", "owner"]).update({17: True, 4: False, 5: False})
    Marks(data, "digest", ["me"]).update({5: None})
    assert Marks(data, "digest", ["owner", "me"]).get() == {17: True, 4: False}
    assert Marks(data, "digest", ["you"]).get() == Marks(data, "other", ["me"]).get() == {}
    later = load_file(tmp_path / "a.csv", title_rows=3, header_rows=0)
    assert Marks(later, "digest", ["me"]).get() == {15: True, 2: False}


def test_the_first_format_is_read(data, tmp_path):
    Marks(data, "digest", ["me"]).update({0: True})
    (path,) = (tmp_path / "marks").iterdir()
    assert path.name == "b710aeb5998ce7b7f55c3b9832127be977eb92bd810a0db690b0b50c3d73326a.json"
    path.write_text(json.dumps(STORED_V1))
    assert Marks(data, "digest", ["me"]).get() == {17: True, 0: False, 1: False}


@pytest.mark.parametrize("stored", ["{", '{"version": 2}', None])
def test_marks_that_cannot_be_saved_are_kept_and_said_to_be(data, tmp_path, stored):
    path = tmp_path / "marks"
    if stored:
        Marks(data, "digest", ["me"]).update({0: True})
        (path,) = path.iterdir()
    path.write_text(stored or "a file in the folder's place")
    marks = Marks(data, "digest", ["me"])
    marks.update({9: False})
    assert "so export them" in marks.problem
    assert Marks(data, "digest", ["me"]).get() == {9: False}
    assert path.read_text() == (stored or "a file in the folder's place")


def test_groups_name_their_common_cause():
    table = parcels(1500)
    table.loc[100:111, "price"] = 0
    table.loc[200:204, "weight"] *= -1
    run = Detector().fit(table).run
    groups = {own.title: sorted(own.indices) for own in find_groups(run)}
    assert groups["12 rows where price is 0"] == list(range(100, 112))
    assert groups["5 rows where weight seems to have the wrong sign"] == list(range(200, 205))


@pytest.mark.parametrize("method", ["cells", "rbf"])
def test_a_saved_detectors_run_is_its_check(data, method):
    detector = Detector.from_bytes(Detector(method).fit(parcels(seed=2)).to_bytes())
    pd.testing.assert_frame_equal(detector.run_on(data).findings(), detector.check(parcels()))
