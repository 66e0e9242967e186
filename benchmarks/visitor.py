"""What a browser asks of the server, without the painting, which is not the server's work.

A visitor holds a Streamlit session and drags a slider, chosen at random among those that the server
must answer. A move is one stop of a drag: the visitor waits for each picture that changes. At the
end of a drag it waits for the exact pictures, and then has the script run. It keeps no frames.
"""

import json
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlencode, urlsplit

import numpy as np
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection


class Visitor:
    """A session, its settings, and the last answer for each of its pictures."""

    def __init__(self, url: str, socket: ClientConnection, link: dict[str, str], seed: int) -> None:
        self._http = HTTPConnection(urlsplit(url).netloc, timeout=600)
        self._socket, self._rng = socket, np.random.default_rng(seed)
        self.query = dict(link)
        self.frames: dict[str, bytes] = {}
        self.errors: list[str] = []
        self._view: dict[str, Any] = {}
        self._fragment = ""
        self._run_script()
        self._fetch(self._pictures)

    def drag(self, stops: int) -> int:
        """Drag by so many stops, or to the slider's end. Return the number of moves."""
        asked = {name for picture in self._pictures for name in picture["follows"]}
        # On the first screen: d, σ and C.
        sliders = [slider for slider in self._view["sliders"][:3] if slider["name"] in asked]
        slider = sliders[self._rng.integers(len(sliders))]
        name, steps = slider["name"], slider["steps"]
        at = steps.index(self._view["state"][name])
        ways = [way[:stops] for way in (steps[at + 1 :], steps[:at][::-1]) if way]
        way = ways[self._rng.integers(len(ways))]
        pictures = [picture for picture in self._pictures if name in picture["follows"]]
        previews = "panels" in self._view  # A lesson's answers are exact at every stop.
        for value in way:
            self._view["state"][name] = value
            self._fetch(pictures, **{"preview": "rough"} if previews else {})
        if previews:
            self._fetch(pictures)
        self.query[name] = f"{way[-1]:.10g}"
        self._run_script()
        if self._view["state"][name] != way[-1]:
            self.errors.append(f"{self.query}: the page shows {self._view['state']}")
        return len(way)

    @property
    def _pictures(self) -> list[dict[str, Any]]:
        return self._view.get("panels") or [{"name": "", "follows": self._view["asks"]}]

    def _fetch(self, pictures: list[dict[str, Any]], **extra: str) -> None:
        state = self._view["state"]
        for picture in pictures:
            query = {"scene": self._view["scene"], "panel": picture["name"], **extra}
            for name in [*picture["follows"], "view", "probe"]:
                if np.size(value := state.get(name, [])):
                    parts = np.ravel(value).tolist()
                    query[name] = ",".join(p if isinstance(p, str) else f"{p:.10g}" for p in parts)
            self.frames[picture["name"]] = frame = self._post(json.dumps(query).encode())
            if frame.startswith(b'{"error"'):
                self.errors.append(f"{query}: {frame.decode()}")

    def _post(self, body: bytes) -> bytes:
        def post() -> bytes:
            self._http.request("POST", f"/_kicviz/{self._view.get('question', 'frame')}", body)
            return self._http.getresponse().read()

        try:
            return post()
        except ConnectionError:  # The server closes a connection that has been idle.
            self._http.close()
            return post()

    def _run_script(self) -> None:
        request = BackMsg()
        request.rerun_script.query_string = urlencode(self.query)
        request.rerun_script.page_name = "learn" if "lesson" in self.query else ""
        request.rerun_script.fragment_id = self._fragment
        self._socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(self._socket.recv(600, decode=False))
            element = message.delta.new_element
            if element.WhichOneof("type") in ("alert", "exception"):
                self.errors.append(element.alert.body or element.exception.message)
            elif '"sliders"' in element.bidi_component.json:
                given = json.loads(element.bidi_component.json)
                self._view = given.get("data", given)  # Release 4f40e99 sends the data bare.
                self._fragment = message.delta.fragment_id
            elif message.WhichOneof("type") == "script_finished":
                return
