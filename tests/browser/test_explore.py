import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy import ndimage

from benchmarks.browser import pictures, running, settle
from kicviz import InverseChristoffel, KernelInverseChristoffel, load_dataset
from kicviz.engine.maps import MapSettings, make_map
from kicviz.engine.scene import Scene
from tests.browser.driving import (
    drag,
    expect_in_url,
    on_screen,
    open_recorded,
    panel,
    parameters,
    red_line,
    slider,
    spot,
    visit,
)


def scene_of(name):
    dataset = load_dataset(name)
    return Scene(dataset, make_map(dataset, MapSettings()), on_map=True)


def test_the_first_screen_makes_the_papers_point(server, page):
    visit(page, server)
    for name in ("ic", "kic", "rbf"):
        box = panel(page, name).locator(".plot").bounding_box()
        assert box["width"] == pytest.approx(box["height"], abs=1)
        assert box["width"] > 400
        assert box["y"] + box["height"] < 900
    lines = {name: red_line(page, name) for name in ("ic", "kic", "rbf")}
    loops = {
        name: ndimage.label(ndimage.binary_dilation(red, iterations=9))[1]
        for name, red in lines.items()
    }
    assert loops["ic"] == loops["kic"] == 1
    middle = np.s_[150:300, 150:300]
    assert not lines["ic"][middle].any()
    assert lines["rbf"][middle].sum() > 100
    expect(page.locator(".gallery img")).to_have_count(150)


def test_the_red_line_lies_at_the_kth_highest_score(server, page):
    visit(page, f"{server}/?data=moons&panels=ic&d=4&k=20")
    scene = scene_of("moons")
    model = InverseChristoffel(4).fit(scene.X)
    red = red_line(page, "ic")
    down, right = (np.array(np.nonzero(red)) + 0.5) / len(red) * 2 - 1
    points = scene.home[:2] + scene.home.radius * np.c_[right, -down]
    ratios = model.outlier_score(points) / np.sort(model.decision_scores_)[-20]
    assert len(ratios) > 500
    assert np.median(ratios) == pytest.approx(1, abs=0.03)
    assert np.percentile(np.abs(np.log(ratios)), 90) < 0.15


def test_a_slider_changes_and_fetches_only_its_own_panels_and_the_zoom_survives(server, page):
    visit(page, f"{server}/?data=blobs&rows=495")
    whole = pictures(page)
    page.get_by_role("button", name="Zoom in").click()
    expect_in_url(page, "view=")
    settle(page)
    zoomed, view = pictures(page), parameters(page)["view"]
    assert all(zoomed[name] != whole[name] for name in whole)

    asked = []
    page.on("request", lambda r: r.url.endswith("/frame") and asked.append(r.post_data_json))
    slider(page, "Width σ").press("ArrowRight")
    expect_in_url(page, "sigma=0.2(&|$)")
    settle(page)
    after = pictures(page)
    assert after["rbf"] != zoomed["rbf"]
    assert (after["ic"], after["kic"]) == (zoomed["ic"], zoomed["kic"])
    assert {query["panel"] for query in asked} == {"rbf"}
    assert asked[-1]["view"] == parameters(page)["view"] == view
    assert parameters(page)["rows"] == "495"

    page.go_back()
    expect(panel(page, "rbf")).to_contain_text("σ = 0.18")
    settle(page)
    assert pictures(page) == zoomed


def test_frames_follow_a_held_drag_and_a_cold_server_restores_the_last(server, page):
    visit(page, server)
    track = slider(page, "Width σ")
    page.mouse.move(*spot(track, 0.42, 0.5))
    page.mouse.down()
    frames = set()
    for place in (0.5, 0.6, 0.7, 0.8):
        page.mouse.move(*spot(track, place, 0.5))
        expect(panel(page, "rbf")).to_contain_text(f"σ = {track.get_attribute('aria-valuetext')} ")
        frames.add(pictures(page)["rbf"])
    assert len(frames) == 4
    assert "sigma" not in parameters(page)

    asked = []
    page.on("request", lambda request: request.url.endswith("/frame") and asked.append(request))
    # Thirty values in one breath: all but the last are stale before they could be asked for.
    track.evaluate("""(input) => { for (let step = 5; step < 35; step++) {
        input.value = step; input.dispatchEvent(new Event("input")); } }""")
    page.mouse.move(*spot(track, 0.3, 0.5))
    page.mouse.up()
    last = track.get_attribute("aria-valuetext")
    expect_in_url(page, f"sigma={last}(&|$)")
    settle(page)
    assert 1 <= len(asked) <= 3
    expect(panel(page, "rbf")).to_contain_text(f"σ = {last} ")

    page.get_by_role("button", name="Zoom in").click()
    expect_in_url(page, "view=")
    settle(page)
    seen, link = pictures(page), page.url.removeprefix(server)
    with running() as (cold, _):
        visit(page, cold + link)
        assert pictures(page) == seen


