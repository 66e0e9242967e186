import os
import socket

import pytest
from streamlit.web import cli as streamlit_cli

from kicviz.cli import main, serve


@pytest.fixture
def started(monkeypatch):
    """What Streamlit would have been started with."""
    calls = []
    monkeypatch.setattr(streamlit_cli, "main", lambda words, **_: calls.extend(words))
    monkeypatch.setattr(serve, "_announce", lambda *_: None)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    return calls


def test_by_default_it_is_private_and_quiet(started):
    assert main([]) == 0
    assert {"--server.address=127.0.0.1", "--browser.gatherUsageStats=false"} <= set(started)


@pytest.mark.parametrize(("host", "keyed"), [("127.0.0.1", False), ("0.0.0.0", True)])
def test_a_file_needs_a_key_when_others_can_reach_the_server(started, tmp_path, host, keyed):
    (tmp_path / "a.csv").touch()
    assert main([str(tmp_path / "a.csv"), "--host", host]) == 0
    assert os.environ["KICVIZ_FILE"].endswith("a.csv")
    assert ("KICVIZ_FILE_KEY" in os.environ) == keyed


def test_bad_input_is_one_line_and_status_2(started, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for words, cause in [
            (["--port", str(taken.getsockname()[1])], "is in use"),
            (["--port", "70000"], "from 1 to 65535"),
            (["--port", "x"], "invalid int"),
            (["--public-url", "apps.test"], "must be like https://"),
            (["scoer"], "no file or command named 'scoer'"),
        ]:
            assert main(words) == 2
            (line,) = capsys.readouterr().err.splitlines()
            assert cause in line
    assert not started


def test_a_public_url_is_let_in_and_puts_the_file_behind_a_key(started, tmp_path):
    (tmp_path / "a.csv").touch()
    assert main([str(tmp_path / "a.csv"), "--public-url", "https://apps.test/kicviz"]) == 0
    assert "--server.corsAllowedOrigins=https://apps.test" in started
    assert os.environ["KICVIZ_FILE_KEY"]
