"""A browser without the painting: it keeps cookies, and its tabs talk to Streamlit."""

import contextlib
import json
import sys

import numpy as np
import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

PUBLIC = "apps.test"
PROBED = (sys.executable, "-m", "tests.serving.probed", "--no-browser")
PROBED += ("--public-url", f"https://{PUBLIC}/kicviz", "--port")


def table(rows=60):
    cells = np.random.default_rng(0).normal(size=(rows, 3)).round(4)
    return "\n".join(["a,b,c", *(",".join(map(str, row)) for row in cells)]).encode()


class Client:
    def __init__(self, url):
        self.url, self.http = url, requests.Session()
        self.http.trust_env = False
        self.http.get(url)
        self.http.get(f"{url}/_stcore/health")

    def probe(self, **query):
        return self.http.get(f"{self.url}/probe", params=query).json()

    @contextlib.contextmanager
    def tab(self):
        address = f"{self.url.replace('http', 'ws')}/_stcore/stream"
        cookies = {"Cookie": "; ".join(f"{k}={v}" for k, v in self.http.cookies.items())}
        with connect(address, additional_headers=cookies, max_size=None, proxy=None) as socket:
            yield Tab(self, socket)


class Tab:
    def __init__(self, client, socket):
        self.client, self.socket = client, socket
        self.request = BackMsg()

    def open(self, page="", query=""):
        self.request = BackMsg(rerun_script={"page_name": page, "query_string": query})
        return self._send()

    def click(self, label):
        (button,) = [button for button in self.all("button") if button.label == label]
        return self._send(id=button.id, trigger_value=True)

    def put(self, name, content, **headers):
        http = self.client.http
        return http.put(
            f"{self.client.url}/_stcore/upload_file/{self.session}/file",
            files={"file": (name, content)},
            headers={"X-Xsrftoken": http.cookies["_streamlit_xsrf"], **headers},
        )

    def upload(self, name, content):
        self.put(name, content).raise_for_status()
        state = {"uploaded_file_info": [{"file_id": "file", "name": name}]}
        return self._send(id=self.all("file_uploader")[0].id, file_uploader_state_value=state)

    def all(self, kind):
        return [getattr(e, kind) for e in self.elements if e.WhichOneof("type") == kind]

    @property
    def text(self):
        bodies = (e.body for kind in ("heading", "markdown", "alert") for e in self.all(kind))
        return "\n".join(bodies).replace("\\", "").replace("\N{WORD JOINER}", "")

    @property
    def scene(self):
        return json.loads(self.all("bidi_component")[0].json)["data"]["scene"]

    def _send(self, **widget):
        request = BackMsg.FromString(self.request.SerializeToString())
        if widget:
            request.rerun_script.widget_states.widgets.add(**widget)
        self.socket.send(request.SerializeToString())
        return self.wait()

    def wait(self):
        """Take in the next whole run of the page."""
        while True:
            message = ForwardMsg.FromString(self.socket.recv(120, decode=False))
            kind = message.WhichOneof("type")
            if kind == "new_session":
                self.session, self.elements = message.new_session.initialize.session_id, []
            elif kind == "delta":
                self.elements.append(message.delta.new_element)
            elif kind == "script_finished" and not message.script_finished:
                return self
