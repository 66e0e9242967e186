"""Which visitor a page is running for, and the places where pages keep that visitor's things."""

import logging
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

import streamlit as st

from kicviz.ui.cookie import token_among
from kicviz.ui.internals import Tabs, free_closed_sessions
from kicviz.ui.store import Held, Store, Visitor, stated_budget
from kicviz.ui.weighing import weigh

T = TypeVar("T")

STORE = Store(stated_budget())

_SECONDS_BETWEEN_SWEEPS = 30
_tabs: WeakKeyDictionary[Visitor, Tabs] = WeakKeyDictionary()


def current_visitor() -> Visitor:
    """The browser that this page runs for. One without the cookie is known for one session."""
    if "visitor" not in st.session_state:
        st.session_state["visitor"] = token_among(st.context.cookies) or secrets.token_hex()
    visitor = STORE.visit(st.session_state["visitor"])
    tabs_of(visitor).add_current()
    return visitor


def tabs_of(visitor: Visitor) -> Tabs:
    return _tabs.setdefault(visitor, Tabs())


@dataclass(frozen=True)
class Slot(Generic[T]):
    """A place for one thing of each visitor's, with an upload's lifetime and budget.

    Use it in the script's thread. With ``part_of``, the thing goes when that slot's thing is
    replaced or dropped. ``on_drop`` is given the thing when it goes, in any thread.
    """

    name: str
    part_of: "Slot | None" = None
    on_drop: Callable[[T], None] | None = None

    def get(self) -> T | None:
        held = current_visitor().things.get(self.name)
        return held.value if held else None

    def put(self, value: T, size: int | None = None) -> None:
        """Keep ``value``, and put it again if it grows. Without room, a KicvizError says so."""
        whole = self.part_of.name if self.part_of else None
        held = Held(value, weigh(value) if size is None else size, whole, self.on_drop)
        STORE.keep(current_visitor(), self.name, held)

    def drop(self) -> None:
        STORE.drop(current_visitor(), self.name)

    def lapsed(self) -> bool:
        """Whether the thing is missing because it expired."""
        return self.name in current_visitor().lapsed


def start_sweeping() -> None:
    """Free what has expired, even while nobody visits."""

    def sweep() -> None:
        while True:
            time.sleep(_SECONDS_BETWEEN_SWEEPS)
            try:
                STORE.expire()
                free_closed_sessions()
            except Exception:
                logging.getLogger("kicviz").exception("Expired files could not be freed")

    threading.Thread(target=sweep, name="sweep", daemon=True).start()
