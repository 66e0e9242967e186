"""`kicviz score FILE`: write a file's rows, each with a score, a rank and a flag."""

import argparse
import sys
from pathlib import Path

from kicviz.cli.options import add_shared_arguments
from kicviz.cli.output import write_table
from kicviz.cli.scoring import Scoring

DEFAULT_METHOD = "auto"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shared_arguments(parser, DEFAULT_METHOD)
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="CSV, xlsx or Parquet; default: standard output"
    )
    parser.add_argument(
        "--explain", action="store_true", help="add the suspect column, what was expected, and why"
    )


def run(args: argparse.Namespace) -> int:
    scoring = Scoring(args, DEFAULT_METHOD, explain=args.explain, to_stdout=args.output is None)
    written = write_table(args.output, iter(scoring), explain=args.explain)
    print(*scoring.finish(), *written, sep="\n", file=sys.stderr)
    return 0
