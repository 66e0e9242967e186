"""Find the totals and notes below a table."""

import re

import numpy as np

from kicviz.data.files.cells import (
    JUDGED_COLUMNS,
    filled,
    kinds,
    likely_data,
    number_columns,
)
from kicviz.data.files.choices import Reading
from kicviz.data.files.stacked import next_table
from kicviz.data.files.table import TEXT, Table, as_text, matches
from kicviz.data.files.tally import Tally
from kicviz.data.files.wording import count, quote
from kicviz.errors import KicvizError
from kicviz.notes import Note

TAIL_ROWS = 200  # The footer is judged on these.

_TOTAL = re.compile(
    r"(?i)((grand|sub) ?)?(total[es]?|totaal|sum|summe|somme|gesamt|insgesamt|mean|average|"
    r"итого|合计|合計)( ?:| \(.*\))?"
)
_NOTE = re.compile(r"(?i)^[#*`(\[©†_=-]|[^\d]:|( .*){3}|^(foot)?notes?\b|^sources?\b|^end\b")
_MARK = re.compile(r"(?i)(?:[#%*†‡]+|//|[(\[]\w\w?[)\]]|(?:foot)?notes?:|sources?:) +[^\W\d]")
_SUBTOTALS = "Scored like the others, but may be totals: {rows}, first {first}."


def set_footer(table: Table, reading: Reading) -> None:
    """Count the last rows that are totals or notes, unless the person has."""
    footer, what = reading.footer_rows, "totals or notes"
    if footer is None:
        other = next_table(table, max(0, len(table) - TAIL_ROWS), len(table))
        if other is not None:
            footer = len(table) - other + _Tail(table, other).footer_rows()
            what = "another table"
        else:
            footer = _Tail(table, len(table)).footer_rows()
    if footer >= len(table):
        raise KicvizError(
            f"No rows are left above {count(footer, 'footer row')}. Set fewer footer rows."
        )
    table.footer_rows = table.assumed["footer_rows"] = footer
    if footer:
        row = [as_text(cells[-footer:][:1])[0].as_py() for cells in table.cells[:JUDGED_COLUMNS]]
        first = "".join(filled([cell.strip() for cell in row])[:1])
        left = f"Left {count(footer, 'row')} at the end unscored, as {what}: {quote(first)}"
        table.notes.append(Note(f"{left}. Set footer rows to change.", "guess"))


def count_subtotals(table: Table, tally: Tally) -> None:
    first = table.cells[0][: len(table) - table.footer_rows]
    if first.type == TEXT:
        rows = np.flatnonzero(matches(first, "(?i)(sub-? ?)?totals?:?"))
        tally.add(_SUBTOTALS, len(rows), table.place(rows[0]) if len(rows) else "")


class _Tail:
    """The last rows of a table, up to the row ``end``."""

    def __init__(self, table: Table, end: int) -> None:
        tail = slice(max(0, len(table) - TAIL_ROWS), end)
        columns = [as_text(cells[tail]).to_pylist() for cells in table.cells[:JUDGED_COLUMNS]]
        self.rows = [[cell.strip() for cell in row] for row in zip(*columns, strict=True)]
        self.kinds = [kinds(row) for row in self.rows]
        assert table.lines is not None
        lines = table.lines[tail]
        gaps = np.diff(lines, prepend=lines[0]) > 1
        self.apart = gaps & (2 * gaps.sum() < len(gaps))  # Some files leave every other line blank.
        self.marked = [bool(_MARK.match(" ".join(filled(row)))) for row in self.rows]
        # Notes are at the end, so the upper rows show what data looks like.
        last = len(self.rows) - 1
        body = [last - i for i in likely_data(self.kinds[::-1])]
        self.numeric = number_columns([self.kinds[i] for i in body])
        self.usual = float(np.median([len(filled(self.rows[i])) for i in body]))

    def footer_rows(self) -> int:
        """Below the last row of data, the footer begins at the first clear total or note."""
        end = len(self.rows)
        while end > 1 and (self._is_total(end - 1) or not self._is_data(end - 1)):
            end -= 1
        below = range(end, len(self.rows))
        start = next((i for i in below if self._is_total(i) or self._is_note(i)), None)
        if start is None:
            return 0
        while start > end and len(filled(self.rows[start - 1])) == 1 < self.usual / 2:
            start -= 1
        return len(self.rows) - start

    def _over_numbers(self, i: int) -> str:
        return "".join(self.kinds[i][j] for j in self.numeric)

    def _is_data(self, i: int) -> bool:
        cells, own = filled(self.rows[i]), self._over_numbers(i)
        if self._is_marked(i):
            return False
        if not self.numeric:
            return 2 * len(cells) > self.usual and (len(cells) > 1 or not self.apart[i])
        if len(cells) == 1 < self.usual:  # A number alone is a key, a code or a note's number.
            return "n" in self.kinds[i][1:]
        return own.count("n") > own.count("w") or own.count("n") == own.count("w") > 1

    def _is_marked(self, i: int) -> bool:
        """Whether a row begins as a note does, and lacks the numbers that data would have."""
        own = [self.kinds[i][j] for j in self.numeric if j]
        unlike = "w" in own or "n" not in own or (":" in self.rows[i][0] and "-" in own)
        return self.marked[i] and unlike and not all(self.marked[: len(self.rows) // 2 + 1])

    def _is_total(self, i: int) -> bool:
        """A word such as "average" marks a total only if it is no ordinary value of its column."""
        row = self.rows[i]
        j = next((j for j, cell in enumerate(row) if cell), 0)
        return bool(_TOTAL.fullmatch(row[j])) and sum(r[j] == row[j] for r in self.rows) == 1

    def _is_note(self, i: int) -> bool:
        cells, own = filled(self.rows[i]), self._over_numbers(i)
        if self.apart[i] or self._is_marked(i):
            return True
        if "w" not in self.kinds[i]:
            return False
        if len(self.rows[i]) == 1:
            return bool(self.numeric) and bool(_NOTE.search(cells[0])) and " " in cells[0]
        if len(cells) == 1:
            return "w" in own or bool(_NOTE.search(cells[0]))
        # A sentence that was split at its commas, or a key beside its explanation.
        sentence = any(self.rows[i][j].count(" ") > 1 for j in self.numeric)
        prose = bool(_NOTE.search(" ".join(cells))) and "n" not in own and "w" in own
        return sentence or (
            prose and (len(cells) < self.usual or own.count("w") > 1 or ":" in cells[0])
        )
