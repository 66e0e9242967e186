"""Slow work that a page does not wait for. It shows what it has, and runs again when more comes."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Self, TypeVar

import streamlit as st

from kicviz.stopping import Stopped, checked_by, checkpoint

T = TypeVar("T")

_POLL_SECONDS = 0.1


class Meanwhile:
    """Surrounds a page's run. Work that it starts is wanted for as long as the run lasts."""

    def __init__(self) -> None:
        self._awaited: list[tuple[Future[Any], Callable[[], object]]] = []
        self._ended = math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._ended = time.monotonic()
        self._awaited.clear()

    def start(self, work: Callable[[], T], linger: float = 0.0) -> Future[T]:
        """Do ``work``, which only waits for jobs, until ``linger`` seconds after the run."""
        future: Future[T] = Future()

        def check() -> None:
            if time.monotonic() > self._ended + linger:
                raise Stopped

        def run() -> None:
            try:
                with checked_by(check):
                    future.set_result(work())
            except Stopped:
                future.cancel()
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=run, name="meanwhile", daemon=True).start()
        return future

    def expect(self, future: Future[Any], on_arrival: Callable[[], object]) -> None:
        """Say that the page lacks what ``future`` brings. ``on_arrival`` runs before the rerun."""
        self._awaited.append((future, on_arrival))

    def rerun_on_arrival(self) -> None:
        """The last step of a run. It returns at once if the page lacks nothing."""
        if not self._awaited:
            return
        st.html('<span class="awaiting"></span>')  # For assets/css/app.css.
        wait_for_any(future for future, _ in self._awaited)
        for future, on_arrival in self._awaited:
            if future.done():
                on_arrival()
        st.rerun()


def wait_for_any(futures: Iterable[Future[Any]]) -> None:
    """Wait until one is done, unless the visitor leaves first."""
    waited = list(futures)
    while not wait(waited, _POLL_SECONDS, FIRST_COMPLETED).done:
        checkpoint()
