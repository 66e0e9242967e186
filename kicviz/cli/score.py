"""`kicviz score FILE`: write a file's rows as CSV, with a score, a rank and a flag."""

import argparse
import contextlib
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

import numpy as np

from kicviz.arrays import Bools
from kicviz.data.cache import atomic_write
from kicviz.data.dataset import Dataset
from kicviz.data.files.choices import ALLOWED, DELIMITERS, Choices
from kicviz.data.files.load import Contents, read_bytes, read_contents, share_choices
from kicviz.data.files.wording import count, quote
from kicviz.data.files.writing import write_csv
from kicviz.data.scaling import fit_scaler
from kicviz.engine.evaluation import auprc, precision_at_k
from kicviz.engine.export import beside_original, score_columns
from kicviz.engine.ranking import Ranking, default_top, rank
from kicviz.errors import KicvizError
from kicviz.scoring.methods import METHODS, Method, find_method

DEFAULT_METHOD = "auto"

_SETTINGS = {
    "degree": "--degree",
    "C": "--C",
    "sigma": "--sigma",
    "keep": "--keep",
    "random_state": "--seed",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    parser.epilog = "COLUMNS is a name, a list (a,b) or a range (a..b), and can be given again."
    parser.add_argument("file", type=Path, metavar="FILE", help="the table to score")
    parser.add_argument("--train", type=Path, metavar="FILE", help="fit on this file instead")
    parser.add_argument("--output", type=Path, metavar="FILE", help="default: standard output")
    parser.add_argument(
        "--top", type=int, metavar="K", help="rows to flag; default: 50, or a tenth of small data"
    )

    add = parser.add_argument_group("method").add_argument
    add("--method", metavar="NAME", help=f"{', '.join(METHODS)}; default: {DEFAULT_METHOD}")
    add("--degree", type=int, metavar="D", help="the polynomial's degree")
    add("--C", type=float, help="the larger, the weaker the regularisation")
    add("--sigma", type=float, metavar="S", help="the RBF kernel's width, on the scaled features")
    add("--keep", type=float, metavar="F", help="fit again on this fraction of the rows")
    add("--seed", type=int, dest="random_state", metavar="N", help="for random methods; default: 0")

    add = parser.add_argument_group("columns (proposed from their contents)").add_argument
    for flag, text in {
        "--ignore": "leave these out",
        "--include": "make features of these too",
        "--features": "make features of these only",
    }.items():
        add(flag, action="append", metavar="COLUMNS", help=text)
    add("--label", metavar="COLUMN", help="known outliers: reports AUPRC and precision at k")
    add("--outlier-value", metavar="VALUE", help="the label that marks an outlier")
    add("--missing", choices=ALLOWED["missing"], help="fill them (default), or skip their rows")
    add("--scaling", choices=ALLOWED["scaling"], help="default: standard")

    add = parser.add_argument_group("reading (detected unless given)").add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or the array of NPZ or MAT")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--delimiter", metavar="NAME", help=f"{', '.join(DELIMITERS)}, or one character")
    add("--decimal", choices=ALLOWED["decimal"], help="the decimal mark")
    add("--title-rows", type=int, metavar="N", help="rows above the table")
    add("--header-rows", type=int, metavar="N", help="0 if there is no header, 2 if units follow")
    add("--footer-rows", type=int, metavar="N", help="rows at the end that are not scored")


def run(args: argparse.Namespace) -> int:
    # Notes wait for success, so that bad input gives one line and nothing else.
    notes: list[str] = []
    settings = {name: getattr(args, name) for name in _SETTINGS if getattr(args, name) is not None}
    method = _choose_method(args.method, settings, notes)
    if args.top is not None and args.top < 1:
        raise KicvizError(f"--top must be 1 or more, not {args.top}.")
    _check_output(args.output, filter(None, [args.file, args.train]))
    data, training = _load(args, notes)

    fitted = training or data
    scaler = fit_scaler(fitted.X, fitted.scaling)
    model = method.make(fitted.X.shape[1], **settings).set_params(novelty=training is not None)
    X = scaler(data.X)
    model.fit(scaler(training.X) if training else X)
    ranking = rank(model.outlier_score(X) if training else model.decision_scores_, X)
    notes += filter(None, [getattr(model, "summary_", None), *model.notes_])

    if training and args.top is None:
        flags = ranking.scores > model.threshold_
        rule = (
            f"above {model.threshold_:.6g}, the leave-one-out threshold that "
            f"{model.contamination:.0%} of the training rows exceed"
        )
    else:
        k = min(args.top or default_top(len(X)), len(X))
        flags, rule = ranking.flags(k), "with the highest scores"
        notes += filter(None, [ranking.tie_note(k)])
    notes.append(
        f"Scored {count(len(X), 'row')} on {count(X.shape[1], 'feature')} with {method.name}, "
        f"and flagged the {flags.sum():,} {rule}."
    )
    notes += _accuracy(data.is_outlier, ranking, int(flags.sum()))

    columns, renamed = beside_original(data, np.arange(len(X)), score_columns(ranking, flags))
    notes += [f"The input's column {old!r} is written as {new!r}." for old, new in renamed.items()]
    with _destination(args.output) as file:
        if guarded := write_csv(columns, file):
            notes.append(f"Put an apostrophe before {count(guarded, 'formula-like cell')}.")
    print(*notes, sep="\n", file=sys.stderr)
    return 0


