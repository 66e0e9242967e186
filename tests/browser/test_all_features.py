"""Explore on all features: landscapes, axes, colours, and what survives a change of roles."""

import re

import numpy as np
import pandas as pd
from PIL import Image, ImageColor
from playwright.sync_api import expect

from benchmarks.browser import pictures, settle
from kicviz.view.palette import CUT
from tests.browser.driving import (
    expect_in_url,
    open_recorded,
    panel,
    parameters,
    red_line,
    slider,
    visit,
)

MARKUP = "<b>mass</b> $x$"


def parcels():
    """Rows 1-5 are too heavy for their length, which only those two columns together show."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(50, 5, (200, 4)), columns=["fee", "length", "days", MARKUP])
    table.loc[:4, "length"] = [43, 44, 45, 46, 47]
    table[MARKUP] = 2 * table["length"] + rng.normal(0, 1, 200) + 25 * (table.index < 5)
    table["depot"] = ["York", "Bath"] * 100
    content = table.round(2).to_csv(index=False).encode()
    return {"name": "parcels.csv", "mimeType": "text/csv", "buffer": content}


def open_parcels(page, server, link):
    page.goto(f"{server}/?data=upload&map=pca&{link}")
    page.locator("input[type=file]").set_input_files(parcels())
    settle(page)


def test_the_landscape_follows_the_sliders_and_the_zoom_but_not_the_colour(server, page):
    visit(page, f"{server}/?data=cars&on=features&map=pca&panels=rbf&k=10")
    truth = panel(page, "rbf").locator(".truth")
    line = red_line(page, "rbf")
    for label, key, part in (("Top k", "PageUp", "k="), ("Width σ", "PageDown", "sigma=")):
        slider(page, label).press(key)
        expect_in_url(page, f"{part}(?!10)")
        settle(page)
        line, before = red_line(page, "rbf"), line
        assert (line != before).sum() > 200
    expect(truth).to_contain_text(f"of the top {parameters(page)['k']} lie outside the line")

    told, seen = truth.inner_text(), [pictures(page)]
    for colour, legend in (("Cylinders", "34568"), ("Score", "low"), ("Year", "1970-01-01 to")):
        page.get_by_label("Colour by").select_option(label=colour)
        expect(page.locator(".legend")).to_contain_text(legend)
        settle(page)
        assert pictures(page) not in seen
        seen.append(pictures(page))
        assert truth.inner_text() == told
        assert (red_line(page, "rbf") != line).mean() < 0.002
    expect_in_url(page, "colour=Year")
    visit(page, page.url)
    assert pictures(page) == seen[-1]

    page.get_by_role("button", name="Zoom in").click()
    expect_in_url(page, "view=")
    settle(page)
    assert (red_line(page, "rbf") != line).sum() > 200
    assert truth.inner_text() == told


def test_a_best_view_becomes_the_axes_and_is_exported(server, page, tmp_path):
    open_parcels(page, server, "panels=ic:1&k=5&tab=download")
    page.get_by_role("button", name="Best views").click()
    expect(page.get_by_role("dialog")).to_contain_text("5 of the top 5 by IC (d = 1)")
    page.get_by_role("button", name=f"{MARKUP} against length 5 of the top 5").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect_in_url(page, "x=length")
    expect(panel(page, "ic:1").locator(".axes")).to_be_visible()
    expect(panel(page, "ic:1")).to_contain_text("5 of the top 5 lie outside the line")
    settle(page)

    with page.expect_download() as png:
        page.get_by_role("button", name="Figure as PNG").click()
    picture = np.asarray(Image.open(png.value.path()).convert("RGB"))
    assert (picture == ImageColor.getrgb(CUT)).all(axis=2).sum() > 1000
    assert (picture[100:900, :100] < 128).all(axis=2).sum() > 200, "no ticks on the left"
    open_recorded(page, "Top k", tmp_path)
    expect(panel(page, "ic:1")).to_contain_text("5 of the top 5 lie outside the line")
    expect(page.locator("#holds")).to_contain_text(f"values of length and {MARKUP}")
    slider(page, "Top k").press("Home")
    expect(panel(page, "ic:1")).not_to_contain_text("top 5")


def test_a_change_of_roles_keeps_the_settings_and_the_selection(server, page):
    open_parcels(page, server, "panels=kic&C=20&lasso=0,0,5,0,5,5,0,5")
    selected = page.get_by_text("rows are selected")
    count = int(selected.inner_text().split()[0])
    page.get_by_role("link", name="Data").first.click()
    page.get_by_role("combobox", name=re.compile("fee")).click()
    page.get_by_role("option", name=re.compile("ignored", re.IGNORECASE)).click()
    expect(page.get_by_text("scored on 3 features")).to_be_visible()
    page.get_by_role("button", name="Find outliers").click()
    expect(page.locator(".view.review")).to_be_visible()
    page.get_by_role("link", name="Explore").first.click()
    expect(page.get_by_text("200 rows × 3 features")).to_be_visible()
    expect(panel(page, "kic")).to_contain_text("C = 20")
    expect(selected).to_contain_text(f"{count} rows")
    assert len(parameters(page)["rows"].split(",")) == count


def test_tabbing_into_a_table_selects_nothing_and_a_tick_does(server, page):
    visit(page, f"{server}/?data=cars&on=features&map=pca&panels=kic")
    table = page.get_by_test_id("stDataFrame")
    expect(table.locator("canvas").first).to_be_visible()
    page.get_by_role("radio", name="Top k").focus()
    has_focus = "(table) => table.querySelector('canvas').contains(document.activeElement)"
    for _ in range(12):
        page.keyboard.press("Tab")
        if table.evaluate(has_focus):
            break
    page.keyboard.press("ArrowDown")
    # A rerun for something else: any selection would have been sent before it.
    slider(page, "Top k").evaluate("""(input) => {
        input.stepUp(); input.dispatchEvent(new Event("input")); }""")
    expect_in_url(page, "k=41")
    assert "rows" not in parameters(page)
    assert table.evaluate(has_focus)

    page.keyboard.press("Shift+Space")
    expect_in_url(page, "rows=")
