"""The `kicviz` command, with one more route that tells a test what goes on inside the server."""

import os
import sys

from starlette.responses import JSONResponse
from starlette.routing import Route

from kicviz.cli import main
from kicviz.ui import server

written = []


def note_writes(event, arguments):
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        written.append(str(arguments[0]))


def probe(request):
    return JSONResponse({"written": written})


if __name__ == "__main__":
    sys.dont_write_bytecode = True
    sys.addaudithook(note_writes)
    usual = server.routes
    server.routes = lambda: [Route("/probe", probe), *usual()]
    main(sys.argv[1:])
