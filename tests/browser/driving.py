"""Working the panels as a person does, and reading what they show."""

import io
import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from PIL import Image, ImageColor
from playwright.sync_api import expect

from benchmarks.browser import settle
from kicviz.view.palette import CUT


def visit(page, url):
    page.goto(url)
    settle(page)


def parameters(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def expect_in_url(page, text):
    expect(page).to_have_url(re.compile(f"[?&]{text}"))


def panel(page, name):
    return page.locator(f'.panel[data-panel="{name}"]')


def slider(page, label):
    return page.get_by_role("slider", name=label)


def spot(locator, right, down):
    """The place in the window that lies at these fractions of an element."""
    box = locator.bounding_box()
    return box["x"] + right * box["width"], box["y"] + down * box["height"]


def on_screen(page, name, view, point):
    """Where a point of the map is in the window."""
    right, up = (np.asarray(point) - view[:2]) / (2 * view[2])
    return spot(panel(page, name).locator(".plot"), 0.5 + right, 0.5 - up)


def drag(page, *places):
    page.mouse.move(*places[0])
    page.mouse.down()
    for place in places[1:]:
        page.mouse.move(*place, steps=3)
    page.mouse.up()


def pixels_of(locator):
    return np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"), dtype=int)


def picture_of(page, name):
    return pixels_of(panel(page, name).locator(".plot"))


def red_line(page, name):
    """Which of a panel's pixels have the colour of the cut."""
    return np.abs(picture_of(page, name) - ImageColor.getrgb(CUT)).max(axis=2) < 40


def open_recorded(page, label, folder):
    """Export the figure from the Download tab with this slider, and open the file."""
    page.get_by_role("button", name="Figure as HTML").click()
    page.get_by_role("menuitem", name=label).click()
    with page.expect_download() as event:
        page.get_by_role("button", name="Save the figure").click()
    event.value.save_as(path := folder / event.value.suggested_filename)
    page.goto(path.as_uri())
