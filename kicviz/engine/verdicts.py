"""A person's marks: in a table's ``verdict`` column, and in a file of their own."""

import json
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from kicviz.arrays import Ints, fingerprint
from kicviz.data.cache import atomic_write
from kicviz.data.dataset import Dataset
from kicviz.data.files.table import as_text, to_numpy
from kicviz.paths import marks_folder

COLUMN = "verdict"
WORDS = {True: "outlier", False: "fine"}
FORMAT_VERSION = 1

_UNMARKED = "none"
_lock = threading.Lock()
_unsaved: dict[Path, dict[int, str]] = {}


def read_verdicts(dataset: Dataset) -> dict[int, bool]:
    """The marks in a table that kicviz exported, by position among all its rows."""
    source = dataset.source
    if source is None or source.unused.get(COLUMN) != "earlier result":
        return {}
    cells = as_text(source.table.cells[source.table.names.index(COLUMN)])
    words = pc.utf8_lower(pc.utf8_trim_whitespace(cells))
    return {
        position: is_outlier
        for is_outlier, word in WORDS.items()
        for position in np.flatnonzero(to_numpy(pc.equal(words, word))).tolist()
    }


def verdict_cells(marks: Mapping[int, bool], n: int) -> pd.Series:
    words = np.full(n, None, dtype=object)
    words[list(marks)] = [WORDS[mark] for mark in marks.values()]
    return pd.Series(words, dtype="str")


class Marks:
    """The marks on one file, by position among all its rows. Any thread may use them.

    They start as the file's own verdicts. Changes go to a file for each of ``owners``, named by a
    hash, that holds only line numbers and verdicts. The newest of those files counts.
    """

    def __init__(self, dataset: Dataset, digest: str, owners: Sequence[str]) -> None:
        table = dataset.source.table if dataset.source else None
        sheet = table.assumed.get("sheet") if table else None
        self._paths = [marks_folder() / f"{fingerprint(o, digest, sheet)}.json" for o in owners]
        self._given = read_verdicts(dataset)
        # A row keeps its line when the header or the titles are read another way.
        self._lines: Ints = np.arange(len(table or dataset.X)) + 1
        if table and table.lines is not None:
            self._lines = table.lines
        self.problem: str | None = None

    def get(self) -> dict[int, bool]:
        with _lock:
            changes = self._load()
        marks, lines = dict(self._given), np.fromiter(changes, np.intp, len(changes))
        for line, position in zip(lines, np.searchsorted(self._lines, lines).tolist(), strict=True):
            if position < len(self._lines) and self._lines[position] == line:
                marks.pop(position, None)
                if (word := changes[line]) != _UNMARKED:
                    marks[position] = word == WORDS[True]
        return marks

    def update(self, marks: Mapping[int, bool | None]) -> None:
        """Set marks; None takes one away. If they cannot be saved, ``problem`` says why."""
        with _lock:
            changes = self._load()
            for position, mark in marks.items():
                changes[int(self._lines[position])] = _UNMARKED if mark is None else WORDS[mark]
            self._save(changes)

    def _load(self) -> dict[int, str]:
        if self._paths[0] in _unsaved:
            return dict(_unsaved[self._paths[0]])
        try:
            path = max(filter(Path.exists, self._paths), key=_changed_at, default=None)
            if path is None:
                return {}
            stored = json.loads(path.read_bytes())
            if stored["version"] > FORMAT_VERSION:
                raise ValueError("a newer kicviz wrote them")
            known = (*WORDS.values(), _UNMARKED)
            return {int(line): word for word in known for line in stored["lines"].get(word, ())}
        except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
            self._keep_in_memory({}, f"Earlier marks cannot be read ({_cause(error)})")
            return {}

    def _save(self, changes: dict[int, str]) -> None:
        if self._paths[0] in _unsaved:  # And so a file that could not be read is left as it is.
            self._keep_in_memory(changes, "Marks cannot be saved")
            return
        lines = {word: [n for n in changes if changes[n] == word] for word in {*changes.values()}}
        try:
            for path in self._paths:
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                with atomic_write(path) as file:
                    file.write(json.dumps({"version": FORMAT_VERSION, "lines": lines}).encode())
        except OSError as error:
            self._keep_in_memory(changes, f"Marks cannot be saved ({_cause(error)})")

    def _keep_in_memory(self, changes: dict[int, str], why: str) -> None:
        _unsaved[self._paths[0]] = changes
        self.problem = self.problem or f"{why}. New ones last until kicviz stops, so export them."


def _changed_at(path: Path) -> int:
    return path.stat().st_mtime_ns


def _cause(error: Exception) -> str:
    return str(error.strerror if isinstance(error, OSError) else error)[:80]
