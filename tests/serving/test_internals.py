"""What kicviz needs of Streamlit and Starlette beyond their manuals."""

import ast
import re
import socket

from streamlit.testing.v1 import AppTest
from streamlit.web.server.starlette import starlette_server

from kicviz.paths import APP_ROOT
from kicviz.ui.internals import answer_without_delay
from tests.serving.client import Client

HIDDEN = r"st\.(_|(runtime|web|config)\b)"
DOCUMENTED = {"streamlit", "starlette.types", "starlette.websockets"} | {
    f"starlette.{name}"
    for name in ("concurrency", "datastructures", "middleware", "requests", "responses", "routing")
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield f"{node.module}.*" if node.module in ("streamlit", "starlette") else node.module
        elif isinstance(node, ast.Attribute) and re.match(HIDDEN, ast.unparse(node)):
            yield f"streamlit.{node.attr}"


def test_no_other_module_reaches_into_streamlit_or_starlette():
    paths = [APP_ROOT / "app.py", *APP_ROOT.glob("pages/*.py"), *APP_ROOT.glob("kicviz/**/*.py")]
    reaching = {
        path.name
        for path in paths
        for name in imported(path)
        if name and name.startswith(("streamlit", "starlette")) and name not in DOCUMENTED
    }
    assert reaching == {"internals.py"}


def test_a_large_upload_is_never_written_to_disk(url):
    client = Client(url)
    with client.tab() as tab:
        tab.open("data")
        before = client.probe()["written"]
        tab.upload("large.csv", b"a,b\n" + b"1.000000000001,2\n3,4.000000000001\n" * 150_000)
        assert "300,000 rows" in tab.text
        assert client.probe()["written"] == before


def test_a_run_learns_that_it_was_stopped():
    def page():
        import streamlit as st
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        from kicviz.ui.internals import stop_if_stale

        seen = st.session_state["seen"] = []
        stop_if_stale()
        seen.append("began")
        get_script_run_ctx().script_requests.request_stop()
        stop_if_stale()
        seen.append("went on")

    assert AppTest.from_function(page, default_timeout=60).run().session_state["seen"] == ["began"]


def test_connections_send_without_delay(monkeypatch):
    monkeypatch.setattr(starlette_server, "_bind_socket", starlette_server._bind_socket)
    answer_without_delay()
    listener, _ = starlette_server._bind_server_socket("127.0.0.1", "127.0.0.1", 0, 1)
    with listener, socket.create_connection(listener.getsockname()):
        listener.setblocking(True)
        with listener.accept()[0] as connection:
            assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
