"""Reading large files: ``python -m benchmarks.files [CASE ...]``.

Each file is about 200 MB. The baseline is ``pandas.read_csv``, told the delimiter and the decimal
mark; kicviz also detects those, keeps every cell's text, proposes roles and finds duplicates.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.common import print_machine, print_table, timed, with_peak_memory
from kicviz import load_file
from kicviz.data.files.writing import write_csv
from kicviz.engine.export import beside_original

CASES = {
    "tall": (2_000_000, 11, False),
    "tall-semicolons": (2_000_000, 11, True),
    "wide": (1_100, 20_000, False),
    "wide-semicolons": (1_100, 20_000, True),
}


def make_file(path: Path, rows: int, columns: int, semicolons: bool) -> None:
    values = np.random.default_rng(0).normal(100, 20, (columns, rows)).round(5)
    table = pa.table({f"v{j}": column for j, column in enumerate(values)})
    pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(batch_size=100_000))
    if semicolons:
        path.write_bytes(path.read_bytes().translate(bytes.maketrans(b",.", b";,")))


def read_and_write(path: Path) -> tuple[float, float]:
    reading, data = timed(lambda: load_file(path))
    rows = np.arange(len(data.X))
    with open(os.devnull, "wb") as sink:
        writing, _ = timed(
            lambda: write_csv(beside_original(data, rows, {"score": data.X[:, 0]})[0], sink)
        )
    return reading, writing


def measure(name: str) -> list[object]:
    rows, columns, semicolons = CASES[name]
    style = {"sep": ";", "decimal": ","} if semicolons else {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        make_file(path, rows, columns, semicolons)
        baseline, _ = timed(lambda: pd.read_csv(path, **style))
        peak, (reading, writing) = with_peak_memory(read_and_write, path)
        size = path.stat().st_size // 2**20
    return [
        name,
        f"{rows:,} × {columns:,}",
        size,
        reading,
        reading / baseline,
        writing,
        round(peak),
    ]


if __name__ == "__main__":
    print_machine()
    print_table(
        ["case", "shape", "MB", "load_file (s)", "× read_csv", "writing (s)", "peak (MB)"],
        [measure(name) for name in sys.argv[1:] or CASES],
    )
