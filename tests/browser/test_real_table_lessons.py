"""The lessons on t-SNE and on one cell, by mouse and by touch."""

from playwright.sync_api import expect

from tests.browser.driving import expect_in_url, slider, spot, visit
from tests.browser.touching import swipe_up, touch


def test_the_tsne_follows_the_row_before_it_is_let_go(page, server):
    visit(page, f"{server}/learn?lesson=tsne")
    data, readout = page.locator(".stage canvas").first, page.locator(".readout")
    expect(readout).to_contain_text("In the data the row is under water")
    page.mouse.move(*spot(data, 0.5, 0.65))
    page.mouse.down()
    page.mouse.move(*spot(data, 0.5, 0.15), steps=4)
    expect(readout).to_contain_text("is dry, at rank 1. On the map it is under water")
    page.mouse.move(*spot(data, 1.1, 0.9), steps=4)
    expect(readout).to_contain_text("On the map it is dry")
    page.mouse.up()
    expect_in_url(page, "along=2.8")


def test_a_finger_moves_the_penguin_and_elsewhere_scrolls(phone, server):
    visit(phone, f"{server}/learn?lesson=cell")
    picture, blamed = phone.locator(".stage canvas"), phone.locator(".blamed")
    box = picture.bounding_box()
    assert box["width"] >= 355
    touch(phone, [spot(picture, 0.38, 0.6), spot(picture, 0.38, 1 - 4300 / 6000)])
    expect(blamed).to_contain_text("Mass5,800 g")
    expect_in_url(phone, "mass=5800")
    assert picture.bounding_box() == box

    slider(phone, "Strictness").press("End")
    expect(blamed).to_have_count(0)
    slider(phone, "Strictness").press("Home")
    touch(phone, [spot(picture, 0.68, 1 - 3700 / 6000)])
    expect(blamed).to_contain_text("SpeciesAdelie")
    phone.get_by_role("button", name="Gentoo").tap()
    expect(phone.locator(".verdict")).to_contain_text("not flagged")
    assert swipe_up(phone, picture) > 80
    expect(phone.locator(".cells")).to_contain_text("5,200 g")
