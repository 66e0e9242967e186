"""Every call into Streamlit or Starlette that their manuals do not promise.

No other module may make one. The tests in tests/serving fail when one of them changes, so run them
before raising the cap on Streamlit's version.
"""

import contextlib
import gc
import socket
import sys
from collections.abc import Callable, Sequence
from weakref import WeakValueDictionary

import streamlit as st
from starlette.formparsers import MultiPartParser
from streamlit import runtime
from streamlit.delta_generator import DeltaGenerator as Container
from streamlit.navigation.page import Page
from streamlit.runtime import memory_media_file_storage
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.web.server.starlette import starlette_server

__all__ = ["Container", "Page"]


def run_streamlit(words: Sequence[str]) -> None:
    """Do in this process what the command ``streamlit`` does with ``words``."""
    from click import Abort
    from streamlit.web.cli import main

    answer_without_delay()
    with contextlib.suppress(Abort):  # Ctrl+C
        main(list(words), standalone_mode=False)


def answer_without_delay() -> None:
    """Streamlit's socket leaves Nagle's algorithm on, which holds each answer back for 40 ms.

    Connections take the option from the socket that listens, so call this before that is made.
    """
    bind = starlette_server._bind_socket

    def bind_without_delay(address: str, port: int, backlog: int) -> socket.socket:
        listener = bind(address, port, backlog)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return listener

    starlette_server._bind_socket = bind_without_delay


def keep_uploads_in_memory() -> None:
    """Starlette moves an upload of over 1 MB to a temporary file, unless its limit is zero.

    Streamlit's own limit on the size of a request still holds.
    """
    MultiPartParser.spool_max_size = 0


def tell_downloads_apart() -> None:
    """Streamlit names a download of over 1 MB by a sample of its bytes.

    Of two that differ elsewhere, it would serve the first for both, even to another visitor.
    """
    setattr(memory_media_file_storage, "_PARTIAL_HASH_THRESHOLD", sys.maxsize)  # noqa: B010


def drop_uploaded_file(file_id: str) -> None:
    """Streamlit would keep every file that a session has sent for as long as the session."""
    context = get_script_run_ctx()
    if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        remove(context.session_id, file_id)


def stop_if_stale() -> None:
    """In the script's thread, end this run quietly if it was replaced or its tab has closed."""
    if context := get_script_run_ctx(suppress_warning=True):
        context.yield_check()


@st.fragment(run_every=24 * 3600)
def run_again_after_sleep() -> None:
    """A tab that reconnects, to find its session gone, runs its page only if that has a timer."""


class Tabs:
    """The sessions of one browser, open or closed, for as long as anything holds them."""

    def __init__(self) -> None:
        self._sessions: WeakValueDictionary[str, AppSession] = WeakValueDictionary()

    def add_current(self) -> None:
        context, server = get_script_run_ctx(suppress_warning=True), _server()
        if (
            context
            and server
            and (info := server._session_mgr.get_active_session_info(context.session_id))
        ):
            self._sessions[context.session_id] = info.session

    def clear(self, keep: Callable[[str, object], bool]) -> None:
        """Make them let go of their downloads, callbacks and state, but for what ``keep`` accepts.

        Closed sessions are ended. Open ones run their page again, which the caller's own must do.
        """
        if (server := _server()) is None:
            return
        context = get_script_run_ctx(suppress_warning=True)
        others = dict(self._sessions)
        if context and (own := others.pop(context.session_id, None)):
            _clear(server, own, keep)

        def clear_others() -> None:
            for session in others.values():
                session.request_script_stop()
                _clear(server, session, keep)
                if server.is_active_session(session.id):
                    session.request_rerun(session._client_state)
                else:
                    server.close_session(session.id)
                    session.shutdown()
            others.clear()

        loop = server._get_async_objs().eventloop
        loop.call_soon_threadsafe(clear_others)
        loop.call_soon_threadsafe(gc.collect)


def free_closed_sessions() -> None:
    """End the sessions that can no longer be resumed. Streamlit waits for another to close."""
    if (server := _server()) is None:
        return

    def free() -> None:
        for _, info in server._session_mgr._session_storage._cache.expire():  # type: ignore[attr-defined]
            _clear(server, info.session, lambda *_: False)
            info.session.shutdown()
        server.media_file_mgr.remove_orphaned_files()

    server._get_async_objs().eventloop.call_soon_threadsafe(free)


def _clear(
    server: runtime.Runtime, session: AppSession, keep: Callable[[str, object], bool]
) -> None:
    state = session.session_state
    for values in state._old_state, state._new_session_state:
        for name, value in list(values.items()):
            if not keep(name, value):
                values.pop(name, None)
    state._new_widget_state.states.clear()
    state._new_widget_state.widget_metadata.clear()
    session._fragment_storage.clear()
    server.dataframe_source_mgr.clear_all_for_session(session.id)
    server.media_file_mgr.clear_session_refs(session.id)
    # This marks a finished download, and the next call deletes it. Another visitor's browser may
    # be about to fetch one, so the next call is left to the next run or sweep.
    server.media_file_mgr.remove_orphaned_files()


def _server() -> runtime.Runtime | None:
    """The running server. Streamlit's test harness has only a mock of one."""
    server = runtime.get_instance() if runtime.exists() else None
    return server if type(server) is runtime.Runtime else None
