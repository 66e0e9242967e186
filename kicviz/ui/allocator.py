"""Keep a threaded server's memory close to what its caches hold. Only glibc needs this."""

import ctypes
import platform
import threading
import time

_M_ARENA_MAX = -8
_SECONDS_BETWEEN_TRIMS = 5


def keep_heap_small() -> None:
    """Have all threads share one heap, and hand its free pages back now and then.

    By default each thread gets a heap of its own, and keeps the gaps that dropped fits leave in it.
    """
    if platform.libc_ver()[0] != "glibc":
        return
    libc = ctypes.CDLL(None)
    libc.mallopt(_M_ARENA_MAX, 1)

    def trim() -> None:
        while True:
            time.sleep(_SECONDS_BETWEEN_TRIMS)
            libc.malloc_trim(0)

    threading.Thread(target=trim, name="trim", daemon=True).start()
