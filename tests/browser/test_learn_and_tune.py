import re

import pytest
from playwright.sync_api import expect

from benchmarks.browser import pictures, settle
from tests.browser.driving import drag, expect_in_url, panel, parameters, slider, spot, visit


@pytest.mark.parametrize(
    ("lesson", "control", "before", "after"),
    [
        ("polynomial", "Degree d", "Mean score 5.000", "Mean score 4.000"),
        ("growth", "Degree d", "308,505 monomials: M takes 761 GB", "785 monomials"),
        ("bound&C=100000", "Fit C", "ρ = ", "70,000"),
    ],
)
def test_a_chart_lesson_follows_its_slider(server, page, lesson, control, before, after):
    page.goto(f"{server}/learn?lesson={lesson}")
    expect(page.locator(".js-plotly-plot .scatterlayer path").first).to_be_attached()
    figures = page.locator(".st-key-lesson_figures")
    expect(figures).to_contain_text(before)
    text = figures.inner_text()
    slider(page, control).press("ArrowLeft")
    expect(figures).not_to_have_text(text)
    expect(page.get_by_text(after).first).to_be_visible()


@pytest.mark.parametrize(
    ("lesson", "control", "name", "parameter"),
    [("level-sets", "Degree d", "ic", "d=2"), ("kernels", "Width σ", "rbf", "sigma=0.35")],
)
def test_a_panel_lesson_follows_its_slider(server, page, lesson, control, name, parameter):
    visit(page, f"{server}/learn?lesson={lesson}")
    before = pictures(page)[name]
    slider(page, control).press("ArrowLeft")
    expect_in_url(page, parameter)
    settle(page)
    assert pictures(page)[name] != before


def test_the_probe_is_rebuilt_near_the_data_and_not_far_from_it(server, page):
    visit(page, f"{server}/learn?lesson=ridge")
    expect(panel(page, "rbf")).to_contain_text(re.compile(r"φ = 0\.\d"))
    page.mouse.click(*spot(panel(page, "rbf").locator(".plot"), 0.97, 0.03))
    expect(panel(page, "rbf")).to_contain_text("φ = 1 ")
    expect_in_url(page, "probe=")


def test_the_clump_hides_until_the_second_pass(server, page):
    visit(page, f"{server}/learn?lesson=filtering")
    expect(panel(page, "kic")).to_contain_text(re.compile(r"precision at 20: 0\.[01]"))
    for _ in range(6):
        slider(page, "Kept fraction").press("ArrowLeft")
    expect(panel(page, "kic")).to_contain_text("precision at 20: 1.00")


def test_the_sandbox_adds_drags_and_removes_points(server, page):
    visit(page, f"{server}/learn?lesson=sandbox&points=0,0,1,0,0,1,1,1,-1,0")
    plot = panel(page, "kic").locator(".plot")
    seen = [pictures(page)]

    def points_become(pattern):
        page.wait_for_url(lambda _: bool(re.fullmatch(pattern, parameters(page)["points"])))
        settle(page)
        assert all(picture != seen[-1][name] for name, picture in pictures(page).items())
        seen.append(pictures(page))

    page.mouse.click(*spot(plot, 0.1, 0.1))
    points_become(r"0,0,1,0,0,1,1,1,-1,0,-2\.\d+,2\.\d+")
    drag(page, spot(plot, 0.1, 0.1), spot(plot, 0.9, 0.9))
    points_become(r"0,0,1,0,0,1,1,1,-1,0,2\.\d+,-2\.\d+")
    page.mouse.click(*spot(plot, 0.9, 0.9))
    points_become("0,0,1,0,0,1,1,1,-1,0")
    assert seen[-1] == seen[0]


def test_a_picture_on_the_contact_sheet_opens_explore_and_tune_keeps_the_data(server, page):
    page.goto(f"{server}/tune?data=moons")
    expect(page.get_by_text("On rows that did not choose it")).to_be_visible()
    page.get_by_role("radio", name="KIC: C × d").click()
    page.get_by_role("button", name="C = 50, d = 7").click()
    expect(panel(page, "kic")).to_contain_text("d = 7 · C = 50")
    assert parameters(page) == {"data": "moons", "C": "50", "d": "7"}

    page.get_by_role("link", name="Tune").click()
    expect(page.get_by_role("button", name="C = 50, d = 7, current")).to_be_visible()
    expect_in_url(page, "data=moons")


def test_tune_marks_the_suggestion_in_its_sweep_and_a_click_keeps_the_filtering(server, page):
    page.goto(f"{server}/tune?data=ring&sigma=0.22&C=20&keep=0.9")
    expect(page.get_by_role("button", name="C = 20, σ = 0.22, current")).to_be_visible()
    page.get_by_role("button", name="C = 50, σ = 0.3").click()
    expect(panel(page, "rbf")).to_contain_text("σ = 0.3 · C = 50 · keep = 0.9")

    page.get_by_role("link", name="Tune").click()
    page.get_by_role("button", name="Show its sweep").click()
    suggested = page.get_by_role("button", name=re.compile(", suggested$"))
    expect(suggested.locator("canvas")).to_be_visible()

    page.get_by_role("link", name="Explore").click()
    page.get_by_role("button", name="Suggest settings").click()
    expect(page.get_by_text("Suggested:")).to_be_visible()
    page.get_by_role("link", name="Tune").click()
    expect(page.get_by_role("button", name=re.compile(", current, suggested$"))).to_be_visible()
