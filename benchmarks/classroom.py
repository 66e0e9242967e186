"""Twenty visitors on one server: `python -m benchmarks.classroom [--against CHECKOUT]`.

All drag at once, without a pause. In the end, the pictures of the first screen must be those that
this process computes.
"""

import argparse
import json
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import psutil
from websockets.sync.client import connect

from benchmarks.browser import KICVIZ, running
from benchmarks.common import print_machine, print_table
from benchmarks.visitor import Visitor
from kicviz import load_dataset
from kicviz.engine.maps import MapSettings, make_map
from kicviz.engine.scene import Scene
from kicviz.view import frames, settings

# The visitors are shared out among a place's links. The lessons are those whose sliders were
# live in the first release too, so that it can be compared.
PLACES: dict[str, list[dict[str, str]]] = {
    "first screen": [{}],
    "lessons": [
        {"lesson": name} for name in ("level-sets", "ridge", "kernels", "filtering", "sandbox")
    ],
}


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


class Served(NamedTuple):
    """What one server did for one class."""

    visitors: list[Visitor]
    moves: int
    seconds: float
    cpu_seconds: float
    peak: float


def hold(command: Sequence[str], place: str, given: argparse.Namespace) -> Served:
    count, links = given.visitors, PLACES[place]
    with running(command) as (url, pid), ExitStack() as stack, ThreadPoolExecutor(count) as pool:
        memory, server = _Memory(pid), psutil.Process(pid)
        memory.start()
        stack.callback(memory.stop.set)
        address = f"{url.replace('http', 'ws')}/_stcore/stream"
        sockets = [
            stack.enter_context(connect(address, max_size=None, ping_interval=None, proxy=None))
            for _ in range(count)
        ]
        visitors = list(
            pool.map(lambda i: Visitor(url, sockets[i], links[i % len(links)], i), range(count))
        )
        start, cpu = time.perf_counter(), sum(server.cpu_times()[:2])
        moves = sum(
            pool.map(lambda one: sum(one.drag(given.stops) for _ in range(given.drags)), visitors)
        )
        seconds = time.perf_counter() - start
        return Served(visitors, moves, seconds, sum(server.cpu_times()[:2]) - cpu, memory.peak)


def _has_own_pictures(visitor: Visitor, scene: Scene) -> bool:
    return all(
        json.loads(visitor.frames[name])["field"]["levels"]
        == frames.frame(scene, {"panel": name, **visitor.query})["field"]["levels"]
        for name in settings.DEFAULT_PANELS
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    parser.add_argument("--place", choices=PLACES)
    parser.add_argument("--visitors", type=int, default=20)
    parser.add_argument("--drags", type=int, default=2, help="by each visitor")
    parser.add_argument("--stops", type=int, default=16, help="in a drag")
    given = parser.parse_args()
    servers: dict[str, Sequence[str]] = {"ours": KICVIZ}
    if given.against:
        other = f"PYTHONPATH={given.against.resolve()}"
        servers["other"] = ("env", other, sys.executable, "-P", *KICVIZ[1:])
    print_machine()
    mnist = load_dataset("mnist")
    scene = Scene(mnist, make_map(mnist, MapSettings()), on_map=True)
    rows, remarks = [], []
    for place in [given.place] if given.place else PLACES:
        held = {name: hold(command, place, given) for name, command in servers.items()}
        for name, own in held.items():
            errors = [error for visitor in own.visitors for error in visitor.errors]
            rate, cpu = own.moves / own.seconds, 1e3 * own.cpu_seconds / own.moves
            rows.append((place, name, own.moves, len(errors), rate, cpu, own.peak))
            remarks += errors
        if given.against:
            remarks.append(f"{place}: {rows[-2][4] / rows[-1][4]:.1f}× the other's moves a second")
        if place == "first screen":
            right = sum(_has_own_pictures(visitor, scene) for visitor in held["ours"].visitors)
            remarks.append(f"{right} of {given.visitors} were left with their own exact pictures.")
    header = ("place", "server", "moves", "errors", "a second", "CPU a move, ms", "peak, MB")
    print_table(header, rows)
    print(*remarks, sep="\n")


if __name__ == "__main__":
    main()
