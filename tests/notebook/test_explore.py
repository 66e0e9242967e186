"""``explore`` as Python sees it. The tests stand in for the browser, with its messages."""

import base64
import gc
import json
import queue
import subprocess
import sys
import threading
import weakref

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from kicviz import Detector, KicvizError, explore, load_file
from kicviz.notebook.answering import Answering
from kicviz.notebook.widget import Explorer
from kicviz.stopping import checkpoint
from tests.engine.tables import parcels

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")


@pytest.fixture
def ask(monkeypatch):
    sent = queue.Queue()
    monkeypatch.setattr(Explorer, "send", lambda _, message: sent.put(message))

    def ask(view, question, **query):
        query = {name: str(value) for name, value in query.items()}
        view._handle_custom_msg({"id": "1", "question": question, "query": query}, [])
        return json.loads(sent.get(timeout=120)["answer"])

    return ask


@pytest.fixture
def table():
    return parcels().set_index("parcel")


def unpacked(text, kind="<f4"):
    return np.frombuffer(base64.b64decode(text), kind)


def test_without_the_extra_the_library_imports_and_explore_says_what_to_install():
    code = "import sys; sys.modules['anywidget'] = None; import kicviz; kicviz.explore([[1], [2]])"
    failure = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert 'KicvizError: explore needs the extra "notebook"' in failure.splitlines()[-1]


@pytest.mark.parametrize("columns", [["volume", "weight", "price"], ["weight", "price"]])
@pytest.mark.parametrize("panel", ["ic", "kic", "rbf"])
def test_the_detector_is_the_panels_and_can_be_made_again(ask, table, panel, columns):
    table, sliders = table[columns], {"d": 3, "sigma": 0.3, "C": 100, "keep": 0.9, "k": 7}
    view = explore(table, "pca")
    assert ask(view, "show")["data"]["onMap"] == (len(columns) == 2)
    view.set_state({"_settings": sliders | {"panel": panel}})
    leaders = ask(view, "frame", panel=panel, **sliders)["leaders"]
    rows, findings = unpacked(leaders["rows"], "<i4") - 1, view.detector.findings_

    shown = 10 ** unpacked(leaders["levels"])
    np.testing.assert_allclose(findings["score"].iloc[rows], shown, rtol=1e-5)
    assert set(findings.index[findings["outlier"]]) == set(table.index[rows[:7]])

    width = 0.3 * (1 if len(columns) == 2 else np.sqrt(3))
    own = {"ic": {"degree": 3}, "kic": {"degree": 3, "C": 100}, "rbf": {"sigma": width, "C": 100}}
    again = Detector(panel, top=7, keep=None if panel == "ic" else 0.9, **own[panel]).fit(table)
    pd.testing.assert_frame_equal(findings, again.findings_)
    april = parcels(seed=1)[columns]
    loaded = Detector.from_bytes(view.detector.to_bytes())
    pd.testing.assert_frame_equal(loaded.check(april), again.check(april))


def test_the_detector_keeps_its_marks_until_its_settings_change(table):
    view = explore(table, "pca")
    view.detector.mark(17, False)
    view.set_state({"_settings": {"rows": [3], "sigma": 0.3}})  # IC has no σ.
    assert view.detector.marks == {17: False}
    view.set_state({"_settings": {"d": 3}})
    assert view.detector.marks == {}


def test_the_selection_is_the_tables_own_rows_though_some_are_unscored(ask, table):
    places = np.random.default_rng(0).uniform(size=(len(table), 2))
    view = explore(table, places, missing="skip")
    pd.testing.assert_frame_equal(view.selection, table[:0])

    points = ask(view, "points")
    xy, rows = unpacked(points["xy"]).reshape(-1, 2), unpacked(points["rows"], "<i4") - 1
    edge = float(np.interp(0.3, np.sort(places[rows, 0]), np.sort(xy[:, 0])))
    clicked = int(places[:, 0].argmax())
    lasso = [-9, -9, edge, -9, edge, 9, -9, 9]
    view.set_state({"_settings": {"rows": [clicked + 1], "lasso": lasso}})
    wanted = (places[:, 0] < 0.3) & table["volume"].notna() | (table.index == table.index[clicked])
    expected = table[wanted].copy()
    table.loc[:, "price"] = 0.0
    pd.testing.assert_frame_equal(view.selection, expected)
    assert f"index: {table.index[clicked]}" in ask(view, "row", rows=clicked + 1)["facts"]


