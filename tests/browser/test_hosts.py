"""The views under a host that is not Streamlit."""

import numpy as np
import pytest
from PIL import ImageColor
from playwright.sync_api import expect

from kicviz import load_dataset
from kicviz.engine.maps import MapSettings, make_map
from kicviz.engine.pairs import pair
from kicviz.engine.scene import Scene
from kicviz.view import palette, settings
from kicviz.view.assets import SCRIPTS
from kicviz.view.explorer import explorer_data, link_changes
from kicviz.view.pictures import pair_picture, spot
from tests.browser.driving import panel, picture_of, pixels_of, red_line, slider
from tests.browser.hosting import host


@pytest.fixture
def scene():
    dataset = load_dataset("moons")
    return Scene(dataset, make_map(dataset, MapSettings()), on_map=True)


def data_of(scene, **query):
    return explorer_data(scene, settings.read_panels(query), settings.sliders(scene), query)


def show(page, scene, **query):
    host(page, "explorer", data_of(scene, **query), scene)
    expect(page.locator('.panel:not([data-status="ready"])')).to_have_count(0)


def test_only_the_streamlit_host_knows_streamlit_or_its_routes():
    marks = ("streamlit", "--st-", ".st-key", "fetch(", "setstatevalue")
    texts = {name: path.read_text(encoding="utf-8").lower() for name, path in SCRIPTS.items()}
    assert [name for name, text in texts.items() if any(m in text for m in marks)] == [
        "streamlit.js"
    ]


def test_another_host_gives_the_transport_and_the_theme(page, scene):
    show(page, scene, panels="ic")
    expect(page.locator(".view")).to_have_css("color", "rgb(238, 221, 204)")
    assert picture_of(page, "ic").mean() < 100
    before = red_line(page, "ic")
    assert before.sum() > 500

    slider(page, "Degree d").press("ArrowLeft")
    expect(panel(page, "ic")).to_contain_text("d = 4")
    assert (red_line(page, "ic") != before).sum() > 500
    state = page.wait_for_function("events[0]").json_value()["state"]
    changes = link_changes(scene, state, settings.sliders(scene))
    assert {name: text for name, text in changes.items() if text} == {"d": "4"}


def test_requests_that_are_no_longer_wanted_are_aborted(page, scene):
    def still_open():
        return page.evaluate("""asked.filter((a) => a.stalled && !a.signal.aborted)
            .map(({ question, query }) => `${query.panel ?? question} ${query.d ?? ""}`).sort()""")

    show(page, scene, panels="ic,kic")
    page.evaluate("stalled = true")
    page.evaluate("update", data_of(scene, panels="ic,kic", d="9"))
    assert still_open() == ["ic 9", "kic 9"]
    page.evaluate("update", data_of(scene, panels="ic", d="9"))
    assert still_open() == ["ic 9"]
    slider(page, "Degree d").press("ArrowLeft")
    page.wait_for_function("asked.at(-1).query.d === '8'")
    assert still_open() == ["ic 8"]
    page.evaluate("update", data_of(scene, panels="ic") | {"scene": "another"})
    assert still_open() == ["ic 5", "points "]
    page.evaluate("view.destroy()")
    assert still_open() == []


def test_a_pair_picture_greys_rows_out_marks_the_expected_value_and_picks_rows(page, scene):
    def count(colour):
        pixels = pixels_of(page.locator(".pair .plot"))
        return (np.abs(pixels - ImageColor.getrgb(colour)).max(axis=2) < 30).sum()

    shown = pair("moons", scene.dataset, ("x", "y"), np.array([499]))
    picture, place = pair_picture(scene.dataset, shown), spot(shown, 499, expected=0.0)
    host(page, "gallery", {"rows": {}, "lists": []}, scene)
    page.evaluate(
        """async ([data, palette]) => {
            const { PairPicture } = await import("./pair.js");
            const { themeOf } = await import("./theme.js");
            const picture = new PairPicture((row) => events.push(row));
            picture.element.style.width = "500px";
            document.body.prepend(picture.element);
            window.show = (emphasis) => picture.show(data, themeOf({}, palette), emphasis);
            show();
        }""",
        [picture, palette.FOR_VIEWS],
    )
    blue = count(palette.CLASSES[0])
    page.evaluate("(spot) => show({ spot, grey: (row) => row < 500 })", place)
    assert count(palette.CLASSES[0]) < blue / 20

    plot, view = page.locator(".pair .plot"), picture["field"]["view"]
    side = plot.bounding_box()["width"]
    (left, top), (across, down) = (
        side / 2 * (1 + np.subtract(at, view[:2]) * (1, -1) / view.radius) for at in place.values()
    )
    assert tuple(pixels_of(plot)[int(down), int(across)]) == ImageColor.getrgb(palette.SELECTED)
    plot.click(position={"x": left, "y": top})
    assert page.evaluate("events") == [500]
