"""Where the commands write: a file that appears whole or not at all, or standard output."""

import contextlib
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

import pandas as pd

from kicviz.data.cache import replacing
from kicviz.data.files.table import Table
from kicviz.data.files.wording import count, quote
from kicviz.data.files.writing import open_writer
from kicviz.engine.export import write_findings
from kicviz.errors import KicvizError

_NOT_WRITTEN = (".xls", ".xlsb", ".ods", ".gz", ".zip", ".npy", ".npz", ".jsonl")


def check_targets(
    output: Path | None, model: Path | None, inputs: Iterable[Path], *, to_stdout: bool
) -> None:
    """Refuse, before any work, a target that is an input or that cannot be written."""
    targets = [path for path in (output, model) if path]
    found = []
    for path in [*targets, *[None] * to_stdout]:
        with contextlib.suppress(OSError, ValueError):
            found.append(path.stat() if path else os.fstat(sys.stdout.fileno()))
    for path in inputs:
        if os.path.isfile(path) and any(os.path.samestat(own, path.stat()) for own in found):
            raise KicvizError(f"The output would overwrite the input {str(path)!r}.")
    if output and model and os.path.realpath(output) == os.path.realpath(model):
        raise KicvizError("--output and --save-model name the same file.")
    for path in targets:
        check_place(path)
    if output and output.suffix.lower() in _NOT_WRITTEN:
        raise KicvizError(
            f"The output is CSV, xlsx or Parquet, so it cannot be named {quote(output.name)}."
        )


def check_place(path: Path) -> None:
    """Refuse now what would otherwise fail after the work."""
    if os.path.isdir(path) or not os.path.isdir(path.parent):
        cause = "it is a folder" if os.path.isdir(path) else "its folder does not exist"
        raise KicvizError(f"Cannot write {str(path)!r}: {cause}.")


def is_page(output: Path) -> bool:
    return output.suffix.lower() in (".html", ".htm")


def write_table(
    output: Path | None, batches: Iterator[tuple[Table, pd.DataFrame]], *, explain: bool
) -> list[str]:
    """Write every row beside its findings, and return notes on what had to be changed."""
    table, findings = next(batches)
    ending, renamed = output.suffix if output else ".csv", {}
    decimal = str(table.assumed.get("decimal", "point"))
    notes = []
    if output and is_page(output):
        notes.append(f"{output} holds CSV, despite its name. kicviz check writes reports.")
    with destination(output) as file:
        with open_writer(file, ending, mark=output is not None, decimal=decimal) as writer:
            renamed = write_findings(writer, table, findings, ending, explain=explain)
            for table, findings in batches:
                write_findings(writer, table, findings, ending, explain=explain)
        if writer.guarded:
            notes.append(f"Put an apostrophe before {count(writer.guarded, 'formula-like cell')}.")
    renames = (f"The input's column {old!r} is written as {new!r}." for old, new in renamed.items())
    return [*renames, *notes]


@contextlib.contextmanager
def destination(output: Path | None) -> Iterator[IO[bytes]]:
    try:
        if output is None:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        else:
            with replacing(output) as file:
                yield file
    except OSError as error:
        if output is None:  # Or Python would fail again as it flushes on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # As after `| head`: the reader has enough.
            name = repr(str(output)) if output else "the output"
            raise KicvizError(f"Cannot write {name}: {error.strerror}.") from None
