"""How long Review's answers take on a table, without the browser.

python -m benchmarks.review diamonds.csv
"""

import argparse
import os
import statistics
import tempfile
import time
import warnings
from collections import defaultdict
from typing import Any

from kicviz import KicvizWarning, load_file
from kicviz.engine.review import OpenTable
from kicviz.engine.verdicts import Marks
from kicviz.view.questions import QUESTIONS

_REVIEWS = 30


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--find", choices=("values", "rows"), default="values")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    args = parser.parse_args()
    clock = time.process_time if args.cpu else time.perf_counter
    seconds: dict[str, list[float]] = defaultdict(list)

    def ask(step: str, question: str, **query: object) -> dict[str, Any]:
        start = clock()
        spelled = {name: str(value) for name, value in query.items()}
        answer = QUESTIONS[question](table, {"find": args.find, **spelled})
        seconds[step].append(clock() - start)
        return answer

    warnings.simplefilter("ignore", KicvizWarning)
    dataset = load_file(args.file)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["KICVIZ_MARKS"] = folder
        table = OpenTable("key", "owner", dataset, Marks(dataset, "digest", ["me"]))
        held: list[str] = []
        row = ask("first list", "findings")["chosen"]
        ask("groups", "groups")
        for number in range(_REVIEWS):
            ask("record", "record", row=row)
            held.append(ask("picture", "fault", row=row, held=",".join(held))["id"])
            ask("mark", "mark", rows=row, verdict="outlier" if number % 3 else "fine")
            row = ask("list after a mark", "findings", after=row)["chosen"]
        for word in ("1", "ab", "2.5 a"):
            ask("search", "findings", q=word)
        for ending in ("csv", "xlsx"):
            ask(ending, "download", format=ending)
    for step, own in seconds.items():
        print(f"{step:18} median {statistics.median(own):6.3f} s, longest {max(own):6.3f} s")


if __name__ == "__main__":
    main()
