"""One method's result on one data set."""

from collections.abc import Iterable
from dataclasses import dataclass

from kicviz.paper.published import Published, published


@dataclass(frozen=True)
class Cell:
    """A result, or the reason why there is none.

    Attributes
    ----------
    auprc, std : the mean and standard deviation over ``trials`` fits. There is no ``auprc`` if
        the method refused the set, and no ``std`` for a single fit.
    curve : the mean precision at each of ``evaluation.RECALLS``.
    chance : the share of outliers, which is the precision of a random ranking.
    caveat : why the cell cannot be compared with the paper's, if it cannot.
    notes : the reason for a refusal, or the fit's other caveats.
    """

    dataset: str
    method: str
    auprc: float | None = None
    std: float | None = None
    trials: int = 0
    curve: tuple[float, ...] = ()
    chance: float | None = None
    caveat: str = ""
    notes: tuple[str, ...] = ()

    @property
    def published(self) -> Published | None:
        return published(self.dataset, self.method)

    @property
    def difference(self) -> float | None:
        """Ours minus the paper's, if there are both."""
        if self.auprc is None or self.published is None:
            return None
        return self.auprc - self.published.auprc

    @property
    def comparable(self) -> bool:
        return self.difference is not None and not self.caveat

    @property
    def missed(self) -> bool:
        """Whether the cell should agree with the paper's, and does not."""
        if self.caveat or self.difference is None or self.published is None:
            return False
        return abs(self.difference) > self.published.tolerance

    @property
    def mark(self) -> str:
        """The sign that follows or replaces the cell's value in every table; see ``MARKS``."""
        if self.auprc is None:
            return "-"
        return "*" if self.caveat else "!" if self.missed else ""

    @property
    def remarks(self) -> tuple[str, ...]:
        """Everything that a reader of the number should be told."""
        miss = ""
        if self.missed and self.published:
            miss = (
                f"Differs from the paper by {self.difference:+.3f}; the tolerance is "
                f"{self.published.tolerance:g}."
            )
        return tuple(filter(None, (self.caveat, miss, *self.notes)))


MARKS = {
    "*": "not comparable with the paper",
    "!": "differs from the paper's value",
    "-": "no result",
}


def explain_marks(cells: Iterable[Cell]) -> str:
    """The key to the marks that these cells carry."""
    used = {cell.mark for cell in cells}
    return "; ".join(f"{mark} {meaning}" for mark, meaning in MARKS.items() if mark in used)
