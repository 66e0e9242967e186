"""A running app and a Chromium to look at it, for the browser tests and benchmarks."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from typing import IO

from playwright.sync_api import Browser, Page, Playwright

KICVIZ = (sys.executable, "-m", "kicviz", "--no-browser", "--port")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextlib.contextmanager
def running(
    command: Sequence[str] = KICVIZ, stdout: IO[str] | None = None
) -> Iterator[tuple[str, int]]:
    """Run ``command``, with a free port as its last word. Yield its URL and its process id."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen([*command, str(port)], stdout=stdout) as process:
        try:
            _wait_for(port, process)
            yield f"http://127.0.0.1:{port}", process.pid
        finally:
            process.kill()


def _wait_for(port: int, process: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + 90
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.1)
    raise RuntimeError(f"The server did not start: {process.args!r}")


def launch_chromium(playwright: Playwright) -> Browser:
    """Start the browser that ``KICVIZ_CHROMIUM`` names, one on the PATH, or Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("KICVIZ_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=path, args=_QUIET)


# The page's panels live in a shadow root, which scripts must enter by hand.
PANELS = """[...document.querySelectorAll('[data-testid="stBidiComponentIsolated"]')]
    .flatMap((host) => [...(host.shadowRoot?.querySelectorAll('.panel') ?? [])])"""


def settle(page: Page) -> None:
    """Wait until every panel shows its full picture, or why it has none."""
    page.wait_for_function(
        f"""async () => {{
            const done = (panel) => ["ready", "error"].includes(panel.dataset.status);
            for (let calm = 0; calm < 4; ) {{
                await new Promise(requestAnimationFrame);
                const panels = {PANELS};
                calm = panels.length && panels.every(done) ? calm + 1 : 0;
            }}
            return true;
        }}"""
    )


def pictures(page: Page) -> dict[str, int]:
    """A checksum of each panel's pixels, by the panel's name."""
    return dict(
        page.evaluate(
            f"""{PANELS}.map((panel) => {{
                const canvas = panel.querySelector("canvas");
                const {{ width, height }} = canvas;
                const {{ buffer }} = canvas.getContext("2d").getImageData(0, 0, width, height).data;
                const sum = new Int32Array(buffer).reduce((h, v) => (Math.imul(h, 31) + v) | 0);
                return [panel.dataset.panel, sum];
            }})"""
        )
    )
