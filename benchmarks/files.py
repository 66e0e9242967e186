"""Reading large files: ``python -m benchmarks.files [CASE ...] [--against CHECKOUT] [--share S]``.

Each file is about 200 MB, or the share S of that. The baseline is ``pandas.read_csv``, told the
delimiter and the decimal mark; kicviz also detects those, keeps every cell's text, proposes roles
and finds duplicates. ``--against`` compares the CPU time of reading with another checkout's.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.common import print_machine, print_table, timed, with_peak_memory
from kicviz import load_file
from kicviz.data.files.writing import open_writer
from kicviz.engine.export import original_columns

CASES = {
    "tall": (2_000_000, 11, False),
    "tall-semicolons": (2_000_000, 11, True),
    "wide": (1_100, 20_000, False),
    "wide-semicolons": (1_100, 20_000, True),
}
_READ = (
    "import sys, time; from kicviz import load_file; start = time.process_time(); "
    "load_file(sys.argv[1]); print(time.process_time() - start)"
)


def shape(name: str, share: float) -> tuple[int, int]:
    """A case's rows and columns, with the larger of the two cut to a share."""
    rows, columns, _ = CASES[name]
    return (round(rows * share), columns) if rows > columns else (rows, round(columns * share))


def make_file(path: Path, rows: int, columns: int, semicolons: bool) -> None:
    values = np.random.default_rng(0).normal(100, 20, (columns, rows)).round(5)
    table = pa.table({f"v{j}": column for j, column in enumerate(values)})
    pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(batch_size=100_000))
    if semicolons:
        path.write_bytes(path.read_bytes().translate(bytes.maketrans(b",.", b";,")))


def read_and_write(path: Path) -> tuple[float, float]:
    reading, data = timed(lambda: load_file(path))
    columns = original_columns(data) | {"score": pa.array(data.X[:, 0])}

    def write() -> None:
        with open(os.devnull, "wb") as sink, open_writer(sink, ".csv", mark=False) as writer:
            writer.write(columns)

    return reading, timed(write)[0]


def measure(name: str, share: float) -> list[object]:
    (rows, columns), semicolons = shape(name, share), CASES[name][2]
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


def cpu_seconds(checkout: Path, path: Path) -> float:
    """Read a file in a new process that imports kicviz from a checkout."""
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    command = [sys.executable, "-c", _READ, str(path)]
    return float(subprocess.check_output(command, cwd=checkout, env=environment))


def compare(name: str, share: float, other: Path, repeats: int = 3) -> list[object]:
    """The least CPU time of a few readings by each checkout, taken in turns."""
    rows, columns = shape(name, share)
    checkouts = Path(__file__).resolve().parents[1], other.resolve()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        make_file(path, rows, columns, CASES[name][2])
        runs = [[cpu_seconds(checkout, path) for checkout in checkouts] for _ in range(repeats)]
    ours, theirs = np.min(runs, axis=0).tolist()
    return [name, f"{rows:,} × {columns:,}", ours, theirs, ours / theirs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    parser.add_argument("--share", type=float, default=1.0)
    given = parser.parse_args()
    names = given.cases or list(CASES)
    if given.against and not (given.against / "kicviz").is_dir():
        parser.error(f"{given.against} is no checkout of kicviz")
    print_machine()
    if given.against:
        print_table(
            ["case", "shape", "this checkout (CPU s)", "the other (CPU s)", "ratio"],
            [compare(name, given.share, given.against) for name in names],
        )
    else:
        print_table(
            ["case", "shape", "MB", "load_file (s)", "× read_csv", "writing (s)", "peak (MB)"],
            [measure(name, given.share) for name in names],
        )


if __name__ == "__main__":
    main()
