"""How a file writes its numbers, judged on a sample: the decimal mark, signs and units."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Bools, Floats
from kicviz.data.files import marks, numbers
from kicviz.data.files.table import TEXT, Table, matches, to_numpy
from kicviz.data.files.wording import quote, quote_all
from kicviz.notes import Note

OTHER_MARK = {"point": "comma", "comma": "point"}

_WITH_UNIT = re.compile(r"[-+−]?[\d.,]*\d(\s?(?:°\w?|[^\W\d_¹²³⁰-⁹]{1,7}[²³]?(?:/[^\W\d]{1,3})?))")


@dataclass(frozen=True)
class Notation:
    """Every decision about how one column is written, so that more rows can be read alike.

    Attributes
    ----------
    kind : "numbers", "yes/no", "dates", "text" or "empty".
    decimal : "point" or "comma".
    thousands : the marks that separate thousands in a cell such as 1.234 or 1,234.
    unit : what was dropped after each number.
    letter_flags : whether a letter after a number is a status flag.
    date_order : "dmy", "mdy" or "ymd", if some dates are written like 01/02/03.
    coded_dates : whether the numbers stand for dates, as 20240131 does.
    """

    kind: str = "numbers"
    decimal: str = "point"
    thousands: str = ","
    unit: str | None = None
    letter_flags: bool = True
    date_order: str | None = None
    coded_dates: bool = False


class Survey:
    """Samples of one length from columns of text. Each mask has a row for each column."""

    def __init__(self, samples: dict[str, pa.Array], table: Table) -> None:
        self._names = np.array(list(samples), dtype=object)
        self._cells = pa.concat_arrays(list(samples.values()))
        self._semicolons = table.assumed.get("delimiter") == "semicolon"
        self._values = {
            mark: self._by_column(numbers.parse(self._cells, mark)) for mark in OTHER_MARK
        }
        present = ~self._by_column(numbers.is_missing(self._cells))
        unread = present & np.isnan(self._values["point"]) & np.isnan(self._values["comma"])
        self.unadorned = 2 * unread.sum(axis=1) <= present.sum(axis=1)
        if unread.any():
            bare = marks.split(self._cells.filter(unread.ravel())).bare
            for mark, values in self._values.items():
                values[unread] = numbers.parse(bare, mark)
        point, comma = (~np.isnan(self._values[mark]) for mark in ("point", "comma"))
        self.valid = point | comma
        self.numeric = 2 * self.valid.sum(axis=1) >= present.sum(axis=1)
        counted = self.numeric[:, None]
        # 1.5 can only have a decimal point and 1,5 a decimal comma, but 1,234 may have either.
        self._proof = {"point": point & ~comma & counted, "comma": comma & ~point & counted}
        self._unsure = point & comma & counted & (self._values["point"] != self._values["comma"])

    def _by_column(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(len(self._names), -1)

    def _containing(self, pattern: str) -> Bools:
        return self._by_column(to_numpy(pc.match_substring_regex(self._cells, pattern)))

    def _is_proven(self) -> bool:
        return any(cells.any() for cells in self._proof.values())

    def decimal_mark(self) -> str:
        """The mark that more cells prove, or else the likelier one."""
        if self._is_proven():
            return max(self._proof, key=lambda mark: self._proof[mark].sum())
        if not (self._semicolons and self._unsure.any()):
            return "point"
        commas = (self._containing(",") & self._unsure).sum()
        seen = "comma" if 2 * commas > self._unsure.sum() else "point"
        # Beside bare numbers such as 987, the mark in 1,234 separates thousands.
        beside_bare = (self.valid & ~self._unsure)[self._unsure.any(axis=1)].any()
        return OTHER_MARK[seen] if beside_bare else seen

    def decimal_notes(self, decimal: str) -> list[str]:
        """Say how cells were read whose column does not show what their mark means."""
        other = OTHER_MARK[decimal]
        as_thousands = self._containing(re.escape(numbers.MARKS[other]))
        grouped = self._containing(r"\d[.,]\d{3}[.,]\d").any(axis=1, keepdims=True)
        guessed = self._semicolons and not self._is_proven()
        doubtful = self._unsure & ((as_thousands & ~grouped) | guessed)
        doubtful &= ~self._proof[other].any(axis=1, keepdims=True)
        if not doubtful.any():
            return ["Numbers were read with a decimal comma."] * (decimal == "comma")
        first = int(doubtful.argmax())
        note = (
            f"Values such as {quote(self._cells[first].as_py())} in "
            f"{self._listed(doubtful.any(axis=1))} are ambiguous: this one was read as "
            f"{self._values[decimal].flat[first]:g}, not {self._values[other].flat[first]:g}. "
            f"Set the decimal mark to {other} to change."
        )
        return [Note(note, "guess")]

    def sign_notes(self) -> list[str]:
        notes = []
        percent = (self._containing("%") & self.valid).any(axis=1) & self.numeric
        if percent.any():
            notes.append(
                f"Percentages were read as fractions (5% is 0.05): {self._listed(percent)}."
            )
        signs = pc.struct_field(pc.extract_regex(self._cells, r"(?P<sign>\p{Sc})"), 0)
        codes = self._by_column(to_numpy(signs.dictionary_encode().indices.cast(pa.float64())))
        mixed = (np.fmin.reduce(codes, axis=1) < np.fmax.reduce(codes, axis=1)) & self.numeric
        if mixed.any():
            notes.append(
                f"Different currencies were read as if they were one: {self._listed(mixed)}."
            )
        return notes

    def _listed(self, columns: Bools) -> str:
        return quote_all(self._names[columns].tolist())


def find_unit(sample: pa.Array) -> str | None:
    """The unit that follows the number in nearly every cell, as in "12 kg"."""
    cells = sample.filter(~numbers.is_missing(sample))[:30].to_pylist()
    units = Counter(found[1] for cell in cells if (found := _WITH_UNIT.fullmatch(cell.strip())))
    common = (unit for unit, times in units.items() if 5 * times >= 4 * len(cells))
    return next((unit for unit in common if not marks.is_flag(unit)), None)


def without_unit(text: pa.Array, unit: str | None) -> pa.Array:
    if unit is None:
        return text
    return pc.replace_substring_regex(text, rf"\s?{re.escape(unit)}([^\pL\pN/]|$)", r"\1")


def is_either(text: pa.Array, mark: str) -> Bools:
    """Which cells are like 1.234, whose one mark may be the decimal mark or separate thousands."""
    return matches(text, rf"[^\d.,]*[1-9]\d{{0,2}}[{mark}]\d{{3}}(?:[^\d.,].*)?")


def thousands_marks(cells: pa.Array, values: Floats, decimal: str) -> str:
    """The marks that separate thousands in later cells such as 1.234, whatever stands beside them.

    A mark keeps the meaning that it has in this column. One that the column does not use gets the
    meaning that suits the size of its numbers: 1,234 is small beside 2.5, and large beside 870.
    """
    own, other = numbers.MARKS[decimal], numbers.MARKS[OTHER_MARK[decimal]]
    some = values[:: max(1, len(values) // 25)]
    some = values[~np.isnan(values)][:50] if np.isnan(some).any() else some
    sizes = sorted(map(abs, some.tolist()))
    if not sizes:
        return other
    written = _bytes_of(cells)
    is_whole = own.encode() not in written and all(size.is_integer() for size in sizes)
    if sizes[len(sizes) // 2] >= 500:
        return other + own if is_whole else other
    return other if other.encode() in written or (is_whole and sizes[-1] >= 100) else ""


def _bytes_of(cells: pa.Array) -> bytes:
    """The text of all cells together, which is far quicker to search than each cell is."""
    if cells.type != TEXT:
        return b""
    _, offsets, data = cells.buffers()
    ends = np.frombuffer(offsets, np.int64, cells.offset + len(cells) + 1)
    return data[int(ends[cells.offset]) : int(ends[-1])].to_pybytes()
