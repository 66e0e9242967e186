"""How a file writes its numbers, judged on a sample: the decimal mark, signs and units."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kicviz.arrays import Bools
from kicviz.data.files import numbers
from kicviz.data.files.table import Table, to_numpy
from kicviz.data.files.wording import quote, quote_all

OTHER_MARK = {"point": "comma", "comma": "point"}

_WITH_UNIT = re.compile(r"[-+−]?[\d.,]*\d(\s?(?:°\w?|[^\W\d_]{1,7}[²³]?(?:/[^\W\d]{1,3})?))")


class Survey:
    """Samples of one length from columns of text. Each mask has a row for each column."""

    def __init__(self, samples: dict[str, pa.Array], table: Table) -> None:
        self._names = np.array(list(samples), dtype=object)
        self._cells = pa.concat_arrays(list(samples.values()))
        self._semicolons = table.assumed.get("delimiter") == "semicolon"
        self._values = {
            mark: self._by_column(numbers.parse(self._cells, mark)) for mark in OTHER_MARK
        }
        point, comma = (~np.isnan(self._values[mark]) for mark in ("point", "comma"))
        present = ~self._by_column(numbers.is_missing(self._cells))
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
        return [
            f"Values such as {quote(self._cells[first].as_py())} in "
            f"{self._listed(doubtful.any(axis=1))} are ambiguous: this one was read as "
            f"{self._values[decimal].flat[first]:g}, not {self._values[other].flat[first]:g}. "
            f"Set the decimal mark to {other} to change."
        ]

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
    return next((unit for unit, times in units.items() if 5 * times >= 4 * len(cells)), None)
