"""Points at which long work stops if nobody waits for it any more."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_check: ContextVar[Callable[[], object] | None] = ContextVar("check", default=None)


class Stopped(BaseException):
    """Nobody waits for the work. Like KeyboardInterrupt, it passes ``except Exception``."""


def checkpoint() -> None:
    """Call this between steps of well under a second. It raises if the work is to stop."""
    if check := _check.get():
        check()


def can_stop() -> bool:
    """Whether anybody heeds this thread's checkpoints."""
    return _check.get() is not None


@contextmanager
def checked_by(check: Callable[[], object]) -> Iterator[None]:
    """Have every ``checkpoint`` of this thread call ``check``."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)
