"""How much memory a thing holds, when its arrays may be views of one another."""

import sys
from types import FunctionType, ModuleType

import numpy as np
import pandas as pd
import pyarrow as pa


def weigh(value: object) -> int:
    """The bytes in ``value`` and in all that it holds. Shared memory is counted once."""
    sizes: dict[object, int] = {}
    waiting, seen = [value], []  # An id is unique only while its object lives.
    while waiting:
        item = waiting.pop()
        if id(item) in sizes or isinstance(item, type | ModuleType | FunctionType):
            continue
        seen.append(item)
        sizes[id(item)] = 0
        if isinstance(item, np.ndarray):
            if isinstance(item.base, np.ndarray | pa.Array | pa.Buffer | bytes):
                waiting.append(item.base)
            else:
                sizes[id(item)] = item.nbytes
            if item.dtype == object:
                sizes[id(item)] += sum(map(sys.getsizeof, item.flat))
        elif isinstance(item, pa.Array):
            waiting += item.buffers()
        elif isinstance(item, pa.ChunkedArray):
            waiting += item.chunks
        elif isinstance(item, pa.Buffer):
            sizes["buffer", item.address] = max(item.size, sizes.get(("buffer", item.address), 0))
        elif isinstance(item, pd.DataFrame | pd.Series):
            sizes[id(item)] = int(np.sum(item.memory_usage(deep=True)))
        else:
            sizes[id(item)] = sys.getsizeof(item)
            if isinstance(item, dict):
                waiting += [*item, *item.values()]
            elif isinstance(item, list | tuple | set | frozenset):
                waiting += item
            else:
                waiting += getattr(item, "__dict__", {}).values()
    return sum(sizes.values())
