"""Work in blocks of bounded size, and refuse work that cannot fit in memory."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import numpy as np
import psutil

from kicviz.arrays import Floats
from kicviz.errors import KicvizError
from kicviz.scoring.workers import for_each, without_workers
from kicviz.stopping import checkpoint

CGROUP = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")

# The files with a control group's limit and usage, and its droppable file cache, by version.
_VERSION_2 = ("memory.max", "memory.current", "inactive_file")
_VERSION_1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")

_CACHED_VALUES = 2**16
_FEWEST_ROWS = 512
_WIDE = 200
_MOST_VALUES = 2**23
_NOT_WORTH_ASKING = 2**25


def blocks(count: int, width: int) -> Iterator[slice]:
    """Cut ``count`` rows of ``width`` numbers into slices.

    Narrow blocks fit the processor's cache. Wide ones keep enough rows for matrix products to run
    at full speed, up to 64 MB.
    """
    size = max(_CACHED_VALUES // width, min(_FEWEST_ROWS, _MOST_VALUES // width), 1)
    return slices(count, size)


def slices(count: int, size: int) -> Iterator[slice]:
    """Cut ``count`` rows into slices of ``size``, with a checkpoint before each."""
    for start in range(0, count, size):
        checkpoint()
        yield slice(start, min(start + size, count))


def workers_for(width: int) -> AbstractContextManager[None]:
    """Keep narrow blocks from the workers: handing one over takes as long as computing it."""
    return without_workers() if width < _WIDE else nullcontext()


def in_blocks(function: Callable[[Floats], Floats], Z: Floats, width: int) -> Floats:
    """Apply a score that needs ``width`` numbers a row to ``Z``, block by block, in float64.

    A point so remote that its score overflows gets infinity.
    """
    scores = np.empty(len(Z))

    def score(block: slice) -> None:
        scores[block] = function(np.asarray(Z[block], dtype=np.float64))

    with np.errstate(over="ignore", invalid="ignore"), workers_for(width):
        for_each(score, blocks(len(Z), max(width, Z.shape[1])))
    scores[np.isnan(scores)] = np.inf
    return scores


def describe_bytes(size: float) -> str:
    """A size for people to read, such as ``761 GB``."""
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if size < 999.5 * 1000**power:
            return f"{size / 1000**power:.3g} {unit}"
    return f"about 10^{round(math.log10(size))} bytes"


def require_memory(values: int, work: str, advice: str) -> None:
    """Refuse ``work`` unless ``values`` float64 numbers fit in the memory that is free now."""
    needed = 8 * values
    if needed > _NOT_WORTH_ASKING and needed > (free := available_bytes()):
        raise KicvizError(
            f"{work} needs {describe_bytes(needed)} of memory, but only "
            f"{describe_bytes(free)} is free. {advice}"
        )


def available_bytes() -> int:
    """The least of the system's free memory and the room under a container's or ulimit's cap."""
    rooms = [psutil.virtual_memory().available, *_cgroup_rooms()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        cap = process.rlimit(psutil.RLIMIT_AS)[0]
        if cap != psutil.RLIM_INFINITY:
            rooms.append(cap - process.memory_info().vms)
    return max(min(rooms), 0)


def _cgroup_rooms() -> Iterator[int]:
    """The room left in this process's control group and in each group above it."""
    if not OWN_CGROUPS.exists():
        return
    for line in OWN_CGROUPS.read_text().splitlines():
        _, controllers, name = line.split(":", 2)
        if controllers not in ("", "memory"):
            continue
        limit, usage, cache = _VERSION_1 if controllers else _VERSION_2
        group = Path(name.lstrip("/"))
        for folder in (CGROUP / controllers / part for part in (group, *group.parents)):
            try:
                room = int((folder / limit).read_text()) - int((folder / usage).read_text())
            except (OSError, ValueError):  # No such group here, or its limit is "max".
                continue
            stat = folder / "memory.stat"
            words = stat.read_text().split() if stat.exists() else []
            yield room + (int(words[words.index(cache) + 1]) if cache in words else 0)
