"""Review's questions, asked without a browser."""

import base64
import gc
import json
import weakref

import numpy as np
import pandas as pd
import pytest

from kicviz import Detector, KicvizError, load_dataset
from kicviz.engine import faults, memo
from kicviz.engine.judged import Judged
from kicviz.engine.review import Approach, SavedDetector
from kicviz.view.review import explore_link, review_data
from kicviz.view.review_questions import PAGE
from tests.engine.fits import fits_of, fits_on, normal
from tests.engine.stones import HEAVY, SLIPPED, stones
from tests.view.asking import ask, listed, opened, parts, total

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")


@pytest.fixture
def table(dataset):
    return opened(dataset, "stones")


@pytest.mark.parametrize(
    ("link", "detector"),
    [
        ({}, Detector()),
        ({"strictness": "0.5"}, Detector(strictness=0.5)),
        ({"find": "rows"}, Detector("auto")),
        ({"panel": "rbf", "sigma": "1", "k": "7"}, Detector("rbf", sigma=6**0.5, top=7)),
    ],
)
def test_the_list_is_the_detectors_findings(table, link, detector):
    wanted = detector.fit(table.dataset).findings_.sort_values("rank")[:PAGE]
    items = ask(table, "findings", **link)["page"]["items"]
    assert [item["row"] - 1 for item in items] == wanted.index.tolist()
    assert [item["flagged"] for item in items] == wanted["outlier"].tolist()
    assert [own["reason"] for own in items if own["flagged"]] == wanted["reason"].dropna().tolist()


def test_pages_hold_every_row_once_and_open_at_the_chosen_one(table):
    pages = [listed(table, place=place) for place in range(0, 900, PAGE)]
    assert sorted(row for page in pages for row in page) == list(range(1, 901))
    assert listed(table, row=pages[5][3]) == pages[5]


def test_a_clean_table_says_so(read):
    table = opened(read(pd.DataFrame(normal(200, 3)).add_prefix("c")))
    answer = ask(table, "findings", place=199)
    assert answer["summary"]["headline"] == "Nothing stands out in 200 rows"
    record = ask(table, "record", row=answer["chosen"])
    assert (record["reason"], parts(record)) == ("No value stands out.", {})


def test_images_and_wide_tables_have_only_unusual_rows(read):
    wide = opened(read(pd.DataFrame(normal(30, 320)).add_prefix("c")))
    assert "This table has 320" in review_data(wide, {})["noValues"]
    answer = ask(wide, "findings", find="values")
    assert answer["summary"]["headline"] == "The 3 most unusual of 30 rows"
    record = ask(wide, "record", row=answer["chosen"])
    assert len(record["lines"]) + record["omitted"] == 320
    assert "blamed" in parts(record).values()

    digits = opened(load_dataset("digits"))
    record = ask(digits, "record", panel="knn", row=1)
    assert review_data(digits, {})["noValues"]
    assert [own["facts"] for own in record["similar"]] == [["class 0"]] * 8
    assert {record[part][:14] for part in ("image", "usual", "difference")} == {"data:image/png"}


def test_search_and_filters_agree_with_pandas(table):
    frame = stones()
    assert listed(table, q="s-0123") == listed(table, q="row 123") == [123]
    assert total(table, q="IDEAL s-01") == (frame["cut"][99:199] == "Ideal").sum()
    fair, small = {"column": "cut", "categories": ["Fair"]}, {"column": "z", "high": "3"}
    assert total(table, fair, small) == len(frame.query("cut == 'Fair' and z <= 3"))
    assert total(table, {"column": "x", "low": "5", "high": "6"}) == frame["x"].between(5, 6).sum()
    assert (
        dict(ask(table, "column", column="cut")["counts"]) == frame["cut"].value_counts().to_dict()
    )
    assert ask(table, "findings", q="no such thing")["chosen"] == 0

    bits = base64.b64decode(ask(table, "fault", row=5, filters=json.dumps([fair]))["shown"])
    shown = np.flatnonzero(np.unpackbits(np.frombuffer(bits, np.uint8), bitorder="little"))
    assert (shown - 1).tolist() == frame.index[frame["cut"] == "Fair"].tolist()


def test_a_bad_link_falls_back_or_says_what_is_wrong(table):
    bad = {"filters": "[1]", "strictness": "nan", "panel": "x", "row": "1e99", "group": "99"}
    assert listed(table, **bad) == listed(table)
    assert review_data(table, bad)["state"].keys().isdisjoint({"filters", "panel"})
    with pytest.raises(KicvizError, match="No column is named 'w'"):
        total(table, {"column": "w", "low": "1"})
    with pytest.raises(KicvizError, match="'tall' is not a number"):
        total(table, {"column": "z", "low": "tall"})


