"""The cookie by which a browser is known again: a random token that no script can read."""

import re
import secrets
from collections.abc import Mapping

import streamlit as st
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# A browser asks for the first before it opens the second, whose cookies a proxy may not pass back.
_GIVEN_AT = ("/_stcore/health", "/_stcore/stream")


def token_among(cookies: Mapping[str, str]) -> str | None:
    token = str(cookies.get(_name()))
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
        if token_among(request.cookies):
            return await self._app(scope, receive, send)

        pair = f"{_name()}={secrets.token_hex(32)}"
        scheme = request.headers.get("x-forwarded-proto", scope["scheme"])
        cookie = f"{pair}; HttpOnly; SameSite=Strict{'; Secure' * (scheme in ('https', 'wss'))}"
        headers = [header for header in scope["headers"] if header[0] != b"cookie"]
        cookies = "; ".join([*request.headers.getlist("cookie"), pair])
        headers.append((b"cookie", cookies.encode("latin-1")))

        async def send_with_cookie(message: Message) -> None:
            if message["type"] in ("http.response.start", "websocket.accept"):
                message["headers"] = [*message.get("headers", ()), (b"set-cookie", cookie.encode())]
            await send(message)

        await self._app({**scope, "headers": headers}, receive, send_with_cookie)
