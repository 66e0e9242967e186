"""Spread blocks of work over the cores, with one BLAS thread for each worker.

BLAS's own threads wait for each other many times in one call, so they crawl when another process
holds a core. Workers only meet between blocks. The blocks are the same for any number of workers,
and so are the results, to the last bit.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from itertools import chain, islice
from typing import TypeVar

from kicviz.scoring.threads import threads_withheld
from kicviz.stopping import Stopped, checked_by, checkpoint

S = TypeVar("S")
T = TypeVar("T")

MOST_WORKERS = 8  # Each holds a few blocks of up to 64 MB.

_alone: ContextVar[bool] = ContextVar("alone", default=False)


@contextmanager
def without_workers() -> Iterator[None]:
    """Have ``spread`` do all of this thread's work on this thread."""
    token = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(token)


def spread(function: Callable[[S], T], items: Iterable[S]) -> Iterator[T]:
    """``map``, on as many workers as BLAS had threads before ``one_blas_thread`` took them."""
    count = 1 if _alone.get() else min(threads_withheld(), MOST_WORKERS)
    items = iter(items)
    first = list(islice(items, 2)) if count > 1 else []
    if len(first) < 2:
        yield from map(function, chain(first, items))
        return
    with workers(count) as start:
        running: deque[Future[T]] = deque()
        for item in chain(first, items):
            running.append(start(function, item))
            if len(running) > count:
                yield _result(running.popleft())
        while running:
            yield _result(running.popleft())


def for_each(action: Callable[[S], object], items: Iterable[S]) -> None:
    """``spread`` an ``action`` that writes its own part of a result."""
    deque(spread(action, items), maxlen=0)


@contextmanager
def workers(count: int) -> Iterator[Callable[[Callable[[S], T], S], Future[T]]]:
    """Gives ``start(function, item)``. Work that is left at the end stops at a checkpoint."""
    over = threading.Event()

    def check() -> None:
        if over.is_set():
            raise Stopped

    def work(function: Callable[[S], T], item: S) -> T:
        with checked_by(check), without_workers():
            return function(item)

    pool = ThreadPoolExecutor(count, "worker")
    try:
        # The context carries NumPy's ``errstate``.
        yield lambda function, item: pool.submit(copy_context().run, work, function, item)
    finally:
        over.set()
        pool.shutdown(cancel_futures=True)


def _result(future: Future[T]) -> T:
    while wait([future], timeout=0.1).not_done:
        checkpoint()
    return future.result()
