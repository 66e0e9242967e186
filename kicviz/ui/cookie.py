"""The cookie by which a browser is known again: a random token that no script can read."""

import re
import secrets
from collections.abc import Mapping

import streamlit as st
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# A browser asks for the first before it opens the second, whose cookies a proxy may not pass back.
_GIVEN_AT = ("/_stcore/health", "/_stcore/stream")

# A second token finds the browser's marks again, after a restart and on any port. It opens no file.
LASTING = "kicviz_marks"
_LONGEST_AGE = 400 * 86_400


def token_among(cookies: Mapping[str, str], name: str | None = None) -> str | None:
    token = str(cookies.get(name or _name()))
    return token if re.fullmatch("[0-9a-f]{64}", token) else None


def _name() -> str:
    """All ports of a host share its cookies, so each server names its own."""
    return f"kicviz_{st.get_option('server.port')}"


class GiveCookie:
    """Middleware that gives a token to a browser that has none.

    The cookie names no path, so the browser sends it only to the folder that it came from:
    ``_stcore``, under whatever prefix a proxy adds.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not scope.get("path", "").endswith(_GIVEN_AT):
            return await self._app(scope, receive, send)
        request = HTTPConnection(scope)
        scheme = request.headers.get("x-forwarded-proto", scope["scheme"])
        rules = f"; HttpOnly; SameSite=Strict{'; Secure' * (scheme in ('https', 'wss'))}"
        pairs, given = [], []
        for name, age in ((_name(), ""), (LASTING, f"; Max-Age={_LONGEST_AGE}")):
            known = token_among(request.cookies, name)
            pair = f"{name}={known or secrets.token_hex(32)}"
            pairs += [pair] * (not known)
            given += [(b"set-cookie", f"{pair}{rules}{age}".encode())] * (not known or bool(age))
        headers = [header for header in scope["headers"] if header[0] != b"cookie"]
        cookies = "; ".join([*request.headers.getlist("cookie"), *pairs])
        headers.append((b"cookie", cookies.encode("latin-1")))

        async def send_with_cookie(message: Message) -> None:
            if message["type"] in ("http.response.start", "websocket.accept"):
                message["headers"] = [*message.get("headers", ()), *given]
            await send(message)

        await self._app({**scope, "headers": headers}, receive, send_with_cookie)