def test_a_mark_moves_on_and_passed_rows_keep_their_places(table):
    first = listed(table)
    ask(table, "mark", rows=first[2], verdict="fine")
    answer = ask(table, "findings", after=first[2], pinned=",".join(map(str, first[:3])))
    rows = [item["row"] for item in answer["page"]["items"]]
    assert (rows[:3], answer["chosen"]) == (first[:3], rows[3])
    assert answer["verdicts"] == [[first[2], "fine"]]
    assert answer["left"] == answer["summary"]["flagged"] - 1

    assert listed(table)[0] == first[2]
    assert ask(table, "findings")["chosen"] == listed(table)[1]
    ask(table, "mark", rows=first[2], verdict="")
    assert listed(table) == first


def test_the_record_marks_the_cell_and_similar_rows_show_what_it_should_be(table):
    record, frame = ask(table, "record", row=SLIPPED), stones()
    assert parts(record).items() >= {"y": "blamed", "lot": "unused"}.items()
    lines = {line["name"]: line["texts"] for line in record["lines"]}
    assert lines["lot"] == [f"S-{own['row']:04}" for own in (record, *record["similar"])]
    own, *others = map(float, lines["y"])
    assert own == frame["y"][SLIPPED - 1]
    assert others == pytest.approx([own / 10] * 3, rel=0.04)


@pytest.mark.parametrize("link", [{}, {"panel": "rbf"}])
def test_a_blank_is_shown_as_one_and_is_not_the_reason(read, link):
    frame = stones().astype({"x": object})
    frame.loc[HEAVY - 1, "x"] = "-999"
    record = ask(opened(read(frame, na_values="-999")), "record", row=HEAVY, **link)
    (line,) = (line for line in record["lines"] if line["name"] == "x")
    assert (line["texts"][0], line["blanks"][0], line["part"]) == ("-999", True, "")


def test_a_saved_detector_judges_until_the_switch_is_used(read):
    saved = SavedDetector("old.kicviz", Detector.from_bytes(Detector().fit(stones()).to_bytes()))
    frame = stones(seed=1).rename(columns=str.upper)
    frame["PRICE"] *= 100
    table = opened(read(frame), saved=saved)
    wanted = saved.detector.check(frame)
    assert ask(table, "findings")["summary"]["flagged"] == wanted["outlier"].sum() > 800
    assert ask(table, "findings", find="values")["summary"]["flagged"] < 20
    assert parts(ask(table, "record", row=2))["PRICE"] == "blamed"
    assert ask(table, "fault", row=2)["picture"]["names"][1] == "PRICE"


def test_a_downloaded_detector_keeps_the_strictness(table):
    data = base64.b64decode(ask(table, "download", format="kicviz", strictness=0.5)["bytes"])
    frame = stones(seed=2)
    frame["carat"] *= np.linspace(1, 1.1, len(frame))
    found = Detector.from_bytes(data).check(frame)
    assert (found["outlier"] == (found["score"] > 0.5)).all()
    assert found["score"].between(0.5, 2).any()


def test_forgetting_the_owner_frees_the_fit_and_the_pictures(dataset):
    table = opened(dataset)
    review, owner = table.review(Approach("knn")), table.owner
    kept = [weakref.ref(own) for own in (review.detector, faults.fault(review.judged, 3).picture)]
    del table, review
    gc.collect()
    assert all(own() for own in kept)
    memo.forget(owner)
    gc.collect()
    assert not any(own() for own in kept)


def test_explore_is_given_the_same_method_and_settings(table):
    assert explore_link(table, {"find": "rows", "C": "3"}) == {"on": "features", "panels": "auto"}
    assert explore_link(table, {"panel": "kic:3", "C": "3"}).items() >= {"C": "3"}.items()


def test_why_blames_a_real_column_on_the_features_and_on_a_map(dataset):
    points = normal(900, 2)
    for fits in (fits_on(dataset, ["knn"]), fits_on(dataset, ["knn"], points=points)):
        judged = Judged.of_fit(fits[0], 10)
        assert parts(ask(judged, "record", row=SLIPPED))["y"] == "blamed"
        assert ask(judged, "fault", row=SLIPPED)["picture"]["names"][1] == "y"


@pytest.mark.parametrize("shape", [(2, 2), (3, 1), (4, 5)])
def test_why_serves_the_smallest_tables(shape):
    judged = Judged.of_fit(fits_of(normal(*shape), ["kic"])[0], 1)
    assert len(ask(judged, "record", row=1)["lines"]) == shape[1]
    assert len(ask(judged, "fault", row=1)["spot"]["at"]) == 2
