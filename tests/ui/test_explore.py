import re

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from benchmarks.common import textbook
from kicviz import load_dataset, scale
from kicviz.scoring.methods import METHODS
from kicviz.ui.server import ROUTER
from kicviz.ui.text import literal
from kicviz.view import frames, settings


def explore(**query):
    app = AppTest.from_file(ROUTER, default_timeout=120)
    app.query_params.update(query)
    app.run()
    assert not app.exception
    assert not app.error
    return app


def link(app):
    return {name: "".join(value) for name, value in app.query_params.items()}


def prose(app):
    return " ".join(element.value for element in (*app.markdown, *app.caption)).replace("\\", "")


def test_the_tables_hold_each_methods_top_k_and_their_agreement():
    app = explore(data="moons", k="10", panels="kic,rbf", d="3", sigma="0.3")
    X = scale(load_dataset("moons").X, "map")
    tops = [np.argsort(-textbook(X, **how)[0])[:10] + 1 for how in ({"degree": 3}, {"sigma": 0.3})]
    for table, top in zip(app.dataframe, tops, strict=True):
        assert table.value["Row"].tolist() == top.tolist()
    assert f"**{len(np.intersect1d(*tops))} of 10** rows" in prose(app)


@pytest.mark.parametrize("name", METHODS)
def test_every_method_has_contours_on_the_map_and_on_all_features(name):
    query = {"data": "wine", "map": "pca", "panels": name, "panel": name, "preview": ""}
    on_map = frames.frame(explore(**query).session_state["scene"], query)
    on_features = frames.frame(explore(**query, on="features").session_state["scene"], query)
    assert len(set(on_map["field"]["levels"])) > 30
    assert len(set(on_features["field"]["levels"])) > 30
    assert "of the top 17" in on_features["truth"]
    assert on_features["leaders"]["levels"] != on_map["leaders"]["levels"]


@pytest.mark.parametrize("tab", ["why", "scores", "download"])
def test_each_tab_opens_from_a_link(tab):
    app = explore(data="blobs", tab=tab, rows="3,499")
    shown = {"why": "2 rows are selected", "scores": "always marked", "download": "same scores"}
    assert [name for name, text in shown.items() if text in prose(app)] == [tab]


def test_ties_at_the_cut_are_disclosed():
    app = explore(data="wine", map="pca", on="features", panels="rbf", sigma="0.02")
    assert "rows tie at the highest possible score" in prose(app)


def test_switching_data_or_target_resets_what_would_mean_something_else():
    app = explore(data="wine", map="pca", d="7", sigma="0.1", C="5", panels="kic", rows="4")
    app.segmented_control(key="url_on").set_value("features").run()
    assert {"d", "sigma"}.isdisjoint(link(app))
    assert (link(app)["C"], link(app)["rows"]) == ("5", "4")
    app.selectbox(key="url_data").set_value("ring").run()
    assert link(app) == {"data": "ring", "panels": "kic"}


def test_the_tables_use_the_files_names_and_mark_what_was_filled_in():
    table = explore(data="cars", on="features", map="pca", panels="kic", k="406").dataframe[0].value
    assert list(table)[:5] == ["Row", "Name", "Rank", "Score", "Origin"]
    power = table.set_index("Row")["Horsepower"]
    assert (power[1], power[39]) == ("130", "blank, filled with 95")


def test_other_axes_keep_the_target_the_settings_and_the_lassoed_rows():
    query = {"data": "wine", "map": "pca", "panels": "knn", "tab": "scores", "k": "9"}
    app = explore(**query, lasso="0,0,3,0,3,3,0,3", view="0,0,1")
    points = app.session_state["scene"].map.points
    app.segmented_control(key="url_map").set_value("columns").run()
    rows = ",".join(map(str, np.flatnonzero((points > 0).all(axis=1)) + 1))
    assert link(app) == query | {"x": "alcohol", "y": "malic_acid", "on": "map", "rows": rows}
    assert "malic_acid against alcohol" in prose(app)


def test_unknown_columns_in_a_link_fall_back():
    query = {"data": "wine", "map": "pca", "x": "alcohol", "y": "no", "colour": "no"}
    scene = explore(**query, panels="knn").session_state["scene"]
    assert (scene.map.description, settings.read_colour(scene, query)) == ("PCA", "class")


def test_suggest_sets_the_sliders_and_shows_the_suggested_method():
    app = explore(data="spiral", panels="knn")
    next(button for button in app.button if button.label == "Suggest settings").click().run()
    choice = METHODS["auto"].make(2).fit(app.session_state["scene"].X).suggestion_
    assert link(app)["panels"] == f"knn,{choice['method']}"
    values = settings.read_sliders(app.session_state["scene"], link(app))
    for setting in choice.keys() - {"method"}:
        assert values[setting] == pytest.approx(choice[setting], rel=0.25)


def test_a_missing_download_says_what_to_do_and_the_menu_still_works(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("KICVIZ_DATA", str(tmp_path / "file" / "no folder can be made here"))
    app = AppTest.from_file(ROUTER, default_timeout=60)
    app.query_params["data"] = "isolet"
    app.run()
    assert "Isolet" in app.error[0].value
    assert not app.selectbox(key="url_data").set_value("ring").run().error


def test_tune_without_labels_shows_stability_and_greys_what_has_no_signal():
    app = explore(data="wine", map="pca", on="features")
    app.switch_page(ROUTER.parents[2] / "pages" / "tune.py").run()
    assert not app.error
    assert "Resampling" in prose(app)
    assert re.search("Grey at σ = 0.04√p.*no signal", prose(app))


def test_panel_names_in_a_link():
    panels = settings.read_panels({"panels": "ic:2,knn:2,ic:0,x,ic,ic,kic,rbf,lof,inf,ksp"})
    assert [panel.name for panel in panels] == ["ic:2", "ic", "kic", "rbf", "lof", "inf"]


def test_literal_leaves_no_markdown_standing():
    escaped = literal("**a** [b](c) $d$ <e> `f`")
    assert not re.search(r"(?<!\\)[*\[\]$<>`]", escaped)
    assert escaped.replace("\\", "") == "**a** [b](c) $d$ <e> `f`"
