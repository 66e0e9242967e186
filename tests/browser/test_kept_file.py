"""A file stays with the browser that gave it: through reloads, tabs, sleep and proxies."""

import contextlib
import re
import time

import pytest
from playwright.sync_api import expect

from benchmarks.browser import KICVIZ, running, settle
from tests.browser.driving import expect_in_url, panel, slider, visit
from tests.browser.proxy import Proxy
from tests.serving.client import PROBED, Client, table

EXPLORE = "?data=upload&panels=kic"


@pytest.fixture(scope="module")
def probed(browser):
    with running(PROBED) as (url, _):
        yield url


@contextlib.contextmanager
def started(tmp_path, *flags):
    """Run `kicviz A.csv`, and yield the address that it prints."""
    (tmp_path / "A.csv").write_bytes(table(40))
    log = tmp_path / "log"
    command = [*KICVIZ[:-1], str(tmp_path / "A.csv"), *flags, "--port"]
    with log.open("w") as out, running(command, out):
        for _ in range(300):
            if printed := re.search(r"kicviz is at (\S+)", log.read_text()):
                break
            time.sleep(0.1)
        yield printed[1].replace("localhost", "127.0.0.1")


def give(page, name="B.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": table(60)}
    page.locator("input[type=file]").set_input_files(file)


def expect_text(page, text):
    expect(page.get_by_text(text)).to_be_visible()


def test_it_survives_a_reload_and_a_second_tab_until_it_is_forgotten(probed, page, browser):
    page.goto(f"{probed}/data")
    give(page)
    page.get_by_role("combobox", name=re.compile(r"\bc$")).click()
    page.get_by_role("option", name="Ignored").click()
    expect_in_url(page, "f_ignore")
    page.reload()
    expect_text(page, "60 rows will be scored on 2 features")

    second = page.context.new_page()
    visit(second, f"{probed}/{EXPLORE}")
    expect_text(second, "B.csv: 60 rows × 2 features")
    assert "kicviz" not in second.evaluate("document.cookie")
    with browser.new_context() as other:
        stranger = other.new_page()
        stranger.goto(second.url)
        expect_text(stranger, "Choose the file to explore")

    page.get_by_role("button", name="Forget this file").click()
    expect_text(second, "Choose the file to explore")
    expect(page).to_have_url(f"{probed}/data")
    give(page, "C.csv")
    expect_text(page, "60 rows will be scored on 3 features")


def test_after_sleep_an_open_tab_works_again(probed, page):
    with Proxy(probed) as proxy:
        page.goto(f"{proxy.url}/{EXPLORE}")
        give(page)
        settle(page)
        proxy.asleep = True
        client = Client(probed)
        expect(page.get_by_text("Connecting")).to_be_visible()
        client.probe(hours=1.1, closed="")
        proxy.asleep = False
        expect(page.get_by_text("Connecting")).to_have_count(0)
        expect(page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning"
        )

        slider(page, "Degree d").press("ArrowRight")
        expect_in_url(page, "d=")
        settle(page)
        expect(panel(page, "kic")).to_have_attribute("data-status", "ready")


@pytest.mark.parametrize("host", ["kept", "forwarded", "rewritten"])
def test_a_proxy_that_strips_a_prefix(probed, page, host):
    with Proxy(probed, host) as proxy:
        page.goto(f"{proxy.url}/{EXPLORE}&tab=download")
        give(page)
        settle(page)
        page.reload()
        expect(panel(page, "kic")).to_have_attribute("data-status", "ready")
        with page.expect_download() as download:
            page.get_by_role("button", name="All rows as CSV").click()
        assert len(download.value.path().read_text().splitlines()) == 61
        cookies = [c for c in page.context.cookies() if c["name"].startswith("kicviz")]
        assert [(c["path"], c["httpOnly"]) for c in cookies] == [("/prefix/_stcore", True)] * 2


def test_the_commands_file_opens_with_its_key_and_gives_way_to_an_upload(
    probed, page, browser, tmp_path, monkeypatch
):
    monkeypatch.setenv("STREAMLIT_SERVER_BASE_URL_PATH", "lab")
    with started(tmp_path, "--host", "0.0.0.0") as printed:
        assert "/lab/review?data=upload&key=" in printed
        page.goto(printed)
        expect_text(page, "1–40 of 40")
        assert "key=" not in page.url
        page.reload()
        expect(page.get_by_role("combobox", name="Data")).to_contain_text("A.csv")
        with browser.new_context() as other:
            stranger = other.new_page()
            stranger.goto(page.url)
            expect(stranger.get_by_role("button", name="Try an example")).to_be_visible()
            expect(stranger.get_by_text(re.compile(r"A\.csv"))).to_have_count(0)

        elsewhere = page.context.new_page()  # Another kicviz on the same host has its own file.
        elsewhere.goto(f"{probed}/data")
        give(elsewhere, "C.csv")
        expect_text(elsewhere, "60 rows will be scored")

        page.get_by_role("link", name="Data").first.click()
        page.get_by_role("button", name="Choose another file").click()
        give(page)
        expect(page.get_by_role("heading", name="B.csv")).to_be_visible()
        page.reload()
        expect(page.get_by_role("heading", name="B.csv")).to_be_visible()
        page.get_by_role("button", name="Forget this file").click()
        expect(page.get_by_role("button", name="Open A.csv")).to_be_visible()
        page.reload()
        page.get_by_role("button", name="Open A.csv").click()
        expect_text(page, "40 rows will be scored")
        elsewhere.reload()
        expect(elsewhere.get_by_role("heading", name="C.csv")).to_be_visible()
