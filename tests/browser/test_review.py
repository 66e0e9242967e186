"""Review in the app: from an upload to a file to hand on, and to and from the other pages."""

import re
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.browser import running
from kicviz import Detector
from tests.browser.driving import expect_in_url, panel, parameters
from tests.browser.reviewing import (
    chosen,
    download,
    find_outliers,
    give,
    items,
    press,
    rows,
    settle,
)
from tests.engine.stones import HEAVY, SLIPPED, ZEROS, stones

_SCROLLS = """() => [document.scrollingElement, document.querySelector('[data-testid="stMain"]')]
    .some((box) => box.scrollHeight > box.clientHeight + 1)"""


@pytest.fixture
def path(tmp_path):
    stones().to_csv(tmp_path / "stones.csv", index=False)
    return tmp_path / "stones.csv"


def test_someone_learns_what_is_wrong_dismisses_a_false_alarm_and_hands_the_rest_on(
    server, page, path, tmp_path
):
    saved = path.read_bytes()
    give(page, server, path)
    find_outliers(page)
    assert "/review?" in page.url
    expect(page.get_by_role("heading", name="8 of 900 rows have a value that")).to_be_visible()
    assert sorted(rows(items(page))[:8]) == sorted([*ZEROS, SLIPPED, HEAVY])
    group = page.get_by_role("button", name="6 rows where z is 0")
    for part in (group, page.locator(".fault"), page.locator(".record"), page.locator(".foot")):
        expect(part).to_be_in_viewport(ratio=1)
    assert not page.evaluate(_SCROLLS)

    group.click()
    expect(items(page)).to_have_count(6)
    page.get_by_role("button", name="Outliers").click()
    expect(page.locator(".progress")).to_have_text("6 outliers · 0 fine · 2 flagged to go")
    group.click()
    settle(page)
    for _ in range(2):
        if chosen(page) == SLIPPED:
            expect(page.locator(".reason")).to_contain_text("The decimal point may have slipped")
            expect(page.locator(".record .blamed th")).to_have_text("y")
        press(page, "f" if chosen(page) == HEAVY else "o")
    done = "7 outliers · 1 fine · no flagged row is left"
    expect(page.locator(".progress")).to_have_text(done)

    sheet = openpyxl.load_workbook(download(page, "Excel", tmp_path)).active
    names = [cell.value for cell in sheet[1]]
    cells = dict(zip(names, sheet[SLIPPED + 1], strict=True))
    assert cells["verdict"].value == "outlier"
    assert "decimal point" in cells["reason"].value
    assert [name for name in stones() if cells[name].fill.fill_type] == ["y"]
    handed = download(page, "CSV", tmp_path)
    table = pd.read_csv(handed).rename(index=lambda position: position + 1)
    wanted = dict.fromkeys([*ZEROS, SLIPPED], "outlier") | {HEAVY: "fine"}
    assert table["verdict"].dropna().to_dict() == wanted
    assert set(table.index[table["outlier"].astype(bool)]) == {*ZEROS, SLIPPED}
    assert path.read_bytes() == saved
    report = page.context.new_page()
    report.goto(download(page, "Report", tmp_path).as_uri())
    expect(report.locator("#verdicts")).to_contain_text("7 marked as outliers, 1 marked fine")
    expect(report.locator("article canvas")).to_have_count(7)
    report.close()

    page.reload()
    expect(page.locator(".progress")).to_have_text(done)
    with running() as (restarted, _):
        give(page, restarted, path)
        find_outliers(page)
        expect(page.locator(".progress")).to_have_text(done)
        page.goto("about:blank")

    page.context.clear_cookies()  # A colleague has no marks, but for those in the file.
    give(page, server, path)
    find_outliers(page)
    expect(page.locator(".progress")).to_have_text("")
    give(page, server, handed)
    find_outliers(page)
    expect(page.locator(".progress")).to_have_text(done)


