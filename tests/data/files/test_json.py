"""JSON as pandas, web services and loggers write it."""

import json

import numpy as np
import pandas as pd
import pytest

from kicviz import KicvizError
from tests.data.files.packing import case

X = np.random.default_rng(0).normal(size=(12, 3)).round(3)
FRAME = pd.DataFrame(X, columns=["a", "b", "c"])
ROWS, RECORDS, NAMES = X.tolist(), FRAME.to_dict("records"), list(FRAME)
LINES = list(map(json.dumps, RECORDS))
DESCRIBED = [{"name": name, **dict.fromkeys("defghijklmnopqrst", 1)} for name in NAMES]


def assert_is_frame(data):
    assert data.feature_names == ("a", "b", "c")
    np.testing.assert_array_equal(data.X, X)


def test_records_under_a_key(load):
    content = case("wrapped-records.json")
    data = load(content, "x.json")
    assert data.X.tolist() == [[own["a"], own["b"]] for own in json.loads(content)["results"]]
    assert data.notes[0] == "Read the records under 'results'."


@pytest.mark.parametrize("orient", ["records", "split", "index", "columns", "table"])
@pytest.mark.parametrize("index", [range(12), np.arange(12) ** 2 + 0.5, list("zyxwvutsrqpo")])
def test_every_orient_of_pandas(load, orient, index):
    assert_is_frame(load(FRAME.set_axis(index).to_json(orient=orient), "x.json"))


@pytest.mark.parametrize("orient", ["index", "columns"])
def test_types_tell_rows_from_columns_in_a_wide_table(load, orient):
    frame = FRAME[:3].assign(kind="k", other="o").set_axis(list("uvw"))
    np.testing.assert_array_equal(load(frame.to_json(orient=orient), "x.json").X, X[:3])


def test_the_other_way_round_can_be_chosen(load):
    assert "Set sheet to read 'document transposed'" in load(FRAME.to_json(), "x.json").notes[0]
    turned = load(FRAME.to_json(), "x.json", sheet="document transposed")
    np.testing.assert_array_equal(turned.X, X.T)


DOCUMENTS = {
    "page and records": [{"page": 1, "total": 12}, RECORDS],
    "deep": {"ok": True, "result": {"fields": DESCRIBED, "records": RECORDS, "links": [{"n": 1}]}},
    "wrapped rows": {"results": [{"series": [{"columns": NAMES, "values": ROWS}]}]},
    "described rows": {"meta": {"view": {"columns": DESCRIBED}}, "data": ROWS},
    "header row": [NAMES, *([str(cell) for cell in row] for row in ROWS)],
    "named lists": {"lat": 1.5, "units": {"a": "m"}, "hourly": FRAME.to_dict("list")},
    "by date": {"about": {"x": "y"}, "days": {f"2024-01-{i + 10}": RECORDS[i] for i in range(12)}},
    "lone wrapper": [{"id": 4, "rows": RECORDS}],
    "groups": {"series": [{"id": f"S{i}", "data": RECORDS[i : i + 6]} for i in (0, 6)]},
    "ArcGIS": {"fields": DESCRIBED, "features": [{"attributes": own} for own in RECORDS]},
}


@pytest.mark.parametrize("shape", DOCUMENTS)
@pytest.mark.parametrize("indent", [None, 1])
def test_responses_of_web_services(load, shape, indent):
    assert_is_frame(load(json.dumps(DOCUMENTS[shape], indent=indent), "x.json"))


def test_sheet_picks_among_lists(load):
    content = json.dumps({"test": RECORDS[:5], "train": RECORDS})
    assert_is_frame(load(content, "x.json"))
    assert len(load(content, "x.json", sheet="test").X) == 5
    with pytest.raises(KicvizError, match="No table is named 'x': only 'train', 'test'"):
        load(content, "x.json", sheet="x")


def test_geojson(load):
    def collection(geometry):
        features = [{"properties": {"a": a}, "geometry": geometry(b, c)} for a, b, c in ROWS]
        return json.dumps({"type": "FeatureCollection", "bbox": [0, 0, 1, 1], "features": features})

    points = load(collection(lambda *at: {"type": "Point", "coordinates": at}), "x.geojson")
    assert (points.feature_names, points.X.tolist()) == (("a", "longitude", "latitude"), ROWS)
    areas = collection(lambda *at: {"type": "Polygon", "coordinates": [[at] * 99]})
    assert load(areas, "x.geojson").feature_names == ("a",)


def test_json_stat(load):
    dimension = {
        "geo": {"category": {"index": {"FR": 1, "BE": 0}, "label": {"BE": "Belgium"}}},
        "time": {"category": {"index": ["2020", "2021"]}},
    }
    cube = {"id": ["geo", "time"], "dimension": dimension, "value": {"3": 4.5, "0": 1.5, "1": 2.5}}
    assert load(json.dumps(cube), "x.json").table.to_numpy().tolist() == [
        ["Belgium", "2020", 1.5],
        ["Belgium", "2021", 2.5],
        ["FR", "2021", 4.5],
    ]


TEXTS = {
    "comments": "\n".join(["# made up", *LINES[:5], "// more", *LINES[5:], "/* end */"]).encode(),
    "carriage returns": "\r".join([*LINES, ""]).encode(),
    "UTF-16": "\r\n".join(LINES).encode("utf-16"),
    "separators": "".join(f"\x1e{line}\n" for line in LINES).encode(),
    "commas": ",\n".join(LINES).encode(),
    "indented": "\n".join(json.dumps(record, indent=1) for record in RECORDS).encode(),
    "header": "\n".join(map(json.dumps, [NAMES, *ROWS])).encode(),
    "pages": f"{json.dumps(RECORDS[:5])}\n{json.dumps(RECORDS[5:])}".encode(),
    "half an emoji": "\n".join(line[:-1] + ', "t": "\\ud83d"}' for line in LINES).encode(),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_json_lines_as_they_are_written(load, kind):
    assert_is_frame(load(TEXTS[kind], "x.jsonl"))


def test_json_lines_in_a_code_page_with_backslashes(load):
    content = case("cp932.jsonl")
    names = [json.loads(line)["name"] for line in content.decode("cp932").splitlines()]
    assert load(content, "x.jsonl").table["name"].tolist() == names


def test_vectors_in_records(load):
    content = "\n".join(json.dumps({"text": "t", "v": row}) for row in ROWS)
    data = load(content, "x.jsonl")
    assert (data.feature_names, data.X.tolist()) == (("v[0]", "v[1]", "v[2]"), ROWS)


def test_a_header_in_brackets_is_no_json(load):
    assert load("[1],[2]\n1.5,2\n3,4.5\n", header_rows=1).X.tolist() == [[1.5, 2], [3, 4.5]]


def test_a_broken_line_is_named(load):
    with pytest.raises(KicvizError, match="Line 3 is not valid JSON"):
        load("\n".join([*LINES[:2], "{'a': 1}", *LINES]), "x.jsonl")
