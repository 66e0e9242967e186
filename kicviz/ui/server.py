"""What the server needs beside the pages: its routes and its start-up.

Streamlit's sliders report only on release, and each report runs a whole script. The panels
therefore ask these routes for their pictures, and tell Streamlit only when a gesture ends.
"""

import asyncio
import contextlib
import json
import logging
import sys
import threading
import warnings
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import streamlit as st
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import BaseRoute, Route

from kicviz.arrays import fingerprint
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.errors import KicvizError, KicvizWarning
from kicviz.report.questions import QUESTIONS
from kicviz.stopping import Stopped, checked_by
from kicviz.ui import published
from kicviz.ui.allocator import keep_heap_small
from kicviz.view.assets import SCRIPTS
from kicviz.view.questions import SHARED, Subject

ROUTER = Path(__file__).with_name("router.py")

_LONGEST_REQUEST = 2**16
# Floats hardly compress, and naming an encoding keeps the server from spending time on trying.
_ANSWER_HEADERS = {"Cache-Control": "no-store", "Content-Encoding": "identity"}
# These threads only wait for jobs. With few, requests for large fits would use them all up.
_waiters = ThreadPoolExecutor(1_000, "request")
_frames: Memo[bytes] = Memo(120 * MEGABYTE)


def routes() -> list[BaseRoute]:
    prefix = "/" + f"{st.get_option('server.baseUrlPath').strip('/')}/_kicviz".lstrip("/")
    return [
        Route(f"{prefix}/js/{{name}}", _script),
        Route(f"{prefix}/{{question}}", _ask, methods=["POST"]),
    ]


@contextlib.asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    """Prepare the process."""
    keep_heap_small()
    # A preview is hundreds of short NumPy calls. After each it would wait 5 ms for a page's script.
    sys.setswitchinterval(0.0005)
    warnings.simplefilter("ignore", KicvizWarning)  # The pages show each fit's notes themselves.
    yield


def _script(request: Request) -> Response:
    path = SCRIPTS.get(request.path_params["name"])
    if path is None:
        return Response(status_code=404)
    return Response(path.read_bytes(), 200, {"Cache-Control": "no-cache"}, "text/javascript")


async def _ask(request: Request) -> Response:
    query = await _read_query(request)
    if query is None or request.path_params["question"] not in QUESTIONS:
        return JSONResponse({"error": "The request was not understood."}, 400)
    scene = published.find(query.get("scene", ""))
    if scene is None:
        return JSONResponse(
            {"error": "The server no longer holds this data. Reload the page."}, 404
        )
    try:
        body = await _answer(request, scene, query)
        return Response(body, 200, _ANSWER_HEADERS, "application/json")
    except Stopped:
        return Response(status_code=499)  # The client closed the request.
    except KicvizError as error:  # An answer in its own right: the panel shows why it is empty.
        return JSONResponse({"error": str(error)})
    except Exception as error:
        logging.getLogger("kicviz").exception("A panel failed")
        message = f"kicviz had an internal error ({type(error).__name__}). See the server's log."
        return JSONResponse({"error": message}, 500)


async def _answer(request: Request, subject: Subject, query: dict[str, str]) -> bytes:
    """A frame that any visitor has had is sent again as it was, with no thread and no work."""
    name = request.path_params["question"]

    def compute() -> bytes:
        return bytes(JSONResponse(QUESTIONS[name](subject, query)).body)

    if name not in SHARED:
        return await _while_connected(request, compute)
    key = subject.key, name, fingerprint(sorted(query.items()))
    return _frames.peek(key) or await _while_connected(request, lambda: _frames.get(key, compute))


async def _while_connected(request: Request, answer: Callable[[], bytes]) -> bytes:
    """``answer()``, on a thread whose checkpoints raise ``Stopped`` once the client has gone."""
    gone = threading.Event()

    def check() -> None:
        if gone.is_set():
            raise Stopped

    # The body has been read, so the only message still to come is the disconnection.
    watch = asyncio.ensure_future(request.receive())
    watch.add_done_callback(lambda _: gone.set())
    try:
        return await asyncio.get_running_loop().run_in_executor(_waiters, checked_by(check)(answer))
    finally:
        watch.cancel()


async def _read_query(request: Request) -> dict[str, str] | None:
    """The body, if it is a short JSON object of strings."""
    body = b""
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > _LONGEST_REQUEST:
                return None
        query = json.loads(body)
    except (ValueError, RecursionError, ClientDisconnect):
        return None
    if isinstance(query, dict) and all(isinstance(value, str) for value in query.values()):
        return query
    return None
