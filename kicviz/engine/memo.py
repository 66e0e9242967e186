"""Memory caches that are bounded in bytes and shared between threads."""

import pickle
import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from cachetools import LRUCache

from kicviz.engine import jobs

T = TypeVar("T")

MEGABYTE = 2**20
_ENTRY_OVERHEAD = 4096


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
        self._lock = threading.Lock()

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
            if size <= self._entries.maxsize:
                with self._lock:
                    self._entries[key] = value, size
            return value

        entry = self._find(key)
        return entry[0] if entry else jobs.run((self, key), compute_and_keep, lane, progress)

    def peek(self, key: Hashable) -> T | None:
        """The value for ``key`` if it is kept, without computing or waiting."""
        entry = self._find(key)
        return entry[0] if entry else None

    def _find(self, key: Hashable) -> tuple[T, int] | None:
        with self._lock:
            return self._entries.get(key)
