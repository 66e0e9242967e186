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


def forget(owner: str) -> None:
    """Drop ``owner``'s values from every ``Memo``, and keep none that is still being computed.

    They are those whose key, or its first item, starts with ``owner``. The name cannot serve again.
    """
    with _lock:
        _forgotten.append(owner)
        for memo in _memos:
            for key in [key for key in memo._entries if _belongs(key, (owner,))]:
                del memo._entries[key]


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
            value = compute()
            size = size_of(value)
            with _lock:
                if size <= self._entries.maxsize and not _belongs(key, tuple(_forgotten)):
                    self._entries[key] = value, size
            return value

        entry = self._find(key)
        return entry[0] if entry else jobs.run((self, key), compute_and_keep, lane, progress)

    def peek(self, key: Hashable) -> T | None:
        """The value for ``key`` if it is kept, without computing or waiting."""
        entry = self._find(key)
        return entry[0] if entry else None

    def _find(self, key: Hashable) -> tuple[T, int] | None:
        with _lock:
            return self._entries.get(key)
