"""Decompositions that cannot be cut into steps. A long one runs in a process that can be ended."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from typing import Any

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.scoring.threads import blas_threads
from kicviz.stopping import can_stop, checkpoint

# Of m n min(m, n). An eigendecomposition of this size, 1,440 rows, takes most of a second.
LONG_WORK = 3e9

_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS")
_PROGRAM = """
import pickle, sys
call = pickle.load(sys.stdin.buffer)
try:
    answer = tuple(call())
except Exception as error:
    answer = error
pickle.dump(answer, sys.stdout.buffer, protocol=5)
"""


def decompose(function: Callable[..., Any], matrix: Floats, **options: Any) -> tuple[Any, ...]:
    """``function(matrix, **options)``, for one of NumPy's or SciPy's that returns several arrays.

    Work that nobody can stop, such as a plain call of the library, starts no process.
    """
    call = partial(function, matrix, **options)
    checkpoint()
    if not can_stop() or matrix.size * min(matrix.shape) < LONG_WORK:
        return tuple(call())
    with (
        subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, str(blas_threads())),
        ) as process,
        ThreadPoolExecutor(1) as pool,
    ):
        try:
            exchange = pool.submit(_exchange, process, call)
            while wait([exchange], timeout=0.1).not_done:
                checkpoint()
        finally:
            process.kill()
    answer = exchange.result()
    if isinstance(answer, Exception):
        raise answer
    return answer


def _exchange(process: subprocess.Popen[bytes], call: object) -> tuple[Any, ...] | Exception:
    assert process.stdin
    assert process.stdout
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        with process.stdin:
            pickle.dump(call, process.stdin, protocol=5)
        answer: tuple[Any, ...] | Exception = pickle.load(process.stdout)
        return answer
    return KicvizError("A decomposition was ended, most likely for lack of memory. Use fewer rows.")
