"""The flags that `kicviz score` and `kicviz check` share, and the detector that they ask for."""

import argparse
from pathlib import Path

from kicviz.data.files.choices import ALLOWED, DELIMITERS
from kicviz.engine.detector import Detector
from kicviz.errors import KicvizError
from kicviz.scoring.methods import METHODS, find_method
from kicviz.scoring.parameters import PARAMETERS

# What a saved detector has settled already.
_OF_THE_FIT = ("train", "method", "ignore", "include", "features", "missing", "scaling")


def add_shared_arguments(parser: argparse.ArgumentParser, default_method: str) -> None:
    parser.usage = "%(prog)s FILE [options]"
    parser.epilog = "COLUMNS is a name, a list (a,b) or a range (a..b), and can be given again."
    parser.add_argument("file", type=Path, metavar="FILE", help="the table")
    parser.add_argument("--top", type=int, metavar="K", help="flag this many rows")

    add = parser.add_argument_group("method").add_argument
    add("--method", metavar="NAME", help=f"{', '.join(METHODS)}; default: {default_method}")
    for row in PARAMETERS.values():
        add(row.flag, type=row.type, dest=row.name, metavar="N", help=row.help)

    add = parser.add_argument_group("fitting on other rows").add_argument
    add("--train", type=Path, metavar="FILE", help="fit on this table")
    add("--model", type=Path, metavar="FILE", help="use this saved detector")
    add("--save-model", type=Path, metavar="FILE", help="save the detector")

    add = parser.add_argument_group("columns (proposed from their contents)").add_argument
    for flag, text in {
        "--ignore": "leave these out",
        "--include": "also use these as features",
        "--features": "use only these as features",
    }.items():
        add(flag, action="append", metavar="COLUMNS", help=text)
    add("--label", metavar="COLUMN", help="known outliers: reports AUPRC and precision at k")
    add("--outlier-value", metavar="VALUE", help="the label that marks an outlier")
    add(
        "--missing",
        choices=ALLOWED["missing"],
        help="keep rows with blanks (default), or skip them",
    )
    add("--scaling", choices=ALLOWED["scaling"], help="default: standard")

    add = parser.add_argument_group("reading (detected unless given)").add_argument
    add("--sheet", metavar="NAME", help="the sheet, array or file within the file")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--delimiter", metavar="NAME", help=f"{', '.join(DELIMITERS)}, or one character")
    add("--decimal", choices=ALLOWED["decimal"], help="the decimal mark")
    add("--na-values", action="append", metavar="VALUES", help="codes for missing, such as -999")
    add("--title-rows", type=int, metavar="N", help="rows above the table")
    add("--header-rows", type=int, metavar="N", help="rows of the header; 0 if there is none")
    add("--footer-rows", type=int, metavar="N", help="rows at the end that are not scored")


def new_detector(args: argparse.Namespace, default_method: str, notes: list[str]) -> Detector:
    """The named method; or the default, unless a setting that it lacks points to another."""
    settings, name = _settings(args), args.method or default_method
    lacking = [key for key in settings if key not in find_method(name).settings]
    if lacking and args.method is None:
        name = "rbf" if "sigma" in settings else "cells" if "strictness" in settings else "kic"
        flag = PARAMETERS[lacking[0]].flag
        notes.append(f"Used --method {name}: {default_method} does not take {flag}.")
    for row in map(PARAMETERS.__getitem__, settings):
        if name not in row.methods:
            takers = ", ".join(row.methods)
            raise KicvizError(f"{row.flag} does not apply to {name}, only to {takers}.")
    return Detector(name, top=args.top, **settings)


def saved_detector(args: argparse.Namespace) -> Detector:
    """The detector of ``--model``. Only its strictness can still be changed."""
    settings = _settings(args)
    strictness = settings.pop("strictness", None)
    given = [f"--{name}" for name in _OF_THE_FIT if getattr(args, name)]
    if given := given + [PARAMETERS[name].flag for name in settings]:
        raise KicvizError(f"{given[0]} cannot be used with --model, which is fitted already.")
    detector = Detector.load(args.model)
    return detector if strictness is None else detector.with_strictness(strictness)


def _settings(args: argparse.Namespace) -> dict[str, float]:
    return {name: getattr(args, name) for name in PARAMETERS if getattr(args, name) is not None}
