"""Find the delimiter: the one under which the header and the rows agree and cells have types."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from kicviz.data.files.cells import (
    COMMENT,
    DATE,
    JUDGED_COLUMNS,
    is_gap,
    is_number,
    is_plain_number,
)
from kicviz.data.files.choices import DELIMITERS
from kicviz.data.files.quotes import split_line

_RARE = "^~"  # These are tried if every line has them.
_JUDGED_ROWS = 40
_JUDGED_CHARACTERS = 20_000
# Several numbers in what would be one cell, as in 2021,40.38 or 5 2.
_RUN_TOGETHER = re.compile(r"\t|\d\s+(?!\d{3}(?!\d))[-.\d]|[.,]\d+\s+\d|,(?!\d{3}(?!\d))\d*[.,]")
_DELIMITED = re.compile(r"[;\t|]|,(?! [^\W\d])|\d +[-+]?\d|\S  +\S")


def find_delimiter(lines: Sequence[str]) -> str:
    """Judge the first lines of a file."""
    lines = [line for line in lines if line.strip()]
    lines = [line for line in lines if not COMMENT.match(line)] or lines
    lines = [_shortened(line) for line in lines]
    if _is_one_column(lines):
        return ";"  # Its commas and spaces are part of its cells.
    rare = [mark for mark in _RARE if all(mark in line for line in lines)]
    judged = {delimiter: _judge(lines, delimiter) for delimiter in (*DELIMITERS.values(), *rare)}
    # Spaces and commas also occur inside cells, so they give way to a delimiter that fits as well.
    even = any(agreement > 0.99 for d, (agreement, _) in judged.items() if d != " ")
    weights = {" ": 0.4 if even else 0.9, ",": 0.9}
    merits = {d: fit**2 * quality * weights.get(d, 1) for d, (fit, quality) in judged.items()}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best] else ","


def _shortened(line: str) -> str:
    start = line[:_JUDGED_CHARACTERS]
    return line if start == line else start + '"' * (start.count('"') % 2)


def _is_typed(cell: str) -> bool:
    if is_plain_number(cell):
        return True
    if is_number(cell):
        return not _RUN_TOGETHER.search(cell)
    return DATE.fullmatch(cell) is not None


def _is_one_column(lines: Sequence[str]) -> bool:
    if len(lines) < 2 or re.search(r"[,;\t|]", lines[0]):
        return False
    cells = [line.strip() for line in lines[1:]]
    spaced = " " in lines[0].strip() and all(" " in cell for cell in cells)
    return 10 * sum(_is_typed(cell) or is_gap(cell) for cell in cells) >= 9 * len(cells) and not (
        spaced and not all(map(DATE.fullmatch, cells))
    )


def _split(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    if not any('"' in line for line in lines):
        between = None if delimiter == " " else delimiter
        return [line.split(between, JUDGED_COLUMNS) for line in lines]
    if delimiter == " ":
        return [
            re.findall(r'"[^"]*"(?!\S)|\S+', line) if '"' in line else line.split()
            for line in lines
        ]
    try:  # Cells may span lines, unless a stray mark has swallowed some.
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
        if max(cell.count("\n") for row in rows for cell in row[:JUDGED_COLUMNS]) < len(lines) / 2:
            return rows
    except (csv.Error, ValueError):
        pass
    return [split_line(line, delimiter) for line in lines]


def _judge(lines: Sequence[str], delimiter: str) -> tuple[float, float]:
    """The share of rows that have one length, and how much their cells look like a table's."""
    rows = [row[:JUDGED_COLUMNS] for row in _split(lines, delimiter)]
    # Titles and notes can outnumber a short table's rows, but are not so rich in digits.
    votes: Counter[int] = Counter()
    for row in rows:
        text = "".join(row)[:200]
        votes[len(row)] += 1 + 4 * (8 * sum(map(str.isdigit, text)) > len(text))
    width = max((length for length in votes if length > 1), key=votes.__getitem__, default=0)
    unsplit, total = votes[1], votes.total()
    if 3 * (total - unsplit) <= total:
        return 0.0, 0.0
    alike = [i for i, row in enumerate(rows) if len(row) == width]
    inner = [len(row) for row in rows[alike[0] : alike[-1] + 1]]
    agreement = (len(alike) + sum(length > 1 for length in inner)) / (2 * len(inner))
    agreement *= min(1.0, 2 * votes[width] / total) ** 0.5

    cells = [cell.strip() for i in alike[-_JUDGED_ROWS:] for cell in rows[i]]
    plain = [cell for cell in cells if not _is_typed(cell)]
    others = [cell for cell in plain if not is_gap(cell)]
    typed = (len(cells) - (len(plain) + len(others)) / 2) / len(cells)
    unclean = sum(
        bool(_DELIMITED.search(cell)) for cell in others if not cell.startswith('"')
    ) / len(cells)
    named = not any(is_number(cell) or re.search(r"[;\t|]", cell) for cell in rows[alike[0]])
    headed = 1.5 if named or alike[0] == 0 else 1.0
    if named and len(alike) == len(rows) and delimiter != " ":
        headed = 8.0  # A header and rows of one length, and nothing else.
    return agreement, (0.2 + typed) * (1 - 0.8 * unclean) * headed
