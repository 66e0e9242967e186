"""`kicviz [FILE]`: start the app."""

import argparse
import contextlib
import errno
import ipaddress
import os
import secrets
import socket
import threading
import time
import webbrowser
from pathlib import Path
from urllib.parse import urlencode

from kicviz.errors import KicvizError
from kicviz.paths import APP_ROOT

_USUAL_PORTS = range(8501, 8601)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a data file to open")
    parser.add_argument("--port", type=int, help="default: the first free port from 8501")
    parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1, this machine only")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> int:
    if args.file and not args.file.is_file():
        raise KicvizError(f"There is no file or command named {str(args.file)!r}.")
    port, address = _free_port(args.host, args.port)
    query = {}
    if args.file:
        os.environ["KICVIZ_FILE"] = str(args.file.resolve())
        query["data"] = "upload"
        if not address.is_loopback:  # Other people can reach the server, but not the file.
            query["key"] = os.environ["KICVIZ_FILE_KEY"] = secrets.token_urlsafe(16)

    host = "localhost" if address.is_unspecified else args.host
    url = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    url += f"?{urlencode(query)}" if query else ""
    threading.Thread(target=_announce, args=(host, port, url, args.no_browser), daemon=True).start()

    from kicviz.ui.internals import run_streamlit

    options = {
        "server.address": args.host,
        "server.port": port,
        "server.headless": "true",
        "browser.gatherUsageStats": "false",
        # Streamlit's own greeting asks an outside service for this machine's public address.
        "logger.hideWelcomeMessage": "true",
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    run_streamlit(["run", str(APP_ROOT / "app.py"), *flags])
    return 0


def _free_port(
    host: str, wanted: int | None
) -> tuple[int, ipaddress.IPv4Address | ipaddress.IPv6Address]:
    """A port that can be bound on ``host``, and the address that ``host`` stands for."""
    if wanted is not None and not 0 < wanted < 2**16:
        raise KicvizError(f"--port must be from 1 to 65535, not {wanted}.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            with socket.create_server((host, port), family=family) as probe:
                return port, ipaddress.ip_address(probe.getsockname()[0])
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise KicvizError(f"Cannot listen on {host}:{port}: {error.strerror}.") from error
    raise KicvizError(f"Port {port} is in use. Choose another with --port.")


def _announce(host: str, port: int, url: str, no_browser: bool) -> None:
    """Once the server answers, print its address and open it."""
    while True:
        with contextlib.suppress(OSError), socket.create_connection((host, port), timeout=1):
            break
        time.sleep(0.1)
    print(f"kicviz is at {url}  (Ctrl+C stops it)", flush=True)
    if not no_browser:
        webbrowser.open(url)
