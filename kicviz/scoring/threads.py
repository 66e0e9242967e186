"""One BLAS thread for every fit. ``workers.py`` puts the other cores to use.

With more, each of thousands of calls waits for the scheduler when another process holds a core: a
fit can take fifty times as long.

scikit-learn's neighbour search and k-means also set the limit, and then put back what they found.
If that was another thread's limit, it stays for good. So call them inside ``one_blas_thread``.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import LibController, ThreadpoolController

_lock = threading.Lock()
_found: dict[LibController, int] = {}
_holders = 0


@cache
def _pools() -> list[LibController]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def blas_threads() -> int:
    """How many threads a BLAS call may use at this moment."""
    return min((pool.num_threads or 1 for pool in _pools()), default=1)


def threads_withheld() -> int:
    """How many threads BLAS would have but for ``one_blas_thread``; 1 outside it."""
    with _lock:
        return min(_found.values(), default=1)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's, so the first caller sets it and the last one lifts it."""
    global _holders
    with _lock:
        if _holders == 0:
            for pool in _pools():
                # A pool that is at one already may be under a limit that its owner will lift.
                if (count := pool.num_threads or 1) > 1:
                    _found[pool] = count
                    _set_threads(pool, 1)
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            while _holders == 0 and _found:
                _set_threads(*_found.popitem())


def _set_threads(pool: LibController, count: int) -> None:
    pool.set_num_threads(count)
    # threadpoolctl 3.8 ignores all other threads until the one that set a limit lets go.
    if let_go := getattr(pool, "clear_controlling_thread", None):
        let_go()
