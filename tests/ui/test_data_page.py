import json

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from kicviz.paths import APP_ROOT

SEMICOLONS = b"name;a;b;c\nAnn;1,5;2;7\nBob;2,5;?;1\nCy;3,25;4;2\nDi;1;8;5\n"


def visit(**query):
    app = AppTest.from_file(APP_ROOT / "kicviz" / "ui" / "router.py", default_timeout=60)
    app.switch_page(str(APP_ROOT / "pages" / "data.py"))
    app.query_params.update(query)
    return app.run()


def upload(content, name="x.csv", **query):
    return visit(**query).file_uploader[0].upload(name, content).run()


def control(elements, label):
    return next(element for element in elements if element.label == label)


def asks_for_a_file(app):
    return any(button.label == "Try an example" for button in app.button)


def dataset(app):
    assert not app.error
    return app.session_state["upload"].dataset


def test_the_example_is_ready_to_score():
    app = control(visit().button, "Try an example").click().run()
    assert "400 rows will be scored on 5 features" in app.info[0].value
    assert control(app.selectbox, "depot").value == "colour"
    assert app.dataframe[0].value["price"].iloc[0].startswith("£")
    assert asks_for_a_file(control(app.button, "Choose another file").click().run())


def test_a_category_is_also_checked_until_it_is_ignored():
    app = control(visit().button, "Try an example").click().run()
    assert "5 features and 2 other columns" in app.info[0].value
    assert control(app.selectbox, "sent").value == "context"
    for role, others in (("ignored", "1 other column."), ("context", "2 other columns")):
        control(app.selectbox, "sent").set_value(role).run()
        assert control(app.selectbox, "sent").value == role
        assert others in app.info[0].value


def test_choices_change_the_data_and_a_link_restores_them():
    app = upload(SEMICOLONS)
    assert dataset(app).X[1].tolist() == [2.5, 4, 1]
    control(app.selectbox, "c").set_value("ignored").run()
    control(app.button_group, "Missing values").set_value("skip").run()
    control(app.button_group, "Scaling").set_value("robust").run()
    control(app.number_input, "Footer rows").set_value(1).run()
    link = app.session_state["upload"].link_parameters()
    assert json.loads(link["f_ignore"]) == ["c"]
    for data in dataset(app), dataset(upload(SEMICOLONS, **link)):
        assert (data.X.tolist(), data.scaling) == ([[1.5, 2], [3.25, 4]], "robust")


CODED = b"a,b\n1.5,2\n-999,3\n2.5,7\n3.5,4\n"


def test_a_likely_code_is_declared_with_one_click_and_taken_back():
    app = control(upload(CODED).button, "Treat -999 as missing").click().run()
    assert dataset(app).X[1, 0] == 2.5
    assert not [button for button in app.button if button.label.startswith("Treat")]
    assert "-999" in str(app.query_params["f_na_values"])
    control(app.multiselect, "Also missing").unselect("-999").run()
    assert dataset(app).X[1, 0] == -999


@pytest.mark.parametrize("value", ["-999", "-200,-999", '["-999"]', "[-999]"])
def test_a_link_declares_missing_values(value):
    assert dataset(upload(CODED, f_na_values=value)).X[1, 0] == 2.5


def test_the_data_set_is_one_object_until_something_changes():
    app = upload(SEMICOLONS)
    first = dataset(app)
    assert dataset(app.run()) is first
    control(app.multiselect, "Map").select("a").run()
    assert dataset(app).map is None
    control(app.multiselect, "Map").select("c").run()
    assert dataset(app).map[0].tolist() == [1.5, 7]


def test_bad_values_in_a_link_fall_back():
    link = {"f_scaling": "huge", "f_ignore": '["zz"]', "f_map": "{", "f_title_rows": "99"}
    data = dataset(upload(SEMICOLONS, **link, f_missing="skip"))
    assert (data.X.shape, data.scaling) == ((3, 3), "standard")
    assert "does not fit this file" in data.notes[0]


def test_a_file_that_cannot_be_read_can_be_mended():
    app = upload(SEMICOLONS[:-5])
    assert "truncated" in app.error[0].value
    assert control(app.button, "Find outliers").disabled
    assert len(dataset(control(app.number_input, "Footer rows").set_value(1).run()).X) == 3


def test_a_label_with_many_values_asks_which_marks_outliers():
    app = control(upload(SEMICOLONS).selectbox, "name").set_value("label").run()
    assert "has 4 values" in app.error[0].value
    app.selectbox(key="url_outlier_value").set_value("Cy").run()
    assert dataset(app).is_outlier.tolist() == [False, False, True, False]


def test_many_columns_are_searched_and_changed_together():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(5, 300))).add_prefix("g")
    app = upload(frame.to_csv(index=False).encode())
    assert len(app.selectbox) < 30
    control(app.text_input, "Find columns").set_value("G2").run()
    control(app.button, "Ignore all 111").click().run()
    assert dataset(app).X.shape == (5, 189)
    assert app.session_state["upload"].choices.ignore == ("g2", "g20..g29", "g200..g299")


def test_another_visitor_does_not_get_the_upload():
    assert dataset(upload(SEMICOLONS))
    assert asks_for_a_file(visit())


@pytest.mark.parametrize(("key", "opens"), [("secret", True), ("guess é", False), ("", False)])
def test_the_commands_file_needs_its_key(tmp_path, monkeypatch, key, opens):
    (tmp_path / "x.csv").write_bytes(SEMICOLONS)
    monkeypatch.setenv("KICVIZ_FILE", str(tmp_path / "x.csv"))
    monkeypatch.setenv("KICVIZ_FILE_KEY", "secret")
    app = visit(key=key)
    assert (bool(app.dataframe), asks_for_a_file(app)) == (opens, not opens)


def test_if_the_commands_file_has_gone_another_is_asked_for(tmp_path, monkeypatch):
    monkeypatch.setenv("KICVIZ_FILE", str(tmp_path / "gone.csv"))
    app = visit()
    assert "Cannot read" in app.error[0].value
    assert dataset(app.file_uploader[0].upload("x.csv", SEMICOLONS).run())
