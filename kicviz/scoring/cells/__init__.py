"""Wrong values: each cell is scored given the rest of its row. See docs/detection.md."""

from kicviz.scoring.cells.amounts import RANGE_SHARE
from kicviz.scoring.cells.estimator import DEFAULT_STRICTNESS, STRICTNESS_RANGE, CellChristoffel

__all__ = ["DEFAULT_STRICTNESS", "RANGE_SHARE", "STRICTNESS_RANGE", "CellChristoffel"]
