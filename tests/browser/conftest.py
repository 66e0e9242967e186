import os
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from benchmarks.browser import launch_chromium, running
from tests.browser.touching import PHONE

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright)
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("No Chromium. Get one with: .venv/bin/playwright install chromium")
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser):
    with running() as (url, _):
        yield url


@pytest.fixture
def page(browser):
    """A new visitor. A script error, a request off this machine or a fault fails the test."""
    context = browser.new_context(viewport={"width": 1440, "height": 900})
    context.set_default_timeout(60_000)
    page = context.new_page()
    problems = []

    def check(request):
        url = urlsplit(request.url)
        if url.scheme in ("http", "https") and url.hostname != "127.0.0.1":
            problems.append(request.url)

    page.on("pageerror", lambda error: problems.append(error.stack or error.message))
    page.on("request", check)
    yield page
    faults = page.get_by_test_id("stException").or_(page.get_by_text("had an internal error"))
    problems += faults.all_inner_texts()
    context.close()
    assert not problems


@pytest.fixture
def phone(browser):
    """A new visitor with a narrow touch screen."""
    with browser.new_context(**PHONE) as context:
        context.set_default_timeout(60_000)
        page, errors = context.new_page(), []
        page.on("pageerror", errors.append)
        yield page
    assert not errors
