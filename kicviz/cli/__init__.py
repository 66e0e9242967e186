"""The `kicviz` command: start the app, check or score a file, or run the paper's benchmark."""

import argparse
import importlib
import re
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from kicviz.errors import KicvizError, KicvizWarning

_COMMANDS = {
    "check": "Say which values in a file look wrong.",
    "score": "Write a file's rows with a score, a rank and a flag.",
    "benchmark": "Run the paper's benchmark.",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise KicvizError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives one line on standard error and the status 2."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", KicvizWarning)  # Commands print a fit's notes.
            return _run(words)
    except KicvizError as error:
        print("kicviz:", " ".join(str(error).split()), file=sys.stderr)
        return 2
    except MemoryError:
        print("kicviz: the machine ran out of memory.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _run(words: list[str]) -> int:
    if words and words[0] in _COMMANDS:
        name = words.pop(0)
        parser = _Parser(f"kicviz {name}", description=_COMMANDS[name], allow_abbrev=False)
    else:
        name = "serve"
        others = "\n".join(f"  kicviz {other:<11} {text}" for other, text in _COMMANDS.items())
        parser = _Parser(
            "kicviz",
            description="Start the app.",
            epilog=f"other commands, each with its own --help:\n{others}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        parser.add_argument("--version", action="version", version=f"kicviz {version('kicviz')}")
    command = importlib.import_module(f"kicviz.cli.{name}")
    command.add_arguments(parser)
    return int(command.run(parser.parse_args(_join_codes(words))))


def _join_codes(words: list[str]) -> list[str]:
    """argparse would take the value in `--na-values -999,-200` for a flag."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--na-values"] and not re.match(r"--[a-z]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
