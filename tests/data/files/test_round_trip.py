"""A random table, written in a random ordinary dialect, reads back cell for cell."""

import csv
import io
import random
from dataclasses import dataclass

import pytest

from kicviz import KicvizError
from kicviz.data.files.choices import Reading
from kicviz.data.files.formats import read_table

NAMES = ["site", "depth", "Mean temp", "price (€)", "n", "rate, %", "größe", "x1", "Total", "pH"]
WORDS = ["Kew", "New York", "Lee, Ann", 'the "Bell"', "a;b", "x|y", "Zoë", "two\nlines", '5" nail']
TITLES = [
    "Survey of sites",
    "Table 3: Levels, by site and year",
    "# made by a logger, version 2",
    "Exported 2024-01-31 10:15",
    "Released; 5 March 2024",
    "",
]
FOOTNOTES = [
    "Source: Office of Figures",
    "* Provisional, and may be revised",
    "(1) Figures are rounded to 2 places",
    "Note: a, b, c; d",
    "# end of file",
]


@dataclass
class Written:
    names: list[str]
    rows: list[list[str]]
    data: bytes


def random_column(rng, kind, rows, mark):
    size, places = 10 ** rng.randint(0, 4), rng.randint(1, 4)
    make = {
        "decimal": lambda: f"{rng.gauss(size, size):.{places}f}".replace(".", mark),
        "count": lambda: str(rng.randrange(30 * size)),
        "date": lambda: f"2021-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}",
        "spaced date": lambda: f"{rng.choice(['Jan', 'May'])} {rng.randint(1, 28)} 2021",
        "word": lambda: rng.choice(["north", "south", "east"]),
        "text": lambda: rng.choice(WORDS),
    }[kind]
    return [make() for _ in range(rows)]


def write(seed):
    rng = random.Random(seed)
    delimiter = rng.choice(",,;\t| ")
    mark = rng.choice(".,") if delimiter in ";\t" else "."
    kinds = ["decimal", "count", "date", "spaced date", "word", "text"]
    kinds = ["decimal", *rng.choices(kinds, [4, 2, 1, 1, 1, 1], k=rng.randint(1, 7))]
    rng.shuffle(kinds)
    length = rng.choice([5, 12, 40, 250])
    rows = [*map(list, zip(*(random_column(rng, k, length, mark) for k in kinds), strict=True))]
    gap = rng.choice(["NA"] if delimiter == " " else ["", "NA", "-"])
    for row in rng.sample(rows, length // 10):
        row[rng.randrange(len(row))] = gap
    if delimiter == " ":
        rows = [[cell.replace("\n", " ") for cell in row] for row in rows]
    names = rng.sample(NAMES, len(kinds))

    text, end = io.StringIO(), rng.choice(["\n", "\r\n"])
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=delimiter, lineterminator=end, quoting=quoting)
    as_spreadsheet = delimiter != " " and rng.random() < 0.5

    def write_remarks(lines):
        for line in lines:
            if as_spreadsheet:
                writer.writerow([line] + [""] * (len(names) - 1))
            else:
                text.write(line + end)

    write_remarks(rng.sample(TITLES, rng.choice([0, 0, 1, 2, 4])))
    writer.writerows([names, *rows])
    write_remarks([""] * rng.randint(0, 1) + rng.sample(FOOTNOTES, rng.choice([0, 0, 1, 3])))
    encoding = rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"])
    return Written(names, rows, text.getvalue().encode(encoding))


def outcome(seed):
    written = write(seed)
    try:
        table = read_table("table.txt", written.data, Reading())
    except KicvizError as error:
        return "refused" if str(error).startswith("Line ") else f"refused with no line: {error}"
    scored = (cells.to_pylist()[: len(table) - table.footer_rows] for cells in table.cells)
    rows = [*map(list, zip(*scored, strict=True))]
    return "same" if (table.names, rows) == (written.names, written.rows) else "misread"


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_a_random_table_reads_back_or_is_refused_with_its_cause(first):
    outcomes = {seed: outcome(seed) for seed in range(first, first + 100)}
    others = {seed: result for seed, result in outcomes.items() if result != "same"}
    assert set(others.values()) <= {"refused"}, others
    assert len(others) <= 2, others
