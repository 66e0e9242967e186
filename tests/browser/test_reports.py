"""The report and the exported figure, opened from disk."""

import base64
import io
import json
import re
import zlib

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

from kicviz import load_dataset, load_file
from kicviz.cli import main
from kicviz.engine.maps import MapSettings, make_map
from kicviz.engine.scene import Scene
from kicviz.report import findings, recording
from kicviz.report.figure import figure_page
from kicviz.stopping import Stopped, checked_by
from kicviz.view import palette, settings
from kicviz.view.explorer import explorer_data
from tests.browser.driving import panel, pixels_of, slider
from tests.browser.hosting import host

MARKUP = """</script><img src="x.png"> <b>'{{ 7 }}' &amp; <!--"""
NAME = "<i>a&b's.csv"
WRONG = [12, 151, 290]


@pytest.fixture
def table(tmp_path, monkeypatch):
    """300 rows, of which those numbered ``WRONG`` have a decimal slip."""
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    length = rng.uniform(10, 60, 300).round(2)
    frame = pd.DataFrame(
        {
            "id": [f"<u>ID{row:04}" for row in range(1, 301)],
            "secret": [f"SECRET{row:04}" for row in range(1, 301)],
            "kind": np.where(length > 35, MARKUP, "short"),
            "length": length,
            MARKUP: (3 * length + rng.normal(0, 2, 300)).round(2),
        }
    )
    frame.loc[np.subtract(WRONG, 1), MARKUP] *= 10
    frame.to_csv(NAME, index=False)
    return frame


@pytest.fixture
def opened(page, tmp_path):
    """Opens a file. If it asks for anything else, or logs a refusal, the test fails."""
    others, path = [], tmp_path / "page.html"
    page.on("console", lambda message: others.append(message.text))

    def open_(content=None):
        if content:
            path.write_bytes(content)
        page.on("request", lambda own: own.url == path.as_uri() or others.append(own.url))
        page.goto(path.as_uri())
        page.locator("html[data-status=ready]").wait_for()
        return path.read_text(encoding="utf-8")

    yield open_
    assert others == []


def check(*words):
    assert main(["check", *words, "--output", "page.html"]) == 0


def count_of(colour, pixels):
    return (np.abs(pixels - ImageColor.getrgb(colour)).max(axis=2) < 30).sum()


def rows_in(locator):
    return {int(own[4:]) for own in locator.evaluate_all("all => all.map((own) => own.id)")}


def test_a_report_shows_the_findings_and_keeps_text_as_text(page, opened, table):
    check(NAME)
    opened()
    expect(page).to_have_title(f"Report on {NAME}")
    expect(page.locator("h1")).to_contain_text("3 of 300 rows")
    expect(page.locator("#groups")).to_contain_text(f"3 rows where {MARKUP}")
    assert rows_in(page.locator("article")) == set(WRONG)
    first = page.locator("#row-12")
    expect(first.locator(".reason")).to_contain_text(MARKUP)
    expect(first.locator(".blamed th")).to_have_text(MARKUP)
    expect(first.locator(".blamed td").first).to_have_text(str(table[MARKUP][11]))
    expect(page.locator("#assumed")).to_contain_text("'secret'")
    expect(page.locator("img, u, td b, .subject i")).to_have_count(0)
    picture = pixels_of(first.locator("canvas"))
    assert count_of(palette.CUT, picture) > 50
    assert count_of(palette.SELECTED, picture) > 50

    page.emulate_media(color_scheme="dark")
    page.wait_for_function("getComputedStyle(document.documentElement).colorScheme === 'dark'")
    assert pixels_of(first.locator("canvas")).mean() < 100 < picture.mean()
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert pixels_of(first.locator("canvas")).mean() > 100, "paper is light"


