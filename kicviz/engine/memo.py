"""Memory caches that are bounded in bytes and shared between threads."""

import pickle
import threading
from collections import deque
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar
from weakref import WeakSet

from cachetools import LRUCache

from kicviz.engine import jobs

T = TypeVar("T")

MEGABYTE = 2**20
_ENTRY_OVERHEAD = 4096

_lock = threading.Lock()
_memos: WeakSet["Memo[Any]"] = WeakSet()
_forgotten: deque[str] = deque(maxlen=1_000)
_spare: dict[tuple["Memo[Any]", Hashable], tuple[Any, int]] = {}  # One entry at most.


def forget(owner: str) -> None:
    """Drop ``owner``'s values from every ``Memo``, and keep none that is still being computed.

    They are those whose key, or its first item, starts with ``owner``. The name cannot serve again.
    """
    with _lock:
        _forgotten.append(owner)
        for memo in _memos:
            for key in [key for key in memo._entries if _belongs(key, (owner,))]:
                del memo._entries[key]
        for spare in [spare for spare in _spare if _belongs(spare[1], (owner,))]:
            del _spare[spare]


def _belongs(key: Hashable, owners: tuple[str, ...]) -> bool:
    name = key[0] if isinstance(key, tuple) and key else key
    return isinstance(name, str) and name.startswith(owners)


class _Counter:
    total = 0

    def write(self, chunk: bytes) -> None:
        self.total += memoryview(chunk).nbytes


def size_of(value: object) -> int:
    """The bytes that ``value`` holds, counted by pickling it without copying its arrays."""
    counter = _Counter()
    pickle.dump(value, counter, protocol=5)
    return counter.total + _ENTRY_OVERHEAD


class Memo(Generic[T]):
    """Keeps the most recently used values that fit in ``budget`` bytes.

    Threads that ask for one key at the same time share one computation.

    A value of the ``LARGE`` lane may be over the budget: an exact fit on 10,000 rows takes 800 MB,
    and each question about it would fit it again. So all memos share one spare place for the
    latest such value. It is emptied before the same memo starts other work in that lane.
    """

    def __init__(self, budget: int) -> None:
        self._entries: LRUCache[Hashable, tuple[T, int]] = LRUCache(budget, lambda e: e[1])
        with _lock:
            _memos.add(self)

    def get(
        self,
        key: Hashable,
        compute: Callable[[], T],
        lane: jobs.Lane | None = None,
        progress: Callable[[float], object] | None = None,
    ) -> T:
        """The value for ``key``. If it is not kept, ``compute`` runs as in ``jobs.run``."""

        def compute_and_keep() -> T:
            if entry := self._find(key):  # Another job ended since the first look.
                return entry[0]
            if lane is jobs.LARGE:
                with _lock:
                    if any(memo is self for memo, _ in _spare):
                        _spare.clear()
            value = compute()
            self.keep(key, value, spare=lane is jobs.LARGE)
            return value

        entry = self._find(key)
        return entry[0] if entry else jobs.run((self, key), compute_and_keep, lane, progress)

    def keep(self, key: Hashable, value: T, *, spare: bool = False) -> None:
        """Keep ``value`` if it fits the budget, or else in the spare place if it may go there."""
        size = size_of(value)
        with _lock:
            if _belongs(key, tuple(_forgotten)):
                return
            if size <= self._entries.maxsize:
                self._entries[key] = value, size
            elif spare:
                _spare.clear()
                _spare[self, key] = value, size

    def peek(self, key: Hashable) -> T | None:
        """The value for ``key`` if it is kept, without computing or waiting."""
        entry = self._find(key)
        return entry[0] if entry else None

    def _find(self, key: Hashable) -> tuple[T, int] | None:
        with _lock:
            return self._entries.get(key) or _spare.get((self, key))
