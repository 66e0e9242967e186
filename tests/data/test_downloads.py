import contextlib
import hashlib
import os
import socket
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from scipy.io import savemat

from kicviz import KicvizError, load_dataset
from kicviz.data import downloads
from kicviz.data.downloads import DOWNLOADS, Download, fetch

CONTENT = np.random.default_rng(0).bytes(100_000)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        now = vars(self.server) | (self.server.faults.pop(0) if self.server.faults else {})
        if now["status"] is None:
            return  # Hang up without an answer.
        self.send_response(now["status"])
        self.send_header("Content-Length", str(len(now["content"])))
        self.end_headers()
        with contextlib.suppress(ConnectionError):
            self.wfile.write(now["content"][: now["stop_after"]])

    def log_message(self, *_):
        pass


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("KICVIZ_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(downloads, "_PAUSES_SECONDS", (0, 0))
    return tmp_path / "data"


@pytest.fixture
def host(folder):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.content, server.status, server.stop_after, server.requests = CONTENT, 200, None, 0
        server.faults = []
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def offered_by(host, name="set.bin"):
    url = f"http://127.0.0.1:{host.server_port}/{name}"
    return Download(url, hashlib.sha256(host.content).hexdigest(), len(host.content))


def test_a_file_is_downloaded_once_with_rising_progress(host, folder):
    seen = []
    path = fetch(offered_by(host), seen.append)
    assert path == folder / "set.bin"
    assert path.read_bytes() == CONTENT
    assert seen == sorted(seen)
    assert 0 < seen[0] < 0.5
    assert seen[-1] == 1
    fetch(offered_by(host))
    assert host.requests == 1


def test_load_dataset_downloads_on_first_use(host, tmp_path, monkeypatch):
    savemat(tmp_path / "made.mat", {"X": [[1, 2], [3, 4], [5, 6]], "y": [[0], [1], [0]]})
    host.content = (tmp_path / "made.mat").read_bytes()
    monkeypatch.setitem(DOWNLOADS, "letter", offered_by(host, "letter.mat"))
    seen = []
    data = load_dataset("letter", seen.append)
    assert data.X.tolist() == [[1, 2], [3, 4], [5, 6]]
    assert data.is_outlier.tolist() == [False, True, False]
    assert seen[-1] == 1


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"content": CONTENT[::-1]}, "wrong checksum"),
        ({"stop_after": 40_000}, "broke off"),
        ({"status": 404}, "answered 404"),
    ],
    ids=["checksum", "broken", "missing"],
)
def test_a_failed_download_leaves_nothing_and_can_be_retried(host, folder, fault, cause):
    download, sound = offered_by(host), {name: getattr(host, name) for name in fault}
    vars(host).update(fault)
    with pytest.raises(KicvizError, match=cause):
        fetch(download)
    assert list(folder.iterdir()) == []
    vars(host).update(sound)
    assert fetch(download).read_bytes() == CONTENT


@pytest.mark.parametrize("fault", [{"status": 503}, {"status": None}, {"stop_after": 70_000}])
def test_a_passing_failure_is_tried_again(host, fault):
    host.faults, seen = [fault, fault], []
    assert fetch(offered_by(host), seen.append).read_bytes() == CONTENT
    assert host.requests == 3
    assert seen == sorted(seen)


@pytest.mark.parametrize(("status", "requests"), [(404, 1), (503, 3)])
def test_a_lasting_failure_is_given_up(host, status, requests):
    host.status = status
    with pytest.raises(KicvizError, match=f"answered {status}"):
        fetch(offered_by(host))
    assert host.requests == requests


@pytest.mark.parametrize("mask", [0o022, 0o077])
def test_other_users_can_read_a_download(host, mask):
    before = os.umask(mask)
    try:
        assert fetch(offered_by(host)).stat().st_mode & 0o777 == 0o644
    finally:
        os.umask(before)


def test_a_damaged_copy_is_named_and_then_replaced(host, folder):
    folder.mkdir()
    (folder / "set.bin").write_bytes(CONTENT[:10])
    host.status = 503
    with pytest.raises(KicvizError, match="damaged"):
        fetch(offered_by(host))
    host.status = 200
    assert fetch(offered_by(host)).read_bytes() == CONTENT


def test_a_read_only_folder_is_only_read(host, folder):
    folder.mkdir()
    (folder / "set.bin").write_bytes(CONTENT)
    folder.chmod(0o555)
    before = folder.stat().st_mtime_ns  # Permissions do not bind root, but a write would show here.
    assert fetch(offered_by(host)) == folder / "set.bin"
    assert (host.requests, folder.stat().st_mtime_ns) == (0, before)
    folder.chmod(0o755)


def test_a_folder_that_cannot_be_made_is_named(host, folder):
    folder.write_text("a file is in the way")
    with pytest.raises(KicvizError, match="data folder cannot be used"):
        fetch(offered_by(host))


def test_offline_the_message_says_what_to_do_and_other_sets_work(folder, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}/lympho.mat"
        monkeypatch.setitem(DOWNLOADS, "lymphography", replace(DOWNLOADS["lymphography"], url=url))
        with pytest.raises(KicvizError) as refusal:
            load_dataset("lymphography")
    message = str(refusal.value)
    assert all(part in message for part in ("lympho.mat", url, str(folder), "KICVIZ_DATA"))
    assert "\n" not in message
    assert len(load_dataset("pima").X) == 768
