"""The routes behind the panels, and `kicviz FILE`."""

import base64
import json
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.error import HTTPError
from urllib.request import urlopen

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.browser import running
from benchmarks.common import textbook
from kicviz import load_dataset
from kicviz.data.scaling import scale
from tests.browser.driving import panel, slider, spot, visit


def ask(server, question, body):
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    with urlopen(f"{server}/_kicviz/{question}", data, timeout=60) as response:
        return json.load(response)


@pytest.fixture
def scene(server, page):
    with page.expect_request("**/_kicviz/points") as request:
        visit(page, f"{server}/?data=spiral")
    return request.value.post_data_json["scene"]


def test_twenty_visitors_at_once_each_get_their_own_picture(server, scene):
    X = scale(load_dataset("spiral").X, "map")

    def drag(visitor):
        for step in range(3):
            sigma = 0.1 + 0.02 * visitor + 0.005 * step
            answer = ask(server, "frame", {"scene": scene, "panel": "rbf", "sigma": str(sigma)})
        return sigma, np.frombuffer(base64.b64decode(answer["leaders"]["levels"]), "<f4")

    with ThreadPoolExecutor(20) as pool:
        for sigma, levels in list(pool.map(drag, range(20))):
            expected = np.sort(textbook(X, sigma=sigma)[0])[::-1]
            np.testing.assert_allclose(10.0**levels, expected, rtol=2e-4)


def test_a_kept_frame_answers_its_own_query_only(server, scene):
    query = {"scene": scene, "panel": "rbf", "sigma": "0.373"}
    changes = [{"preview": "rough"}, {}, {"C": "7"}, {"view": "0,0,1"}]
    first = [ask(server, "frame", query | change) for change in changes]
    assert len({answer["field"]["levels"] for answer in first}) == len(changes)
    # The exact fit is at hand by this time, so only a kept frame can still be rough.
    assert [ask(server, "frame", query | change) for change in changes] == first
    assert [answer["rough"] for answer in first] == [True, False, False, False]


def test_a_preview_says_so_until_the_exact_picture_follows(server, page):
    visit(page, f"{server}/?data=spiral&panels=rbf&C=30")
    waiting = []

    def hold_back_exact(route):
        route.continue_() if "preview" in route.request.post_data_json else waiting.append(route)

    page.route("**/_kicviz/frame", hold_back_exact)
    page.mouse.move(*spot(slider(page, "Width σ"), 0.5, 0.5))
    page.mouse.down()
    badge = panel(page, "rbf").get_by_text("Preview")
    expect(badge).to_be_visible()
    value = slider(page, "Width σ").get_attribute("aria-valuetext")
    expect(panel(page, "rbf").locator(".caption")).to_have_text(f"σ = {value} · C = 30")
    for _ in range(400):  # The pointer is still down.
        page.wait_for_timeout(0 if waiting else 50)
    expect(badge).to_be_visible()
    waiting[0].continue_()
    expect(badge).to_be_hidden()
    page.mouse.up()


def test_bad_requests_get_a_plain_refusal(server, scene):
    for question, body, status in [
        ("frame", b"{not json", 400),
        ("frame", {"scene": scene, "d": 3}, 400),
        ("other", {"scene": scene}, 400),
        ("points", {"scene": "spiral"}, 404),
    ]:
        with pytest.raises(HTTPError) as refusal:
            ask(server, question, body)
        with refusal.value as response:
            assert response.code == status
    assert ask(server, "frame", {"scene": scene, "panel": "x"}) == {
        "error": "There is no such panel."
    }
    assert ask(server, "row", {"scene": scene, "rows": "601"}) == {"error": "There is no such row."}


def test_kicviz_opens_on_a_file(page, tmp_path):
    path = tmp_path / "plane.csv"
    np.savetxt(
        path,
        np.random.default_rng(0).normal(size=(80, 2)),
        delimiter=",",
        header="a,b",
        comments="",
    )
    with running([sys.executable, "-m", "kicviz", str(path), "--no-browser", "--port"]) as (url, _):
        visit(page, url)
        expect(panel(page, "ic")).to_have_attribute("data-status", "ready")
        expect(page.get_by_text("80 rows × 2 features")).to_be_visible()
