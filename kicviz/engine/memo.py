"""Memory caches that are bounded in bytes and shared between threads."""

import pickle
import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from cachetools import LRUCache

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
        self._busy: set[Hashable] = set()
        self._changed = threading.Condition()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The value for ``key``, from ``compute`` if it is not kept."""
        with self._changed:
            self._changed.wait_for(lambda: key not in self._busy)
            if key in self._entries:
                return self._entries[key][0]
            self._busy.add(key)
        try:
            value = compute()
            size = size_of(value)
            if size <= self._entries.maxsize:
                with self._changed:
                    self._entries[key] = value, size
            return value
        finally:
            with self._changed:
                self._busy.remove(key)
                self._changed.notify_all()

    def peek(self, key: Hashable) -> T | None:
        """The value for ``key`` if it is kept, without computing or waiting."""
        with self._changed:
            return self._entries[key][0] if key in self._entries else None
