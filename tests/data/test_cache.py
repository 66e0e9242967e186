import shutil
from pathlib import Path

import numpy as np
import pytest

from kicviz.data.cache import atomic_write, cached_arrays

FIXTURE = Path(__file__).parent / "fixtures" / "cache"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("KICVIZ_CACHE", str(tmp_path))
    return tmp_path


def value(number):
    return cached_arrays("kind", "key", lambda: {"a": np.full(500, number)})["a"][0]


def test_an_entry_is_computed_once(folder):
    assert [value(1), value(2)] == [1, 1]


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:2000] + b"\xff" + b[2001:]],
    ids=["empty", "truncated", "one byte"],
)
def test_a_damaged_entry_is_computed_again_and_mended(folder, damage):
    value(1)
    (path,) = folder.rglob("*.npz")
    path.write_bytes(damage(path.read_bytes()))
    assert [value(2), value(3)] == [2, 2]


def test_a_cache_that_cannot_be_written_still_gives_the_result(folder):
    (folder / "v1").write_text("in the way")
    assert [value(1), value(2)] == [1, 2]


def test_a_version_1_entry_opens(folder):
    shutil.copytree(FIXTURE, folder, dirs_exist_ok=True)
    entry = cached_arrays("maps", "example", lambda: pytest.fail("computed again"))
    assert entry["points"].tolist() == [[0, 1], [2, 3]]


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "result"
    path.write_text("old")

    def write():
        with atomic_write(path) as file:
            file.write(b"half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write()
    assert [(entry.name, entry.read_text()) for entry in tmp_path.iterdir()] == [("result", "old")]