@pytest.mark.parametrize("kind", ["array", "arrow", "path", "dataset"])
def test_each_kind_of_table_gives_the_same_rows_and_scores(kind, tmp_path):
    frame, path = parcels()[["weight", "price", "volume"]], tmp_path / "parcels.csv"
    frame.to_csv(path, index=False)
    kinds = {"array": frame.to_numpy(), "arrow": pa.table(frame), "path": path}
    view = explore(kinds[kind] if kind in kinds else load_file(path), "pca")
    view.set_state({"_settings": {"rows": [18]}})
    assert view.selection.astype(float).to_numpy().tolist() == [frame.loc[17].tolist()]
    assert view.selection.index.tolist() == [17]
    expected = Detector("ic", degree=2).fit(frame).findings_["score"]
    np.testing.assert_allclose(view.detector.findings_["score"], expected)


def test_what_was_assumed_is_said_while_the_tsne_settles_and_after(ask):
    table = parcels(60, seed=7)
    view = explore(table)
    first, last = ask(view, "show"), ask(view, "finish")
    assert (first["view"], last["view"]) == ("settling", "explorer")
    for notes in " ".join(first["notes"]), " ".join(last["notes"]):
        assert "Filled 2 missing values" in notes
        assert "'parcel' (identifier)" in notes
    assert ask(explore(table), "show")["view"] == "explorer"  # The map outlives its cell.


def test_two_columns_can_be_the_axes(ask, table):
    view = explore(table, ("price", "weight"), panels=["kic:3", "rbf"])
    data = ask(view, "show")["data"]
    assert [panel["name"] for panel in data["panels"]] == ["kic:3", "rbf"]
    xy = unpacked(ask(view, "points")["xy"]).reshape(-1, 2)
    assert np.corrcoef(xy[:, 0], table["price"])[0, 1] == pytest.approx(1)
    assert view.detector.settings["degree"] == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"table": {"a": [1]}}, "not dict"),
        ({"table": "nowhere.csv"}, "Cannot read 'nowhere.csv'"),
        ({"table": pd.DataFrame()}, "empty"),
        ({"map": "umap"}, "not 'umap'"),
        ({"map": ("price", "height")}, "No column is named 'height'"),
        ({"map": ["price", "weight", "volume"]}, "names of two columns"),
        ({"map": np.zeros((5, 2))}, r"\(200, 2\), not \(5, 2\)"),
        ({"map": parcels()[["volume", "price"]]}, "missing or infinite value in row 4"),
        ({"map": parcels()[["weight", "price"]][::-1]}, "index differs"),
        ({"panels": ["kic", "svm"]}, "Unknown panel 'svm'"),
        ({"panels": []}, "1 to 6"),
        ({"sigma": 1}, "Set it with its slider"),
        ({"color": "service"}, "no argument 'color'"),
    ],
)
def test_bad_input_is_named(table, arguments, message):
    with pytest.raises(KicvizError, match=message):
        explore(**{"table": table} | arguments)


def test_a_panel_that_cannot_be_fitted_says_why_and_spares_the_others(ask):
    view = explore(np.random.default_rng(0).normal(size=(30, 200)), "pca")
    assert "Use KIC" in ask(view, "frame", panel="ic")["error"]
    assert "leaders" in ask(view, "frame", panel="kic")


@pytest.mark.parametrize("how", ["given up", "closed"])
def test_work_stops_when_nobody_wants_it(how):
    sent, started, closed = [], queue.Queue(), threading.Event()

    def endless(*_):
        started.put(threading.current_thread())
        while True:
            checkpoint()

    answering = Answering(endless, sent.append, lambda: not closed.is_set())
    answering.receive({"id": "1", "question": "frame", "query": {}})
    thread = started.get(timeout=60)
    answering.receive({})
    closed.set() if how == "closed" else answering.receive({"id": "1"})
    thread.join(60)
    assert not thread.is_alive()
    assert sent == [{}]


def test_closing_frees_the_table_and_its_fits(table):
    view = explore(table, "pca")
    held = weakref.ref(view.detector.run.model), weakref.ref(view._exploration)
    view.close()
    del view
    gc.collect()
    assert [own() for own in held] == [None, None]
