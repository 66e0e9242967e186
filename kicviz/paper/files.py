"""Benchmark results as files: a CSV of the table, and JSON that also holds the curves."""

import csv
import io
import json
from collections.abc import Iterable
from dataclasses import asdict
from functools import cache

from kicviz.errors import KicvizError
from kicviz.paper.cell import Cell
from kicviz.paths import ASSETS

FORMAT_VERSION = 1
STORED = ASSETS / "benchmark" / "results.json"


def to_csv(cells: Iterable[Cell]) -> str:
    """One line for each cell. A value that does not exist is left empty."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["dataset", "method", "auprc", "std", "published", "note"])
    for cell in cells:
        paper = cell.published.auprc if cell.published else None
        note = " ".join(cell.remarks)
        writer.writerow([cell.dataset, cell.method, cell.auprc, cell.std, paper, note])
    return text.getvalue()


def to_json(cells: Iterable[Cell]) -> str:
    """Every attribute of every cell, a cell to a line so that changes are easy to review."""
    lines = ",\n".join(json.dumps(asdict(cell), separators=(",", ":")) for cell in cells)
    return f'{{"version":{FORMAT_VERSION},"cells":[\n{lines}\n]}}\n'


def from_json(text: str) -> tuple[Cell, ...]:
    """Read what ``to_json`` wrote."""
    stored = json.loads(text)
    if stored["version"] != FORMAT_VERSION:
        raise KicvizError(
            f"These results have format {stored['version']}; this kicviz reads {FORMAT_VERSION}."
        )
    return tuple(
        Cell(**{**cell, "curve": tuple(cell["curve"]), "notes": tuple(cell["notes"])})
        for cell in stored["cells"]
    )


@cache
def stored_cells() -> tuple[Cell, ...]:
    """The results that ship with kicviz."""
    return from_json(STORED.read_text(encoding="utf-8"))
