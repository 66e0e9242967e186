import re

from playwright.sync_api import expect

from tests.browser.driving import expect_in_url, panel, parameters


def test_a_picture_on_the_contact_sheet_opens_explore_and_tune_keeps_the_data(server, page):
    page.goto(f"{server}/tune?data=moons")
    expect(page.get_by_text("On held-out rows")).to_be_visible()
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
    page.get_by_role("button", name="Show these settings").click()
    suggested = page.get_by_role("button", name=re.compile(", suggested$"))
    expect(suggested.locator("canvas")).to_be_visible()

    page.get_by_role("link", name="Explore").click()
    page.get_by_role("button", name="Suggest settings").click()
    expect(page.get_by_text("Suggested:")).to_be_visible()
    page.get_by_role("link", name="Tune").click()
    expect(page.get_by_role("button", name=re.compile(", current, suggested$"))).to_be_visible()