def test_a_detector_from_the_app_scores_next_month_alike_everywhere(server, page, path, tmp_path):
    give(page, server, path)
    find_outliers(page)
    expect(page.locator(".exports")).to_contain_text("Share it only where you would share")
    model = download(page, "Detector", tmp_path)
    later = stones(500, seed=1).assign(price=lambda table: 2 * table["price"])
    later.iloc[:, ::-1].to_csv(april := tmp_path / "april.csv", index=False)

    give(page, server, april)
    page.get_by_role("button", name="Check it with a saved detector").click()
    page.locator("input[type=file]").set_input_files(path)
    expect(page.get_by_text("could not be used")).to_be_visible()
    if not page.locator("input[type=file]").count():
        page.get_by_role("button", name="Check it with a saved detector").click()
    page.locator("input[type=file]").set_input_files(model)
    expect(page.get_by_text("Review ranks this file by")).to_be_visible()
    find_outliers(page)
    expect(page.locator(".top .chip")).to_contain_text("Saved detector: stones.kicviz")

    python = Detector.load(model).check(april)
    command = [sys.executable, "-m", "kicviz", "score", april, "--model", model]
    (tmp_path / "shell.csv").write_bytes(subprocess.check_output(command))
    for other in map(pd.read_csv, (tmp_path / "shell.csv", download(page, "CSV", tmp_path))):
        assert other["score"].tolist() == pytest.approx(python["score"].tolist(), rel=1e-6)
        assert other["rank"].tolist() == python["rank"].tolist()
        assert other["outlier"].astype(bool).tolist() == python["outlier"].tolist()
    assert rows(items(page)) == (python.sort_values("rank").index[:40] + 1).tolist()
    expect(page.locator(".overview h2")).to_contain_text(f"{python['outlier'].sum()} of 500")

    page.get_by_role("button", name="Remove: Saved detector").click()
    own = Detector().fit(april).findings_["outlier"].sum()
    assert own < python["outlier"].sum()
    expect(page.locator(".overview h2")).to_have_text(re.compile(f"^{own} of 500"))


def test_the_cars_go_to_explore_and_back_and_the_link_holds_the_state(server, page):
    page.goto(f"{server}/review")
    settle(page)
    expect(page.locator(".foot")).to_contain_text("StatLib")
    page.get_by_role("button", name="Unusual rows").click()
    page.get_by_role("searchbox").fill("diesel")
    expect(items(page)).to_have_count(7)
    press(page, "Enter", "ArrowDown")
    row = chosen(page)
    expect_in_url(page, f"row={row}")
    assert parameters(page) == {"data": "cars", "find": "rows", "q": "diesel", "row": str(row)}
    page.reload()
    expect(items(page)).to_have_count(7)
    assert chosen(page) == row
    reason = page.locator(".reason").inner_text()

    page.get_by_role("button", name="Open in Explore").click()
    expect(panel(page, "auto")).to_be_visible()
    assert parameters(page).items() >= {"data": "cars", "k": "40", "rows": str(row)}.items()
    expect(page.locator(".view.why .reason")).to_have_text(reason)

    page.goto(f"{server}/?data=cars&on=features&map=pca&panels=knn,kic&d=3&k=12&rows=20&why=kic")
    expect(page.locator(".view.why .facts").first).to_contain_text("row 20 · rank")
    facts = page.locator(".view.why .facts").first.inner_text()
    page.get_by_role("button", name="Open in Review").click()
    page.get_by_role("menuitem", name="KIC").click()
    expect(page.locator(".top .chip")).to_contain_text("KIC on all features · d = 3")
    expect(page.locator(".overview h2")).to_have_text("The 12 most unusual of 406 rows")
    page.locator("#row-20").click()
    expect(page.locator(".why .facts").first).to_have_text(facts)

    page.get_by_role("combobox", name="Data").select_option("penguins")
    expect(page.locator(".overview h2")).to_contain_text("344 rows")
    expect(page.locator(".top .chip")).to_have_count(0)
    page.go_back()
    expect(page.locator(".overview h2")).to_have_text("The 12 most unusual of 406 rows")
