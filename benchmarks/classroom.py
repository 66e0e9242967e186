"""Twenty visitors on one server: `python -m benchmarks.classroom`.

Each visitor does what a browser does, without the painting, which in a class is not the server's
work: it holds a Streamlit session, asks for a preview and a full frame of each panel that a slider
changes, and then has the page's script run. All move at once, by random steps. In the end, each
visitor's pictures must be those that this process computes for that visitor's settings.
"""

import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any
from urllib.parse import urlencode
from urllib.request import urlopen

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from tqdm import tqdm
from websockets.sync.client import ClientConnection, connect

from benchmarks.browser import running
from benchmarks.common import print_machine, print_table
from kicviz import load_dataset
from kicviz.engine.maps import MapSettings, make_map
from kicviz.engine.scene import Scene
from kicviz.view import frames, settings

VISITORS, MOVES_EACH, ROUNDS = 20, 5, 5
FARTHEST_MOVE = 8  # Stops of a slider.


class Visitor:
    """A session, its settings, and the last frame of each of its panels."""

    def __init__(self, url: str, socket: ClientConnection, seed: int) -> None:
        self._url, self._socket, self._rng = url, socket, np.random.default_rng(seed)
        self.query: dict[str, str] = {}
        self.frames: dict[str, Any] = {}
        self.errors: list[str] = []
        self._view: dict[str, Any] = {}
        self._run_script()
        for panel in self._view["panels"]:
            self._fetch(panel["name"])

    def move_sliders(self) -> None:
        for _ in range(MOVES_EACH):
            slider = self._view["sliders"][self._rng.integers(3)]  # d, C or σ
            steps = slider["steps"]
            at = steps.index(self._view["state"][slider["name"]])
            near = steps[max(0, at - FARTHEST_MOVE) : at] + steps[at + 1 : at + 1 + FARTHEST_MOVE]
            self.query[slider["name"]] = str(self._rng.choice(near))
            for panel in self._view["panels"]:
                if slider["name"] in panel["follows"]:
                    self._fetch(panel["name"], preview="")
                    self._fetch(panel["name"])
            self._run_script()

    def _fetch(self, panel: str, **extra: str) -> None:
        body = json.dumps({"scene": self._view["scene"], "panel": panel, **self.query, **extra})
        with urlopen(f"{self._url}/_kicviz/frame", body.encode(), timeout=300) as response:
            self.frames[panel] = json.load(response)
        if "error" in self.frames[panel]:
            self.errors.append(f"{panel} at {self.query}: {self.frames[panel]['error']}")

    def _run_script(self) -> None:
        request = BackMsg()
        request.rerun_script.query_string = urlencode(self.query)
        self._socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(self._socket.recv(300, decode=False))
            element = message.delta.new_element
            if element.WhichOneof("type") in ("alert", "exception"):
                self.errors.append(element.alert.body or element.exception.message)
            elif '"explorer"' in element.bidi_component.json:
                self._view = json.loads(element.bidi_component.json)["data"]
            elif message.WhichOneof("type") == "script_finished":
                return


class _Memory(threading.Thread):
    """Follows a process's resident memory, in MB."""

    def __init__(self, pid: int) -> None:
        super().__init__(daemon=True)
        self._process = psutil.Process(pid)
        self.peak = self.now = 0.0
        self.stop = threading.Event()

    def run(self) -> None:
        while not self.stop.wait(0.02):
            self.now = self._process.memory_info().rss / 1e6
            self.peak = max(self.peak, self.now)


def _has_own_pictures(visitor: Visitor, scene: Scene) -> bool:
    return all(
        visitor.frames[name]["field"]["levels"]
        == frames.frame(scene, {"panel": name, **visitor.query})["field"]["levels"]
        for name in settings.DEFAULT_PANELS
    )


def main() -> None:
    print_machine()
    rows = []
    with running() as (url, pid), ExitStack() as stack, ThreadPoolExecutor(VISITORS) as pool:
        memory = _Memory(pid)
        memory.start()
        stack.callback(memory.stop.set)
        address = f"{url.replace('http', 'ws')}/_stcore/stream"
        sockets = [
            stack.enter_context(connect(address, max_size=None, ping_interval=None, proxy=None))
            for _ in range(VISITORS)
        ]
        visitors = list(pool.map(Visitor, [url] * VISITORS, sockets, range(VISITORS)))
        for done in tqdm(range(1, ROUNDS + 1), unit="round"):
            start = time.perf_counter()
            list(pool.map(Visitor.move_sliders, visitors))
            errors = [error for visitor in visitors for error in visitor.errors]
            seconds = time.perf_counter() - start
            rows.append(
                (done * VISITORS * MOVES_EACH, len(errors), memory.now, memory.peak, seconds)
            )
    print_table(("moves", "errors", "memory, MB", "peak, MB", "round, s"), rows)
    mnist = load_dataset("mnist")
    scene = Scene(mnist, make_map(mnist, MapSettings()), on_map=True)
    right = sum(_has_own_pictures(visitor, scene) for visitor in visitors)
    print(f"{right} of {VISITORS} visitors were left with the pictures of their own settings.")
    print(*errors, sep="\n")


if __name__ == "__main__":
    main()