def _choose_method(name: str | None, settings: dict[str, float], notes: list[str]) -> Method:
    """The named method; or the default, unless a setting that it lacks points to another."""
    if name is None:
        name = DEFAULT_METHOD
        if tuned := [_SETTINGS[key] for key in settings if key != "random_state"]:
            name = "rbf" if "sigma" in settings else "kic"
            notes.append(f"Used --method {name}: {DEFAULT_METHOD} does not take {tuned[0]}.")
    method = find_method(name)
    for setting in settings:
        if setting not in method.settings:
            takers = ", ".join(
                other.name for other in METHODS.values() if setting in other.settings
            )
            raise KicvizError(f"{_SETTINGS[setting]} does not apply to {name}, only to {takers}.")
    return method


def _load(args: argparse.Namespace, notes: list[str]) -> tuple[Dataset, Dataset | None]:
    """The rows to score, and the training rows if they are others."""
    choices = Choices.among(vars(args))

    def read(path: Path) -> Contents:
        data = read_bytes(path)
        with _about(path):
            return read_contents(path.name, data, choices.reading)

    contents = read(args.file)
    if args.train is None:
        with _about(args.file):
            data = contents.dataset(choices)
        notes += data.notes
        return data, None
    known = read(args.train)
    for_training, for_new = share_choices(choices, known, contents)
    with _about(args.train):
        training = known.dataset(for_training)
    with _about(args.file):
        data = contents.dataset(for_new, known.features(for_training))
    notes += [f"{each.name}: {note}" for each in (training, data) for note in each.notes]
    return data, training


@contextlib.contextmanager
def _about(path: Path) -> Iterator[None]:
    try:
        yield
    except KicvizError as error:
        raise KicvizError(f"{path}: {error}") from None


def _accuracy(is_outlier: Bools | None, ranking: Ranking, k: int) -> list[str]:
    if is_outlier is None:
        return []
    if not is_outlier.any():
        return ["No scored row is a known outlier, so there is no AUPRC."]
    line = f"AUPRC {auprc(is_outlier, ranking.scores):.3f} (chance {is_outlier.mean():.3f})"
    if k:
        line += f", precision at {k:,} {precision_at_k(is_outlier, ranking.order, k):.3f}"
    return [f"{line}."]


def _check_output(output: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse, before any work, an output that is an input or that cannot be written."""
    target = None
    with contextlib.suppress(OSError, ValueError):
        target = output.stat() if output else os.fstat(sys.stdout.fileno())
    for path in inputs:
        if target and os.path.isfile(path) and os.path.samestat(target, path.stat()):
            raise KicvizError(f"The output would go over the input {str(path)!r}.")
    if output is None:
        return
    if os.path.isdir(output) or not os.path.isdir(output.parent):
        cause = "it is a folder" if os.path.isdir(output) else "its folder does not exist"
        raise KicvizError(f"Cannot write {str(output)!r}: {cause}.")
    if output.suffix.lower() in (".xlsx", ".xls", ".parquet", ".gz", ".npy", ".npz", ".jsonl"):
        raise KicvizError(f"The output is CSV, so it cannot be named {quote(output.name)}.")


@contextlib.contextmanager
def _destination(output: Path | None) -> Iterator[IO[bytes]]:
    try:
        if output is None:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif output.exists() and not output.is_file():  # A pipe or a device cannot be replaced.
            with output.open("wb") as stream:
                yield stream
        else:
            with atomic_write(Path(os.path.realpath(output))) as file:
                if output.exists():
                    shutil.copymode(output, file.name)
                yield file
    except OSError as error:
        if output is None:  # Or Python would fail again as it flushes on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # As after `| head`: the reader has enough.
            name = repr(str(output)) if output else "the output"
            raise KicvizError(f"Cannot write {name}: {error.strerror}.") from None