def test_a_report_holds_just_the_rows_that_it_says(page, opened, table):
    check(NAME, "--ignore", "secret", "--top", "25")
    text = opened()
    said = page.locator("#holds li").all_inner_texts()
    in_full, similar = ({*map(int, own.partition(":")[2][5:-1].split(","))} for own in said[:2])
    listed = rows_in(page.locator(".brief li"))
    assert (len(in_full), len(listed)) == (20, 5)
    assert said[2].startswith("The 5 rows listed")
    assert {int(own) for own in re.findall(r"ID(\d{4})", text)} == in_full | similar | listed
    assert "SECRET0" not in text

    pictures = json.loads(page.locator("#data").text_content())["data"]["pictures"].values()
    dots = [len(zlib.decompress(base64.b64decode(own["xy"]))) // 8 for own in pictures]
    assert max(dots) == 300
    assert said[3].startswith("Dots for all 300 rows")
    assert all(name in said[3] for own in pictures for name in own["names"])


def test_a_report_on_one_column_admits_that_its_dots_have_row_numbers(page, opened, table):
    check(NAME, "--features", MARKUP)
    opened()
    expect(page.locator("#holds")).to_contain_text("without names. Their places")


def test_a_report_shrinks_to_its_limit_and_says_so(page, opened, table, monkeypatch):
    monkeypatch.setattr(findings, "MOST_BYTES", 130_000)
    check(NAME, "--top", "300")
    assert len(opened().encode()) <= 130_000
    shown = rows_in(page.locator("article, .brief li"))
    assert set(WRONG) < shown
    expect(page.locator("#left-out")).to_contain_text(f"first {len(shown)} of 300 findings")


@pytest.mark.parametrize("rows", [slice(0, 100), slice(11, 12)], ids=["a batch", "one row"])
def test_a_report_on_new_rows_names_what_they_were_judged_by(page, opened, table, rows):
    table[rows].to_csv("new.csv", index=False)
    table.drop(np.subtract(WRONG, 1)).to_csv("old.csv", index=False)
    check("new.csv", "--train", "old.csv")
    opened()
    expect(page.locator("header")).to_contain_text("the rows of old.csv")
    assert rows_in(page.locator("article")) == {12 - rows.start}


def test_a_report_has_the_verdicts_of_a_reviewed_file(page, opened, table):
    assert main(["check", NAME, "--output", "reviewed.csv"]) == 0
    verdicts = pd.Series({11: "fine", 150: "outlier", 199: "outlier"})
    pd.read_csv("reviewed.csv").assign(verdict=verdicts).to_csv("reviewed.csv", index=False)
    check("reviewed.csv")
    opened()
    expect(page.locator("#verdicts")).to_contain_text(
        "2 marked as outliers, 1 marked fine, 1 not checked yet"
    )
    assert rows_in(page.locator("#fine li")) == {12}
    assert rows_in(page.locator("article:has(.outlier)")) == {151, 200}
    expect(page.locator("#row-200")).to_contain_text("not flagged")


def scene_of(dataset):
    return Scene(dataset, make_map(dataset, MapSettings("pca")), on_map=True)


def recorded(scene, name, **query):
    (live,) = (own for own in settings.sliders(scene) if own.name == name)
    return figure_page(scene, settings.read_panels(query), live, query)


@pytest.mark.parametrize(("name", "label"), [("d", "Degree d"), ("k", "Top k")])
def test_a_figures_slider_gives_the_pictures_of_the_app(page, opened, name, label):
    def pictures(page):
        page.add_style_tag(content=".plot { width: 400px }")
        found = []
        for key in ("ArrowLeft", "End", "Home"):
            slider(page, label).press(key)
            found.append(next_picture(page))
        return found

    scene, query = scene_of(load_dataset("moons")), {"panels": "ic"}
    page.emulate_media(color_scheme="dark")
    opened(recorded(scene, name, **query))
    expect(page.get_by_role("slider")).to_have_count(1)
    live = page.context.new_page()
    data = explorer_data(scene, settings.read_panels(query), settings.sliders(scene), query)
    host(live, "explorer", data, scene)
    ours, exact = pictures(page), pictures(live)
    assert differing(ours[1], ours[2]) > 0.03
    assert max(map(differing, ours, exact)) < 0.002


def next_picture(page):
    page.evaluate("new Promise((done) => setTimeout(() => requestAnimationFrame(done)))")
    expect(panel(page, "ic")).to_have_attribute("data-status", "ready")
    uri = page.locator(".plot canvas").evaluate("(canvas) => canvas.toDataURL()")
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(uri.partition(",")[2]))), dtype=int)


def differing(one, other):
    return (np.abs(one - other).max(axis=2) > 40).mean()


def test_a_figure_fits_a_sandboxed_iframe_and_holds_no_cells(page, table, tmp_path):
    scene = scene_of(load_file(NAME))
    figure = recorded(scene, "d", colour="kind")
    assert not re.search(rb"ID0|SECRET0|" + scene.key.encode(), figure)
    assert len(figure) < 600_000
    (tmp_path / "figure.html").write_bytes(figure)
    iframe = '<iframe src="figure.html" sandbox="allow-scripts" width="960" height="540"></iframe>'
    (tmp_path / "slide.html").write_text(iframe)
    page.goto((tmp_path / "slide.html").as_uri())
    inner = page.frame_locator("iframe")
    slider(inner, "Degree d").press("Home")
    expect(panel(inner, "kic")).to_contain_text("d = 1")
    expect(inner.locator("h1")).to_have_text(NAME)
    expect(inner.locator(".legend")).to_contain_text("</script><img")
    assert inner.locator("html").evaluate("(root) => root.scrollHeight <= innerHeight")


def test_a_figure_says_which_stops_it_lacks(page, opened, monkeypatch):
    scene = scene_of(load_dataset("moons"))
    monkeypatch.setattr(recording, "MOST_STOPS", 3)
    opened(recorded(scene, "sigma", panels="rbf"))
    expect(page.locator("summary")).to_contain_text("3 of the slider's")
    expect(slider(page, "Width σ")).to_have_attribute("max", "2")
    monkeypatch.setattr(recording, "SECONDS", 0)
    monkeypatch.setattr(recording, "SLOW_STOPS", 0)
    hurried = recorded(scene, "sigma", panels="rbf")
    assert re.search(rb"(?s) 2 of the slider's.*took too long", hurried.replace(b"\n", b" "))


def test_a_recording_stops_when_nobody_waits():
    scene, done = scene_of(load_dataset("moons")), []

    def check():
        if len(done) >= 2:
            raise Stopped

    panels, degree = settings.read_panels({"panels": "ic"}), settings.sliders(scene)[0]
    with checked_by(check), pytest.raises(Stopped):
        figure_page(scene, panels, degree, {}, lambda stops, _: done.append(stops))
    assert done == [1, 2]
