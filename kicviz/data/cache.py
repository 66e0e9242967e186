"""Atomic writes, and a disk cache of arrays that can be computed again."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from kicviz.paths import cache_folder

Arrays = dict[str, np.ndarray]

FORMAT_VERSION = 1


@contextlib.contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """Open a file that replaces ``path`` only once the block has ended without an error."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write to a path that a person named: atomically, through a link, and keeping its mode."""
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        with path.open("wb") as stream:
            yield stream
        return
    with atomic_write(Path(os.path.realpath(path))) as file:
        if path.exists():
            shutil.copymode(path, file.name)
        yield file


def cached_arrays(kind: str, key: str, compute: Callable[[], Arrays]) -> Arrays:
    """Return the entry ``kind/key``, computing and storing it if it is missing or damaged."""
    path = cache_folder() / f"v{FORMAT_VERSION}" / kind / f"{key}.npz"
    # Damage surfaces as zip, zlib, parser or OS errors, and every one of them means a miss.
    with contextlib.suppress(Exception), path.open("rb") as file:
        stored = dict(np.load(file, allow_pickle=False))
        if sorted(stored.pop("_names")) == sorted(stored):
            return stored
    arrays = compute()
    with contextlib.suppress(OSError):  # A full or read-only disk costs time, not the result.
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as file:
            np.savez(file, allow_pickle=False, _names=np.array(list(arrays)), **arrays)
    return arrays