def test_play_sweeps_until_it_is_paused(server, page):
    visit(page, f"{server}/?data=ring&d=1")
    page.get_by_role("button", name="Play Degree d").click()
    expect(slider(page, "Degree d")).to_have_attribute("aria-valuetext", re.compile("[3-9]"))
    page.get_by_role("button", name="Pause Degree d").click()
    degree = slider(page, "Degree d").get_attribute("aria-valuetext")
    expect(panel(page, "ic")).to_contain_text(f"d = {degree}")
    page.wait_for_url(lambda _: parameters(page).get("d", "5") == degree)


def test_hover_gives_true_scores_and_a_click_selects_in_every_panel(server, page):
    visit(page, f"{server}/?data=ring")
    scene = scene_of("ring")
    scores = KernelInverseChristoffel(degree=5).fit(scene.X).decision_scores_
    index = int(np.argsort(scores)[-2])
    before = pictures(page)
    page.mouse.move(*on_screen(page, "ic", scene.home, scene.X[index]))
    tooltip = page.locator(".tooltip")
    expect(tooltip).to_contain_text(f"Row {index + 1}class: planted")
    label, score, rank = tooltip.locator("tr").nth(2).locator("td").all_inner_texts()
    assert (label, rank) == ("KIC", "2")
    assert float(score) == pytest.approx(scores[index], rel=1e-3)

    page.mouse.click(*on_screen(page, "ic", scene.home, scene.X[index]))
    expect_in_url(page, f"rows={index + 1}")
    expect(page.get_by_role("radio", name="Why")).to_be_checked()
    assert all(picture != before[name] for name, picture in pictures(page).items())


def test_the_six_panel_figure_has_all_40000_points_with_lasso_hover_and_zoom(server, page):
    visit(page, server)
    page.get_by_role("button", name="Paper's figures").click()
    page.get_by_text("Outliers by six methods").click()
    expect(page.locator(".panel")).to_have_count(6)
    settle(page)
    expect(page.locator('.panel[data-status="ready"]')).to_have_count(6)
    assert page.locator(".panel .notes").all_inner_texts() == [""] * 6

    plot = panel(page, "knn").locator(".plot")
    place = plot.bounding_box()
    page.get_by_role("button", name="Lasso").click()
    drag(page, *(spot(plot, *at) for at in [(0.3, 0.3), (0.6, 0.3), (0.6, 0.6), (0.3, 0.6)]))
    expect_in_url(page, "lasso=")
    scene = scene_of("mnist40k")
    right, up = ((scene.X - scene.home[:2]) / (2 * scene.home.radius)).T
    expected = np.sum((np.abs(right + 0.05) < 0.15) & (np.abs(up - 0.05) < 0.15))
    told = page.get_by_text("rows are selected").inner_text()
    assert int(told.split()[0].replace(",", "")) == pytest.approx(expected, rel=0.03)

    assert plot.bounding_box() == place, "selecting scrolled the page"
    page.mouse.move(*on_screen(page, "inf", scene.home, scene.X[0]))
    expect(page.locator(".tooltip tr")).to_have_count(7)
    before = pictures(page)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -200)
    page.keyboard.up("Control")
    expect_in_url(page, "view=")
    settle(page)
    assert all(picture != before[name] for name, picture in pictures(page).items())


def test_bad_values_in_a_link_fall_back(server, page):
    visit(page, f"{server}/?data=ring")
    defaults = pictures(page)
    visit(
        page, f"{server}/?data=ring&d=99&C=-1&sigma=nan&k=x&keep=0&view=1,2&panels=no&rows=0&tab=z"
    )
    assert pictures(page) == defaults


def test_all_features_has_level_sets_and_ic_says_why_it_cannot_serve(server, page):
    visit(page, f"{server}/?data=mnist1&on=features&map=pca")
    expect(panel(page, "ic")).to_contain_text("308,505")
    expect(panel(page, "rbf")).to_contain_text("σ = 0.5 √p")
    expect(panel(page, "kic")).to_contain_text("AUPRC 0.207")
    expect(panel(page, "kic")).to_contain_text("of the top 50 lie outside the line")
    assert red_line(page, "kic").sum() > 500


def test_the_figure_downloads_as_png_and_as_a_page_that_stands_alone(server, page, tmp_path):
    visit(page, f"{server}/?data=moons&tab=download")
    with page.expect_download() as png:
        page.get_by_role("button", name="Figure as PNG").click()
    picture = np.asarray(Image.open(png.value.path()).convert("RGB"))
    for third in np.array_split(picture, 3, axis=1):
        assert (third == (229, 48, 60)).all(axis=2).sum() > 1000

    open_recorded(page, "Degree d", tmp_path)
    slider(page, "Degree d").press("ArrowLeft")
    expect(panel(page, "kic")).to_contain_text("d = 4")
    assert all(red_line(page, name).sum() > 500 for name in ("ic", "kic", "rbf"))
