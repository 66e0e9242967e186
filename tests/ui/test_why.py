import json

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from kicviz.ui import why
from kicviz.ui.text import literal
from tests.engine.fits import fits_of, normal

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")

MARKUP = "<b>*x*</b> %{y}"


def page():
    import streamlit as st

    from kicviz.ui.why import show_why

    show_why(st.session_state["fits"], 5, st.session_state["index"])


def shown(fits, index=7, **query):
    app = AppTest.from_function(page, default_timeout=120)
    app.session_state["fits"], app.session_state["index"] = fits, index
    app.query_params.update(query)
    app.run()
    assert not app.exception
    return app


def prose(app):
    return " ".join(element.value for element in (*app.markdown, *app.caption))


def figures(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def planted(p=4):
    X = 10 + normal(120, p)
    X[7, p // 2] = 25
    return X


def test_it_names_the_row_its_ranks_and_the_feature_to_blame():
    fits = fits_of(planted(), ["kic", "auto"], row_names=np.array([f"r{i}" for i in range(120)]))
    app = shown(fits)
    assert "**Row 8** · r7" in prose(app)
    assert "**f2** adds most to its score" in prose(app)
    assert app.segmented_control[0].options == ["KIC: :red[rank 1]", "Auto: :red[rank 1]"]
    bars, through = figures(app)
    assert bars["layout"]["annotations"][0]["text"].startswith("<b>f2</b> = 25 (usually 8.")
    assert through["layout"]["xaxis"]["title"]["text"] == "f2"
    assert through["data"][1]["contours"]["start"] == np.log10(fits[0].outcome.ranking.cut(5))
    assert through["data"][-1]["x"] == [25]
    assert 8 not in app.dataframe[0].value["Row"].tolist()


def test_the_method_lives_in_the_url_and_a_bad_one_falls_back():
    fits = fits_of(planted(), ["kic", "knn"])
    app = shown(fits, why="nonsense")
    assert "best explain it" in prose(app)
    app.segmented_control[0].set_value("knn").run()
    assert "nearest to it" in prose(app)
    assert "nearest to it" in prose(shown(fits, **dict(app.query_params)))


def test_names_stay_text():
    names = np.full(120, MARKUP)
    fields = {"feature_names": ("a", "b", MARKUP, "Row"), "row_names": names, "classes": names}
    app = shown(fits_of(planted(), ["kic"], **fields))
    assert prose(app).count(literal(MARKUP)) == 3
    for figure in figures(app):
        text = json.dumps(figure)
        assert "&lt;b&gt;*x*&lt;/b&gt; %&#123;y}" in text
        assert "<b>*x*" not in text


def test_an_image_is_shown_beside_its_pixels_shares():
    app = shown(fits_of(planted(12), ["kic"], image_shape=(3, 4)))
    assert [trace["type"] for trace in figures(app)[0]["data"]] == ["heatmap", "heatmap"]
    assert sum(html.proto.body.count("<img") for html in app.get("html")) == 6


def test_on_a_map_it_points_to_all_features_and_shows_real_values():
    app = shown(fits_of(planted(), ["rbf"], points=normal(120, 2, seed=1)))
    assert "Score on **all features** to blame real columns" in prose(app)
    assert "**f2** = 25 (usually" in prose(app)


def test_one_feature_gets_a_curve():
    curve = figures(shown(fits_of(planted(1), ["kic"])))[1]
    assert curve["layout"]["yaxis"]["type"] == "log"
    assert curve["data"][-1]["x"] == [25]


def test_too_few_rows_get_a_reason():
    assert "at least 3 rows" in prose(shown(fits_of(normal(2, 2), ["kic"]), index=0))


def test_explanations_are_reused_and_few_are_kept(monkeypatch):
    asked, explain = [], why.explain
    monkeypatch.setattr(why, "_KEPT", 2)
    monkeypatch.setattr(why, "explain", lambda *args: asked.append(args[1]) or explain(*args))
    app = shown(fits_of(planted(), ["kic"]))
    for index in (7, 1, 7, 2, 1):
        app.session_state["index"] = index
        app.run()
    assert asked == [7, 1, 2, 1]
