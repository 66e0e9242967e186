"""Refuse requests that a page of another site has had a browser make.

Such a page can point a name of its own at this machine (DNS rebinding), which shows in Host; or it
can call this server from its own address, which shows in Origin or Sec-Fetch-Site.
"""

import contextlib
import ipaddress
import logging
import socket
from fnmatch import fnmatchcase
from typing import NamedTuple
from urllib.parse import urlsplit

import streamlit as st
from cachetools import LRUCache
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

_ADVICE = "If that is its address, start it with --public-url and the address."


class Address(NamedTuple):
    """A host's name, and its port unless that is the web's usual one."""

    name: str
    port: int | None


def _address(text: str) -> Address | None:
    """The address in a URL or a Host header."""
    with contextlib.suppress(ValueError):
        parts = urlsplit(text if "://" in text else f"//{text}")
        if parts.hostname and parts.username is None:
            port = None if parts.port in (80, 443) else parts.port
            return Address(parts.hostname.rstrip("."), port)
    return None


def _ip(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _own_names() -> set[str]:
    """Patterns for the names that the settings and the machine give this server."""
    listening = st.get_option("server.address") or "0.0.0.0"
    names = {"localhost", "*.localhost", listening, st.get_option("browser.serverAddress")}
    names.update(st.get_option("server.allowedHosts"))
    if listening != "localhost" and not ((ip := _ip(listening)) and ip.is_loopback):
        machine = socket.gethostname()
        short = machine.partition(".")[0]
        names |= {machine, short, f"{short}.local", socket.getfqdn()}
    return {name.strip().lower().rstrip(".") for name in names}


class Guard:
    """Middleware that checks every request, and every WebSocket, before any route sees it."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        public = map(_address, st.get_option("server.corsAllowedOrigins"))
        self._public = {address for address in public if address}
        self._names = _own_names() | {address.name for address in self._public}
        self._proxies: LRUCache[Address, bool] = LRUCache(64)
        self._logged: LRUCache[str, bool] = LRUCache(64)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        refusal = self._refusal(Headers(scope=scope))
        if refusal is None:
            if scope["type"] == "websocket":
                # Shown a proxy's Origin, Streamlit asks an outside service for its own address.
                scope = {**scope, "headers": [h for h in scope["headers"] if h[0] != b"origin"]}
            return await self._app(scope, receive, send)
        if refusal not in self._logged:
            self._logged[refusal] = True
            logging.getLogger("kicviz").warning(refusal)
        if scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse(refusal, 403)(scope, receive, send)

    def _refusal(self, headers: Headers) -> str | None:
        hosts = [headers.get("host", "")]
        if forwarded := headers.get("x-forwarded-host"):
            hosts.append(forwarded.partition(",")[0].strip())
        for host in hosts:
            if not self._is_own(_address(host)):
                return f"kicviz does not answer to the name {host[:100]!r}. {_ADVICE}"

        origin, site = headers.get("origin"), headers.get("sec-fetch-site")
        if site == "same-origin":
            # Only a browser can say this, so the page's address leads here: it is a proxy's.
            page = _address(origin or headers.get("referer", ""))
            if page and self._is_own(page) and page not in map(_address, hosts):
                self._proxies[page] = True
        if origin is not None:
            page = _address(origin) if "://" in origin else None
            if not page or page not in {*map(_address, hosts), *self._public, *self._proxies}:
                return f"kicviz does not answer pages from {origin[:100]!r}. {_ADVICE}"
        elif site in ("same-site", "cross-site") and headers.get("sec-fetch-mode") != "navigate":
            return "kicviz does not answer pages from other sites."
        return None

    def _is_own(self, address: Address | None) -> bool:
        """A numeric address is always the server's own, since nobody can point it elsewhere."""
        return address is not None and (
            _ip(address.name) is not None
            or any(fnmatchcase(address.name, name) for name in self._names)
        )
