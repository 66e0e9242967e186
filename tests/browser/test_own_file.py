"""From a messy file to an explained, downloaded outlier; and what other visitors can reach."""

import base64
import csv

import numpy as np
from playwright.sync_api import expect

from benchmarks.browser import settle
from tests.browser.driving import expect_in_url, panel, spot

MARKUP = "<img src=x onerror=alert(1)>**=SUM(A1)**"
ODD = 57


def semicolon_file():
    rng = np.random.default_rng(0)
    table = rng.normal((20, 1500, 7, 60), (2, 100, 1, 5), (160, 4))
    table[ODD - 1, 2] = 19
    lines = ["Messung 2026", "", "Probe;Länge;Gewicht;Säure;Feuchte"]
    for number, row in enumerate(table, 1):
        cells = (f"{value:.2f}".replace(".", ",") for value in row)
        lines.append(";".join([MARKUP if number == ODD else f"P-{number}", *cells]))
    return {
        "name": "proben.csv",
        "mimeType": "text/csv",
        "buffer": "\r\n".join(lines).encode("cp1252"),
    }


def test_a_semicolon_file_is_scored_explained_and_downloaded(server, page, browser):
    frames = []
    page.on("response", lambda r: r.url.endswith("/frame") and frames.append(r))
    page.goto(f"{server}/data")
    page.locator("input[type=file]").set_input_files(semicolon_file())
    expect(page.get_by_text("proben").first).to_be_visible()
    expect(page.get_by_test_id("stDataFrame").first).to_be_visible()
    page.get_by_role("link", name="Explore").first.click()
    settle(page)
    expect(page.get_by_role("radio", name="All features")).to_be_checked()

    # Aim at the first ring of the KIC panel, where the server said that it is.
    leaders = next(r for r in frames if r.request.post_data_json["panel"] == "kic").json()[
        "leaders"
    ]
    xy = np.frombuffer(base64.b64decode(leaders["xy"]), "<f4").reshape(-1, 2)
    low, high = xy.min(axis=0), xy.max(axis=0)
    right, up = (xy[0] - (low + high) / 2) / (1.14 * np.max(high - low))
    place = spot(panel(page, "kic").locator(".plot"), 0.5 + float(right), 0.5 - float(up))
    page.mouse.move(*place)
    expect(page.locator(".tooltip")).to_contain_text(f"Row {ODD}{MARKUP}")
    expect(page.locator(".tooltip img")).to_have_count(0)
    page.mouse.click(*place)
    expect_in_url(page, f"rows={ODD}")
    page.get_by_role("button", name="See why").click()
    expect(page.locator(".reason").get_by_text("Säure is 19.")).to_be_in_viewport()

    page.get_by_role("radio", name="Download").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="All rows as CSV").click()
    with open(download.value.path(), encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 160
    assert [row["Probe"] for row in rows if row["kic_rank"] == "1"] == [MARKUP]
    assert rows[ODD - 1]["Säure"] == "19,00"

    stranger = browser.new_page()
    stranger.goto(page.url)
    expect(stranger.get_by_text("Choose the file to explore")).to_be_visible()
    expect(stranger.locator(".panel")).to_have_count(0)
    stranger.close()
