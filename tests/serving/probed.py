"""The `kicviz` command, with one more route that tells a test what goes on inside the server."""

import functools
import os
import sys
import weakref

from starlette.responses import JSONResponse
from starlette.routing import Route
from streamlit import runtime

from kicviz.cli import main
from kicviz.data.dataset import Dataset
from kicviz.data.files.table import Table
from kicviz.engine.maps import Map
from kicviz.engine.panels import Outcome
from kicviz.engine.scene import Scene
from kicviz.scoring.kic import KernelInverseChristoffel
from kicviz.ui import server
from kicviz.ui.internals import free_closed_sessions
from kicviz.ui.visitors import STORE

written, made = [], []


def note_writes(event, arguments):
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        written.append(str(arguments[0]))


def note_what_is_made(kind):
    """Keep a weak reference to every ``kind`` that is made from now on."""
    usual = kind.__init__

    @functools.wraps(usual)
    def make(self, *arguments, **keywords):
        usual(self, *arguments, **keywords)
        made.append(weakref.ref(self))

    kind.__init__ = make


def probe(request):
    """Answer, after letting ``hours`` pass, ending ``closed`` sessions or setting a budget."""
    asked = request.query_params
    if "hours" in asked:
        later = STORE.clock() + 3600 * float(asked["hours"])
        STORE.clock = lambda: later
        STORE.expire()
    if "closed" in asked:
        closed = runtime.get_instance()._session_mgr._session_storage._cache
        closed._expirations.update(dict.fromkeys(closed._expirations, 0))
        free_closed_sessions()
    if "budget" in asked:
        STORE.budget = int(asked["budget"])
    if "anew" in asked:
        made.clear()
    alive = sorted({type(thing).__name__ for ref in made if (thing := ref()) is not None})
    server = runtime.get_instance()
    files = sum(map(len, server._uploaded_file_mgr.file_storage.values()))
    return JSONResponse({"written": written, "alive": alive, "used": STORE.used, "files": files})


if __name__ == "__main__":
    sys.dont_write_bytecode = True
    sys.addaudithook(note_writes)
    for kind in Table, Dataset, Map, Scene, Outcome, KernelInverseChristoffel:
        note_what_is_made(kind)
    usual = server.routes
    server.routes = lambda: [Route("/probe", probe), *usual()]
    main(sys.argv[1:])
