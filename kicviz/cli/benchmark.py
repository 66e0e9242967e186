"""`kicviz benchmark`: run the paper's study again, and print it beside the published table."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from kicviz.cli.output import check_place, destination
from kicviz.data.catalogue import load_dataset
from kicviz.errors import KicvizError
from kicviz.paper import compare
from kicviz.paper.cell import Cell, explain_marks
from kicviz.paper.files import to_csv, to_json
from kicviz.paper.published import PAPER_SETS, PAPER_TRIALS
from kicviz.paper.run import ALL_METHODS, OTHER_TRIALS, count_trials, run_cell
from kicviz.scoring.methods import METHODS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--datasets", metavar="a,b", help=f"default: all of {', '.join(PAPER_SETS)}"
    )
    parser.add_argument(
        "--methods", metavar="a,b", help=f"default: all of {', '.join(ALL_METHODS)}"
    )
    parser.add_argument(
        "--trials",
        type=int,
        metavar="N",
        help=f"fits of each random method (default: {PAPER_TRIALS} for the paper's methods, "
        f"{OTHER_TRIALS} for the others)",
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="write the cells as CSV or, if FILE ends in .json, with their curves",
    )


def run(args: argparse.Namespace) -> int:
    """Returns 1 if a data set could not be had; the others are still run and reported."""
    datasets = _chosen(args.datasets, PAPER_SETS, "data set")
    methods = _chosen(args.methods, ALL_METHODS, "method")
    if args.trials is not None and args.trials < 1:
        raise KicvizError(f"--trials must be at least 1, not {args.trials}.")
    if args.output:
        check_place(args.output)
    cells, failures = _compute(datasets, methods, args.trials)
    if len(failures) == len(datasets):
        raise KicvizError(" ".join(failures))
    if args.output:
        _write(cells, args.output)
    print(report(cells))
    for failure in failures:
        print("kicviz:", failure, file=sys.stderr)
    return 1 if failures else 0


def report(cells: Sequence[Cell]) -> str:
    """Our table with its summaries, the comparison with the paper, and the cells' remarks."""
    values = compare.table(cells, lambda cell: _marked(cell, cell.auprc, ".3f"))
    summary = compare.format_summary(compare.own_summary(cells))
    parts = ["AUPRC (the summaries cover every cell shown)\n" + _text(values, summary)]
    if any(cell.comparable for cell in cells):
        ours, theirs = compare.summary_beside_paper(cells)
        gaps = compare.table(cells, lambda cell: _marked(cell, cell.difference, "+z.3f"))
        parts.append(
            "Ours minus the paper's (both sides' summaries cover the comparable cells only)\n"
            + _text(gaps[ours.index], compare.format_summary(ours, theirs))
        )
    parts += [explain_marks(cells), compare.agreement(cells), _remarks(cells)]
    return "\n\n".join(filter(None, parts))


def _chosen(text: str | None, known: Sequence[str], kind: str) -> list[str]:
    if text is None:
        return list(known)
    names = [name.strip().lower() for name in text.split(",") if name.strip()]
    for name in names or [text]:
        if name not in known:
            raise KicvizError(
                f"No {kind} {name!r} in the benchmark. Choose from: {', '.join(known)}."
            )
    return list(dict.fromkeys(names))


def _compute(
    datasets: Sequence[str], methods: Sequence[str], asked_trials: int | None
) -> tuple[list[Cell], list[str]]:
    """The cells, and the reason for each data set that could not be loaded."""
    cells: list[Cell] = []
    failures = []
    layout = "{desc:<24}{bar} {n_fmt}/{total_fmt} cells, {elapsed}"
    with tqdm(total=len(datasets) * len(methods), bar_format=layout, leave=False) as bar:
        for name in datasets:
            try:
                data = load_dataset(
                    name, lambda done: bar.set_description_str(f"download {done:.0%}")
                )
            except KicvizError as error:
                failures.append(str(error))
                cells += [Cell(name, method, notes=(str(error),)) for method in methods]
                bar.update(len(methods))
                continue
            for method in map(METHODS.__getitem__, methods):
                bar.set_description_str(f"{name} {method.name}")
                cells.append(run_cell(data, method, count_trials(method, asked_trials)))
                bar.update()
    return cells, failures


def _write(cells: Sequence[Cell], path: Path) -> None:
    text = to_json(cells) if path.suffix.lower() == ".json" else to_csv(cells)
    with destination(path) as file:
        file.write(text.encode())


def _marked(cell: Cell, value: float | None, style: str) -> str:
    return "- " if value is None else format(value, style) + (cell.mark or " ")


def _text(body: pd.DataFrame, summary: pd.DataFrame) -> str:
    """A table with a rule above its summaries. Each value ends in its mark or a space."""
    lines = pd.concat([body, summary + " "]).rename(columns="{} ".format).to_string().splitlines()
    lines.insert(1 + len(body), "-" * len(lines[0]))
    return "\n".join(line.rstrip() for line in lines)


def _remarks(cells: Iterable[Cell]) -> str:
    """Each remark once for each data set, with the methods that it concerns."""
    methods: dict[tuple[str, str], list[str]] = {}
    for cell in cells:
        for remark in cell.remarks:
            methods.setdefault((cell.dataset, remark), []).append(cell.method)
    return "\n".join(
        f"{dataset} ({', '.join(names)}): {remark}" for (dataset, remark), names in methods.items()
    )
