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
from urllib.parse import SplitResult, urlencode, urlsplit

from kicviz.errors import KicvizError
from kicviz.paths import APP_ROOT

_USUAL_PORTS = range(8501, 8601)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a data file to open")
    parser.add_argument("--port", type=int, help="default: the first free port from 8501")
    parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1, this machine only")
    parser.add_argument(
        "--public-url", metavar="URL", help="where people reach it, if by a proxy or another name"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> int:
    if args.file and not args.file.is_file():
        raise KicvizError(f"There is no file or command named {str(args.file)!r}.")
    port, address = _free_port(args.host, args.port)
    public = _public_url(args.public_url) if args.public_url else None

    from kicviz.ui.internals import run_streamlit
    from kicviz.ui.store import stated_budget

    stated_budget()  # A bad setting is refused here, in one line.
    query = {}
    if args.file:
        os.environ["KICVIZ_FILE"] = str(args.file.resolve())
        query["data"] = "upload"
        if public or not address.is_loopback:  # Others can reach the server, but not the file.
            query["key"] = os.environ["KICVIZ_FILE_KEY"] = secrets.token_urlsafe(16)

    host = "localhost" if address.is_unspecified else args.host
    announcing = (host, port, public, query, args.no_browser)
    threading.Thread(target=_announce, args=announcing, daemon=True).start()

    options = {
        "server.address": args.host,
        "server.port": port,
        "server.headless": "true",
        "browser.gatherUsageStats": "false",
        # Streamlit's own greeting asks an outside service for this machine's public address.
        "logger.hideWelcomeMessage": "true",
    }
    if public:
        options["server.corsAllowedOrigins"] = f"{public.scheme}://{public.netloc}"
    flags = [f"--{name}={value}" for name, value in options.items()]
    run_streamlit(["run", str(APP_ROOT / "app.py"), *flags])
    return 0


def _public_url(text: str) -> SplitResult:
    with contextlib.suppress(ValueError):
        url = urlsplit(text)
        if url.scheme in ("http", "https") and url.hostname and url.port != 0:
            return url
    raise KicvizError(f"--public-url must be like https://example.org/kicviz, not {text!r}.")


def _free_port(
    host: str, wanted: int | None
) -> tuple[int, ipaddress.IPv4Address | ipaddress.IPv6Address]:
    """A port that can be bound on ``host``, and the address that ``host`` stands for."""
    if wanted is not None and not 0 < wanted < 2**16:
        raise KicvizError(f"--port must be from 1 to 65535, not {wanted}.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            # It does not listen, or whoever waits for the server could take it for that.
            with socket.socket(family) as probe:
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name == "posix")
                probe.bind((host, port))
                return port, ipaddress.ip_address(probe.getsockname()[0])
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise KicvizError(f"Cannot listen on {host}:{port}: {error.strerror}.") from error
    raise KicvizError(f"Port {port} is in use. Choose another with --port.")


def _announce(
    host: str, port: int, public: SplitResult | None, query: dict[str, str], no_browser: bool
) -> None:
    """Once the server answers, print its address and open it."""
    while True:
        with contextlib.suppress(OSError), socket.create_connection((host, port), timeout=1):
            break
        time.sleep(0.1)

    import streamlit as st

    # Streamlit has read its settings by now, from files and variables as well as from the flags.
    base = st.get_option("server.baseUrlPath")
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    own = urlsplit(f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}")
    root = public or own
    path = f"/{root.path.strip('/') or base.strip('/')}".rstrip("/") + "/"
    path += "review" if query else ""
    url = root._replace(path=path, query=urlencode(query), fragment="").geturl()
    print(f"kicviz is at {url}  (Ctrl+C stops it)", flush=True)
    if not no_browser:
        webbrowser.open(url)
