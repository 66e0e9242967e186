"""What visitors have given the server. It is held in memory only, within a budget, for a time."""

import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import psutil

from kicviz.errors import KicvizError
from kicviz.scoring.memory import describe_bytes

HOURS_KEPT = 4
_USUAL_BUDGET = 4 * 10**9
_SECONDS_REMEMBERED = 7 * 24 * 3600


@dataclass
class Held:
    """One thing that is kept. It goes when the thing named by ``part_of`` does."""

    value: Any
    size: int
    part_of: str | None = None
    on_drop: Callable[[Any], None] | None = None


@dataclass(eq=False)
class Visitor:
    """One browser.

    Attributes
    ----------
    lapsed : the names of the things that expired, until they are given again.
    admitted : whether it has shown the key to the file of ``kicviz FILE``.
    had_file : whether it has had a file, after which that of ``kicviz FILE`` opens only if asked.
    old_links : a digest of each set of choices that its own URLs have carried.
    lock : keeps two of its tabs from reading or changing its file at once.
    """

    last_seen: float
    things: dict[str, Held] = field(default_factory=dict)
    lapsed: set[str] = field(default_factory=set)
    admitted: bool = False
    had_file: bool = False
    old_links: set[int] = field(default_factory=set)
    lock: threading.RLock = field(default_factory=threading.RLock)


class Store:
    """The visitors. Nothing of theirs is dropped to make room: the newcomer is refused."""

    def __init__(self, budget: int, clock: Callable[[], float] = time.time) -> None:
        self.budget, self.clock = budget, clock
        self._visitors: dict[str, Visitor] = {}
        self._lock = threading.RLock()

    def visit(self, token: str) -> Visitor:
        """The visitor who holds ``token``. Their time starts again."""
        with self._lock:
            visitor = self._visitors.setdefault(token, Visitor(self.clock()))
            visitor.last_seen = self.clock()
            return visitor

    @property
    def used(self) -> int:
        with self._lock:
            return sum(held.size for v in self._visitors.values() for held in v.things.values())

    def require_room(self, visitor: Visitor, name: str, size: int) -> None:
        """Refuse ``size`` bytes that would not fit in place of the visitor's ``name``."""
        with self._lock:
            old = visitor.things.get(name)
            room = self.budget - self.used + (old.size if old else 0)
        if size > room:
            advice = (
                "Try again when another file has been removed, or start"
                if size <= self.budget
                else "Start"
            )
            raise KicvizError(
                f"There is no room: this needs {describe_bytes(size)} of memory, and "
                f"{describe_bytes(max(room, 0))} of the {describe_bytes(self.budget)} for "
                f"visitors' files is free. {advice} kicviz with a larger KICVIZ_UPLOAD_MB."
            )

    def keep(self, visitor: Visitor, name: str, held: Held) -> None:
        """Keep ``held`` in place of what had this name, or refuse it and change nothing."""
        with self._lock:
            self.require_room(visitor, name, held.size)
            old = visitor.things.get(name)
            gone = self._take(visitor, name) if old and old.value is not held.value else []
            visitor.things[name] = held
            visitor.lapsed.discard(name)
        _release(gone)

    def resize(self, visitor: Visitor, name: str, value: object, size: int) -> None:
        """Count ``size`` bytes for ``value`` if it is what is kept, or refuse to."""
        with self._lock:
            if (held := visitor.things.get(name)) and held.value is value:
                self.require_room(visitor, name, size)
                held.size = size

    def drop(self, visitor: Visitor, name: str) -> None:
        with self._lock:
            gone = self._take(visitor, name)
        _release(gone)

    def expire(self) -> None:
        """Free what belongs to those who have stayed away. For a week they can be told so."""
        gone: list[Held] = []
        with self._lock:
            for token, visitor in list(self._visitors.items()):
                away = self.clock() - visitor.last_seen
                if away >= HOURS_KEPT * 3600:
                    visitor.lapsed.update(visitor.things)
                    gone += visitor.things.values()
                    visitor.things = {}
                    if away >= _SECONDS_REMEMBERED or not (visitor.lapsed or visitor.had_file):
                        del self._visitors[token]
        _release(gone)

    def _take(self, visitor: Visitor, name: str) -> list[Held]:
        names = [other for other, held in visitor.things.items() if name in (other, held.part_of)]
        return [visitor.things.pop(other) for other in names]


def _release(gone: list[Held]) -> None:
    for held in gone:
        if held.on_drop:
            held.on_drop(held.value)


def stated_budget() -> int:
    """The bytes that KICVIZ_UPLOAD_MB allows; or 4 GB, and at most half of the machine's memory."""
    text = os.environ.get("KICVIZ_UPLOAD_MB")
    if not text:
        return min(_USUAL_BUDGET, psutil.virtual_memory().total // 2)
    if not text.isdecimal():
        raise KicvizError(f"KICVIZ_UPLOAD_MB must be a whole number of megabytes, not {text!r}.")
    return int(text) * 10**6
