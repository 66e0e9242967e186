"""The results table of Askari, Yang and El Ghaoui (2018)."""

import csv
from dataclasses import dataclass
from functools import cache

from kicviz.data.catalogue import CATALOGUE, PAPER
from kicviz.paths import ASSETS

PAPER_SETS = tuple(name for name, entry in CATALOGUE.items() if entry.group == PAPER)
PAPER_METHODS = ("ic", "kic", "kic2", "rbf", "rbf2", "knn", "ksp", "ksp2", "inf")
PAPER_TRIALS = 30


@dataclass(frozen=True)
class Published:
    """One cell of the table. ``std`` is given for the random methods only."""

    auprc: float
    std: float | None

    @property
    def tolerance(self) -> float:
        """How far a reproduction may be from this cell and still count as agreeing."""
        return 0.001 if self.std is None else max(0.03, self.std)


def published(dataset: str, method: str) -> Published | None:
    """The paper's cell, unless it has a dash there or did not run the method."""
    return _table().get((dataset, method))


@cache
def _table() -> dict[tuple[str, str], Published]:
    with (ASSETS / "benchmark" / "published.csv").open(encoding="utf-8", newline="") as file:
        return {
            (row["dataset"], row["method"]): Published(
                float(row["auprc"]), float(row["std"]) if row["std"] else None
            )
            for row in csv.DictReader(file)
            if row["auprc"]
        }
