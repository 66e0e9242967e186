"""On a real server, a fit stops when those who waited for it have gone."""

import json
import socket
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from benchmarks.browser import running
from tests.browser.driving import visit

# The app, with a KNN whose fit never ends. It holds a connection to the test while it runs.
APP = """
import runpy, socket, sys, time
from kicviz.scoring.baselines.distance import KNN
from kicviz.stopping import checkpoint

def endless(self, X, port=int(sys.argv.pop(1))):
    with socket.create_connection(("127.0.0.1", port)):
        while True:
            checkpoint()
            time.sleep(0.01)

KNN._fit_rows = endless
runpy.run_module("kicviz", run_name="__main__")
"""


@pytest.fixture(scope="module")
def app(browser):
    with socket.create_server(("127.0.0.1", 0)) as fits:
        fits.settimeout(60)
        port = str(fits.getsockname()[1])
        with running([sys.executable, "-c", APP, port, "--no-browser", "--port"]) as (url, _):
            yield url, fits


def stops_after(fits, leave):
    fit, _ = fits.accept()
    with fit:
        fit.setblocking(False)
        with pytest.raises(BlockingIOError):  # It is still running.
            fit.recv(1)
        leave()
        fit.settimeout(60)
        return fit.recv(1) == b""


def open_without_frames(page, url):
    """Only the page's own run then waits for the fit."""
    page.route("**/_kicviz/frame", lambda route: route.abort())
    page.goto(url)
    page.get_by_text("Scored on the map").wait_for()


def test_an_aborted_request_stops_its_fit(app, page):
    url, fits = app
    with page.expect_request("**/_kicviz/points") as request:
        visit(page, f"{url}/?data=spiral&panels=ic")
    query = {"scene": request.value.post_data_json["scene"], "panel": "knn"}
    connection = HTTPConnection(urlsplit(url).netloc)
    connection.request("POST", "/_kicviz/frame", json.dumps(query))
    assert stops_after(fits, connection.close)


def test_a_closed_tab_stops_its_fit(app, page):
    url, fits = app
    tab = page.context.new_page()
    open_without_frames(tab, f"{url}/?data=ring&panels=knn")
    assert stops_after(fits, tab.close)


def test_a_replaced_run_stops_its_fit(app, page):
    url, fits = app
    open_without_frames(page, f"{url}/?data=spiral&panels=knn")
    assert stops_after(fits, page.get_by_role("link", name="Benchmark").click)
