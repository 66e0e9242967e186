"""The lessons as a person uses them. tests/view/test_lessons.py checks their numbers."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.browser import settle
from kicviz.ui.learn.lessons import LESSONS
from kicviz.view.lessons.planes import KERNELS, LEVELS, RIDGE, SANDBOX
from tests.browser.driving import drag, expect_in_url, parameters, pixels_of, slider, spot, visit
from tests.browser.hosting import host


def drawn(page):
    """The pixels of each canvas, once the view has caught up."""
    page.evaluate("new Promise(requestAnimationFrame)")
    expect(page.locator(".panel")).to_have_attribute("data-status", "ready")
    return [canvas.evaluate("(it) => it.toDataURL()") for canvas in page.locator("canvas").all()]


def show(page, play, **query):
    host(page, play.view, play.data(query), None)
    drawn(page)
    return page.locator(".stage canvas").first


def last_state(page, count):
    page.wait_for_function(f"events.length === {count}")
    return page.evaluate("events.at(-1).state")


def test_no_lesson_speaks_of_rbf_before_kernels_does():
    assert next(key for key, lesson in LESSONS.items() if "RBF" in repr(lesson)) == "kernels"


def test_each_lesson_follows_a_drag_writes_its_link_and_hides_its_answer(server, page):
    page.goto(f"{server}/learn")
    for key, lesson in LESSONS.items():
        page.get_by_role("radio", name=re.compile(rf"^\d+ {lesson.short}$")).click()
        expect(page.locator(f'[data-panel="{lesson.picture.args[0].question}"]')).to_be_visible()
        settle(page)
        for control in reversed(page.get_by_role("slider").all()):
            before, link = drawn(page), page.url
            page.mouse.move(*spot(control, 0.5, 0.5))
            page.mouse.down()
            page.mouse.move(*spot(control, 0.05, 0.5))
            settle(page)
            assert drawn(page) != before, key
            assert page.url == link
            page.mouse.up()
            expect(page).not_to_have_url(link)
        answer = page.get_by_test_id("stExpanderDetails")
        expect(answer).to_be_hidden()
        page.locator(".st-key-lesson_text summary").click()
        expect(answer).to_be_visible()


def test_the_probe_is_dragged_in_the_picture_and_the_link_brings_it_back(server, page):
    visit(page, f"{server}/learn?lesson=polynomial&d=1")
    chart = page.locator(".stage canvas").first
    drag(page, spot(chart, 0.3, 0.5), spot(chart, 0.999, 0.5))
    expect_in_url(page, "probe=2")
    assert parameters(page) == {"lesson": "polynomial", "d": "1", "probe": "2"}
    page.reload()
    # The points are standardised, so the score is 1 + 2².
    expect(page.locator(".readout")).to_contain_text("is 0.2. One over that is the score: 5.")


def test_the_water_is_blue_and_rises_and_the_surface_turns_and_follows_the_theme(page):
    def water(canvas):
        red, _, blue = pixels_of(canvas).T
        return np.mean(blue > red + 50)

    surface = show(page, LEVELS, level="10")
    low = [water(canvas) for canvas in page.locator("canvas").all()]
    slider(page, "Water level").press("End")
    expect(page.locator(".readout")).to_contain_text("0 of 492 points are dry")
    assert all(water(c) > 2 * was for c, was in zip(page.locator("canvas").all(), low, strict=True))
    before = pixels_of(surface)
    assert np.median(before[before.sum(axis=2) < 700].max(axis=1)) < 140  # The host is dark.
    drag(page, spot(surface, 0.5, 0.5), spot(surface, 0.8, 0.3))
    drawn(page)
    assert (pixels_of(surface) != before).any()
    assert page.evaluate("asked.length") == 1  # Neither needs the server.


def test_the_narrowest_sigma_shows_puddles(page):
    red, _, blue = pixels_of(show(page, KERNELS, sigma="0.02")).T
    assert np.mean(blue > red + 50) > 0.005
    expect(page.locator(".readout")).to_contain_text("8 of the 8 outliers")


@pytest.mark.filterwarnings("ignore::kicviz.errors.KicvizWarning")
def test_the_sandbox_adds_drags_and_removes_points(page):
    start = [0, 0, 1, 0, 0, 1, 1, 1, -1, 0]
    canvas = show(page, SANDBOX, points=",".join(map(str, start)))
    before = drawn(page)
    page.mouse.click(*spot(canvas, 0.1, 0.1))
    assert last_state(page, 1)["points"] == pytest.approx([*start, -2.32, 2.32], abs=0.02)
    assert drawn(page) != before
    drag(page, spot(canvas, 0.1, 0.1), spot(canvas, 0.9, 0.9))
    assert last_state(page, 2)["points"] == pytest.approx([*start, 2.32, -2.32], abs=0.02)
    page.mouse.click(*spot(canvas, 0.9, 0.9))
    assert last_state(page, 3)["points"] == start
    assert drawn(page) == before
    page.get_by_role("button", name="Start again").click()
    expect(page.locator(".readout")).to_contain_text("63 points")


def test_a_slider_goes_back_if_the_browser_takes_the_gesture(page):
    show(page, RIDGE, sigma="0.33")
    control = slider(page, "Width σ")
    page.mouse.move(*spot(control, 0.1, 0.5))
    page.mouse.down()
    expect(control).not_to_have_attribute("aria-valuetext", "0.33")
    control.dispatch_event("pointercancel")
    expect(control).to_have_attribute("aria-valuetext", "0.33")
    assert last_state(page, 1)["sigma"] == 0.33


def test_on_a_phone_the_picture_is_first_and_a_swipe_scrolls_unless_on_the_probe(server, page):
    page.set_viewport_size({"width": 390, "height": 700})
    screen = page.context.new_cdp_session(page)
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True})

    def swipe_up(x, y):
        for step in range(9):
            touch = {"touchPoints": [{"x": x, "y": y - 12 * step}]}
            kind = "touchMove" if step else "touchStart"
            screen.send("Input.dispatchTouchEvent", {"type": kind, **touch})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    visit(page, f"{server}/learn?lesson=ridge&view=0,0,2&probe=0,0")
    canvas = page.locator(".stage canvas")
    box = canvas.bounding_box()
    assert box["width"] > 350
    assert box["y"] + box["height"] < page.locator(".st-key-lesson_task").bounding_box()["y"]

    swipe_up(*spot(canvas, 0.5, 0.5))
    expect_in_url(page, r"probe=-?0[\d.]*(,|%2C)1\.")
    assert canvas.bounding_box() == box

    settle(page)
    before = drawn(page)
    swipe_up(*spot(canvas, 0.2, 0.8))
    page.wait_for_function(
        "([canvas, y]) => canvas.getBoundingClientRect().y < y - 40",
        arg=[canvas.element_handle(), box["y"]],
    )
    settle(page)
    assert drawn(page) == before
