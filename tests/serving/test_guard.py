"""Whom the server answers. All requests go to the test's own server; only their headers vary."""

import socket
from types import SimpleNamespace

import pytest
from starlette.datastructures import Headers
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from kicviz.ui import guard
from tests.serving.client import PUBLIC, Client

OWN = "127.0.0.1:{port}"
CASES = [
    (True, {}),
    (True, {"Origin": f"http://{OWN}"}),
    (True, {"Host": "localhost:{port}", "Origin": "http://localhost:{port}"}),
    (True, {"Host": "[::1]:{port}", "Origin": "http://[::1]:{port}"}),
    (True, {"Host": "localhost:81", "Origin": "http://localhost:81"}),
    (True, {"X-Forwarded-Host": "localhost:81", "Origin": "http://localhost:81"}),
    (True, {"Host": PUBLIC, "Origin": f"https://{PUBLIC}"}),
    (True, {"Origin": f"https://{PUBLIC}"}),
    (False, {"Host": "other.test:{port}"}),
    (False, {"Host": "other.test:{port}", "Origin": "http://other.test:{port}"}),
    (False, {"Host": "localhost.other.test", "X-Forwarded-Host": "localhost"}),
    (False, {"X-Forwarded-Host": "other.test", "Origin": "http://other.test"}),
    (False, {"Origin": "http://127.0.0.1:81"}),
    (False, {"Origin": "http://localhost:81"}),
    (False, {"Origin": f"https://{PUBLIC}:81"}),
    (False, {"Origin": "null"}),
    (False, {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Mode": "no-cors"}),
]


def socket_opens(port, headers):
    headers = dict(headers)
    address = f"ws://{headers.pop('Host', OWN.format(port=port))}/_stcore/stream"
    with socket.create_connection(("127.0.0.1", port)) as own:
        try:
            with connect(address, sock=own, additional_headers=headers, proxy=None):
                return True
        except InvalidStatus:
            return False


@pytest.fixture(scope="module")
def tab(url):
    with Client(url).tab() as tab:
        tab.open("data").click("Try an example").open("", "data=upload&panels=ic&tab=download")
        yield tab


@pytest.mark.parametrize(("welcome", "headers"), CASES, ids=str)
def test_every_way_in_follows_one_rule(url, tab, welcome, headers):
    port = int(url.rpartition(":")[2])
    headers = {name: value.format(port=port) for name, value in headers.items()}
    (download,) = [button.url for button in tab.all("download_button") if button.url]
    http = tab.client.http
    headers["Cookie"] = "; ".join(f"{name}={value}" for name, value in http.cookies.items())
    answers = [
        http.get(url, headers=headers),
        http.get(url + download, headers=headers),
        http.get(f"{url}/_kicviz/js/mount.js", headers=headers),
        http.post(f"{url}/_kicviz/points", json={"scene": tab.scene}, headers=headers),
        tab.put("x.csv", b"1,2", **headers),
    ]
    expected = [200, 200, 200, 200, 204] if welcome else [403] * 5
    assert [answer.status_code for answer in answers] == expected
    assert socket_opens(port, headers) == welcome


def test_a_link_from_another_site_opens(url):
    headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}
    assert Client(url).http.get(url, headers=headers).ok


def test_a_refusal_says_what_to_do(url):
    text = Client(url).http.get(url, headers={"Host": "other.test"}).text
    assert "'other.test'" in text
    assert "--public-url" in text


@pytest.mark.parametrize(("listening", "welcome"), [("0.0.0.0", True), ("127.0.0.1", False)])
def test_the_machines_names_count_only_if_it_listens_beyond_itself(monkeypatch, listening, welcome):
    options = {"server.address": listening, "browser.serverAddress": "localhost"}
    monkeypatch.setattr(guard, "st", SimpleNamespace(get_option=lambda key: options.get(key, [])))
    monkeypatch.setattr(socket, "gethostname", lambda: "Lab7")
    monkeypatch.setattr(socket, "getfqdn", lambda: "lab7.school.test")
    for name in "lab7:8501", "LAB7.local:8501", "lab7.school.test:8501":
        headers = Headers({"host": name, "origin": f"http://{name}"})
        assert (guard.Guard(None)._refusal(headers) is None) == welcome
    assert guard.Guard(None)._refusal(Headers({"host": "lab7.other.test:8501"}))
