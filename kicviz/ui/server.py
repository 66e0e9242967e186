"""What the server needs beside the pages: its routes and its start-up."""

import contextlib
import warnings
from collections.abc import AsyncIterator
from pathlib import Path

from starlette.routing import BaseRoute

from kicviz.errors import KicvizWarning

ROUTER = Path(__file__).with_name("router.py")


def routes() -> list[BaseRoute]:
    return []


@contextlib.asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    """Prepare the process."""
    warnings.simplefilter("ignore", KicvizWarning)  # The pages show each fit's notes themselves.
    yield
