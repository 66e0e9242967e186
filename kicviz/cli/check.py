"""`kicviz check FILE`: say which values look wrong, for a person to read."""

import argparse
import shutil
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from kicviz.cli.options import add_shared_arguments
from kicviz.cli.output import destination, is_page, write_table
from kicviz.cli.scoring import Scoring
from kicviz.data.files.table import Table, as_text
from kicviz.data.files.wording import count
from kicviz.engine.groups import find_groups
from kicviz.report.findings import report_page
from kicviz.scoring.methods import find_method

DEFAULT_METHOD = "cells"
MOST_PRINTED = 100


class _Entry(NamedTuple):
    rank: int
    title: str
    reason: str


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shared_arguments(parser, DEFAULT_METHOD)
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="also write a report (.html), or every row with its findings (CSV, xlsx or Parquet)",
    )


def run(args: argparse.Namespace) -> int:
    scoring = Scoring(args, DEFAULT_METHOD, explain=True, to_stdout=True)
    entries: list[_Entry] = []

    def batches() -> Iterator[tuple[Table, pd.DataFrame]]:
        most = args.top or MOST_PRINTED
        for table, findings in scoring:
            entries.extend(_entries(table, findings, scoring.row_name, most))
            entries[:] = sorted(entries)[:most]
            yield table, findings

    written = []
    if args.output and not is_page(args.output):
        written = write_table(args.output, batches(), explain=True)
    else:
        for _ in batches():
            pass
        if args.output:
            written = [_write_report(scoring, args)]
    print(*scoring.finish(), *written, "", sep="\n", file=sys.stderr)
    text = "\n".join(_lines(args.file.name, scoring, entries, args))
    with destination(None) as file:
        file.write(f"{text}\n".encode(sys.stdout.encoding or "utf-8", "replace"))
    return 0


def _write_report(scoring: Scoring, args: argparse.Namespace) -> str:
    fitted_on = f"the rows of {args.train.name}" if args.train else ""
    fitted_on = f"the saved detector {args.model.name}" if args.model else fitted_on
    page = report_page(scoring.review(), scoring.detector.marks, fitted_on, scoring.notes)
    with destination(args.output) as file:
        file.write(page)
    return f"Wrote the report to {args.output}. Its last section says which rows it holds."


def _entries(table: Table, findings: pd.DataFrame, name: str | None, most: int) -> Iterator[_Entry]:
    rows = findings[findings["outlier"]].nsmallest(most, "rank")
    names = [""] * len(rows)
    if name:
        names = as_text(
            table.cells[table.names.index(name)].take(np.asarray(rows.index))
        ).to_pylist()
    for row, rank, reason, own in zip(rows.index, rows["rank"], rows["reason"], names, strict=True):
        place = table.place(row).capitalize()
        yield _Entry(rank, f"{place}: {own}" if own else place, reason if pd.notna(reason) else "")


def _lines(
    name: str, scoring: Scoring, entries: list[_Entry], args: argparse.Namespace
) -> Iterator[str]:
    rows, flagged = count(scoring.scored, "row"), scoring.flagged
    if not flagged:
        yield _printable(f"{name}: nothing stands out in its {rows}.")
        return
    if not find_method(scoring.detector.method).by_evidence:
        verdict = f"the most unusual {flagged:,} of {rows}"
    elif args.top:
        verdict = f"the most suspect {flagged:,} of {rows}"
    else:
        verdict = f"a value looks wrong in {flagged:,} of {rows}"
    yield _printable(f"{name}: {verdict}.")
    if scoring.dataset and not scoring.detector.marks:
        yield from (_printable(f"  {own.title}") for own in find_groups(scoring.detector.run))
    # A program that reads the output should get each sentence on one line.
    width = min(shutil.get_terminal_size().columns, 100) if sys.stdout.isatty() else 10**6
    for entry in entries:
        number = f"{entry.rank:>3}. "
        yield f"\n{number}{_printable(entry.title)}"
        indent = " " * len(number)
        yield textwrap.fill(
            _printable(entry.reason), width, initial_indent=indent, subsequent_indent=indent
        )
    if rest := flagged - len(entries):
        in_table = args.output and not is_page(args.output)
        where = args.output if in_table else "the table that --output FILE.csv writes"
        yield f"\nThe other {rest:,} are in {where}."


def _printable(text: str) -> str:
    """A table's text must not steer the terminal."""
    return "".join(own if own.isprintable() else repr(own)[1:-1] for own in text)
