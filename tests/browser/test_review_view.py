"""Review in a bare page, where nothing can lean on a run of Streamlit."""

import secrets

import pytest
from playwright.sync_api import expect

from kicviz import load_file
from kicviz.engine.faults import fault
from kicviz.engine.plane import View
from kicviz.engine.review import Approach, OpenTable
from kicviz.engine.verdicts import Marks
from kicviz.errors import KicvizError
from kicviz.view.review import review_data
from tests.browser.driving import spot
from tests.browser.hosting import host
from tests.browser.reviewing import chosen, items, press, rows, settle
from tests.engine.stones import SLIPPED, ZEROS, stones

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def dataset(tmp_path_factory):
    table = stones().rename(columns={"z": "<b>z</b>"}).replace({"Fair": MARKUP})
    table.loc[SLIPPED - 1, "lot"] = MARKUP
    table.to_csv(path := tmp_path_factory.mktemp("table") / "stones.csv", index=False)
    return load_file(path)


@pytest.fixture
def table(page, dataset):
    table = OpenTable(
        "key", "marked-up stones", dataset, Marks(dataset, secrets.token_hex(), ["me"])
    )
    host(page, "review", review_data(table, {}), table)
    settle(page)
    return table


def marks(table):
    return {position + 1: verdict for position, verdict in table.marks.get().items()}


def test_the_keyboard_marks_undoes_and_moves(page, table):
    first = rows(items(page))
    press(page, "o", "f", "o")  # Faster than the answers come.
    passed = rows(items(page))[:3]
    assert marks(table) == dict(zip(passed, (True, False, True), strict=True))
    assert chosen(page) == rows(items(page))[3]
    expect(items(page).nth(1)).to_contain_text("fine")

    press(page, "u", "Control+z")
    assert (marks(table), chosen(page)) == ({first[0]: True}, passed[1])
    press(page, "ArrowUp", "Delete")
    assert (marks(table), rows(items(page))) == ({}, first)

    press(page, *["PageDown"] * 4)
    expect(page.locator(".list footer")).to_contain_text("41–80 of 900")
    press(page, "k")
    assert chosen(page) == first[-1]
    press(page, "/", *"fo", "Backspace", "Backspace", *"s-0041", "Enter")
    assert (rows(items(page)), marks(table)) == ([41], {})
    press(page, "Shift+Tab", "Tab", "f")
    assert marks(table) == {41: False}


def test_a_group_is_marked_at_once_and_undone_at_once(page, table):
    page.locator(f"#row-{ZEROS[0]}").click()
    press(page, "f")
    page.get_by_role("button", name="6 rows where <b>z</b> is 0").click()
    press(page, "Shift+O")
    assert marks(table) == dict.fromkeys(ZEROS, True)
    press(page, "u")
    assert marks(table) == {ZEROS[0]: False}


def test_a_mark_that_is_not_kept_is_taken_back_and_said(page, table, monkeypatch):
    def refuse(_):
        raise KicvizError("Not today.")

    monkeypatch.setattr(table.marks, "update", refuse)
    row = chosen(page)
    press(page, "o")
    expect(page.get_by_role("alert")).to_have_text("The mark was not kept. Not today.")
    expect(page.locator("[data-verdict=outlier]")).to_have_count(0)
    assert chosen(page) == row


def test_the_picture_chooses_a_row_and_filters_grey_it(page, table):
    page.locator(f"#row-{ZEROS[0]}").click()
    settle(page)
    picture = fault(table.review(Approach("cells")).judged, ZEROS[0] - 1).picture
    x, y, radius = View.around(picture.map.points[picture.rows])
    target = int(stones()["x"].idxmax())
    right, up = (picture.map.points[target] - (x, y)) / (2 * radius)
    canvas = page.locator(".fault .plot canvas")
    before = canvas.screenshot()

    page.locator("summary", has_text="Filter").click()
    page.get_by_role("combobox", name="Column").select_option("x")
    page.get_by_label("From").fill("7")
    press(page, "Enter", "Escape")
    expect(page.locator(".list footer")).to_contain_text(f"of {(stones()['x'] >= 7).sum()}")
    expect(page.locator(".narrow .chip")).to_contain_text("x ≥ 7")
    page.get_by_role("button", name="Remove: x").click()
    page.locator(f"#row-{ZEROS[0]}").click()
    settle(page)
    assert canvas.screenshot() == before
    page.get_by_role("button", name="6 rows where").click()
    settle(page)
    page.locator(f"#row-{ZEROS[0]}").click()
    settle(page)
    assert canvas.screenshot() != before

    page.get_by_role("button", name="6 rows where").click()
    page.locator(f"#row-{ZEROS[0]}").click()
    settle(page)
    page.mouse.click(*spot(canvas, 0.5 + float(right), 0.5 - float(up)))
    settle(page)
    assert stones()["x"][chosen(page) - 1] > 7.9
    expect(page.locator(".why h3")).to_have_text(f"S-{chosen(page):04}")


def test_a_persons_text_stays_text(page, table):
    page.locator(f"#row-{SLIPPED}").click()
    page.locator("summary", has_text="Filter").click()
    page.get_by_role("combobox", name="Column").select_option("cut")
    expect(page.locator(".why h3")).to_have_text(MARKUP)
    expect(page.locator(".record")).to_contain_text("<b>z</b>")
    page.get_by_role("checkbox", name=MARKUP).check()
    expect(page.locator(".narrow .chip")).to_contain_text(f"cut: {MARKUP}")
    expect(page.locator("img")).to_have_count(0)
