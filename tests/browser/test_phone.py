"""The first screen, and the pages under real touches on a narrow screen."""

import numpy as np
from playwright.sync_api import expect

from benchmarks.browser import pictures, settle
from tests.browser.driving import expect_in_url, panel, parameters, slider, spot, visit
from tests.browser.touching import swipe_up, touch


def test_the_first_line_fits_above_whole_panels_and_leads_on(page, server):
    visit(page, server)
    line = page.locator(".st-key-first_line")
    expect(line).to_contain_text("inverse Christoffel function (IC) and its kernel form (KIC)")
    assert line.locator("p").bounding_box()["height"] < 30
    expect(page.locator(".bar").last).to_be_in_viewport(ratio=1)
    page.get_by_role("link", name="Learn how it works").click()
    page.wait_for_url("**/learn*")


def test_explore_by_touch(phone, server):
    visit(phone, server)
    plot = panel(phone, "ic").locator(".plot")
    box = plot.bounding_box()
    assert box["width"] >= 355
    assert box["y"] + box["height"] < slider(phone, "Degree").bounding_box()["y"] < 844
    assert phone.locator(".st-key-toolbar").bounding_box()["y"] > 844

    before, last = pictures(phone), panel(phone, "rbf").locator(".plot")
    assert swipe_up(phone, last) > 80
    settle(phone)
    assert pictures(phone) == before
    for near in (last, slider(phone, "Width"), phone.get_by_role("button", name="Lasso")):
        expect(near).to_be_in_viewport(ratio=1)

    touch(phone, [spot(last, 0.25, 0.45)])
    expect_in_url(phone, "rows=")

    top = last.bounding_box()["y"]
    phone.get_by_role("button", name="Lasso").tap()
    touch(phone, [spot(last, *at) for at in ((0.5, 0.8), (0.5, 0.3), (0.8, 0.3), (0.8, 0.8))])
    expect_in_url(phone, "lasso=")
    assert "view" not in parameters(phone)

    fingers = ((0.4, 0.5), (0.3, 0.4)), ((0.6, 0.5), (0.7, 0.4))
    views = []
    for _ in range(2):
        link = phone.url
        touch(phone, *([spot(last, *at) for at in path] for path in fingers))
        expect(phone).not_to_have_url(link)
        views.append(np.array(parameters(phone)["view"].split(","), float))
    (x, y, radius), pinched = views
    np.testing.assert_allclose(pinched, [x, y - 0.1 * radius, radius / 2], atol=0.01)
    assert last.bounding_box()["y"] == top
    assert phone.evaluate("visualViewport.scale") == 1
    assert swipe_up(phone, last) > 80  # The lasso has let go.


def test_a_swipe_over_a_chart_scrolls_and_a_tap_still_chooses(phone, server):
    phone.goto(f"{server}/benchmark?data=pima&method=knn")
    cell = phone.locator(".st-key-benchmark_table .textpoint").filter(has_text="0.711").first
    for chart in (phone.locator(".st-key-curves .nsewdrag"), cell):
        assert swipe_up(phone, chart) > 80
    touch(phone, [spot(cell, 0.5, 0.5)])
    expect_in_url(phone, "data=lymphography")


def test_a_swipe_over_reviews_picture_scrolls(phone, server):
    phone.goto(f"{server}/review?data=cars")
    assert swipe_up(phone, phone.locator(".plot:visible").first) > 80
