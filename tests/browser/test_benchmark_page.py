import re
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect


def click_cell(page, text):
    """Click with the mouse, since Plotly lays its own event surface over the labels."""
    label = page.locator(".st-key-benchmark_table .textpoint").filter(has_text=text).first
    expect(label).to_be_visible()
    label.hover(force=True)
    expect(page.locator(".st-key-benchmark_table .hovertext")).to_be_visible()
    page.mouse.down()
    page.mouse.up()


def test_a_cold_link_then_a_click_on_a_cell_shows_its_curves(page, server):
    page.goto(f"{server}/benchmark?data=pima&method=knn")
    expect(page.get_by_text("AUPRC 0.530")).to_be_visible()
    curves = page.locator(".st-key-curves")
    expect(curves.locator(".legendtext").first).to_have_text("KNN")
    bold = curves.locator(".scatterlayer path.js-line[style*='stroke-width: 3px']")
    before = bold.get_attribute("d")

    click_cell(page, "0.741")
    expect(page.get_by_text("AUPRC 0.741")).to_be_visible()
    expect(curves.locator(".legendtext").first).to_have_text("KIC-RBF2")
    expect(bold).not_to_have_attribute("d", before)
    assert parse_qs(urlsplit(page.url).query) == {"data": ["mfeat1"], "method": ["rbf2"]}

    page.get_by_text("Difference from the paper").click()
    expect(page).to_have_url(re.compile("show=difference"))
    expect(page.locator(".textpoint").filter(has_text="+0.171*")).to_be_visible()

    page.get_by_role("button", name="Open in Explore").click()
    expect(page).to_have_url(re.compile(r"/\?(?=.*data=mfeat1)(?=.*panels=rbf2)(?=.*sigma=0.25)"))
