"""Tables of cells, and their summaries alone and beside the paper's."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from kicviz.engine.evaluation import summarise
from kicviz.paper.cell import Cell

_STYLES = {"mean AUPRC": "{:.3f}", "mean rank": "{:.2f}", "RMSD": "{:.3f}"}


def table(cells: Sequence[Cell], value: Callable[[Cell], Any]) -> pd.DataFrame:
    """``value`` of each cell: a row for each data set and a column for each method, in order."""
    rows: dict[str, dict[str, Any]] = {}
    for cell in cells:
        rows.setdefault(cell.dataset, {})[cell.method] = value(cell)
    methods = list(dict.fromkeys(cell.method for cell in cells))
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=methods)


def own_summary(cells: Sequence[Cell]) -> pd.DataFrame:
    """The summaries of every result, comparable or not. They are not to be set beside the paper."""
    return summarise(table(cells, lambda cell: cell.auprc).astype(float))


def summary_beside_paper(cells: Sequence[Cell]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Our summaries and the paper's, both worked out from the comparable cells alone."""
    usable = [cell for cell in cells if cell.comparable]
    ours = table(usable, lambda cell: cell.auprc)
    theirs = table(usable, lambda cell: cell.published and cell.published.auprc)
    methods = [name for name in dict.fromkeys(cell.method for cell in cells) if name in ours]
    return summarise(ours[methods].astype(float)), summarise(theirs[methods].astype(float))


def format_summary(ours: pd.DataFrame, theirs: pd.DataFrame | None = None) -> pd.DataFrame:
    """Summaries as text, a column for each method, with any of the paper's under ours."""
    rows = {}
    for name, style in _STYLES.items():
        rows[name] = ours[name].map(style.format, na_action="ignore")
        if theirs is not None:
            rows[f"{name}, paper"] = theirs[name].map(style.format)
    return pd.DataFrame({**rows, "sets": ours["sets"].map(str)}, dtype=object).fillna("-").T


def agreement(cells: Sequence[Cell]) -> str:
    """One sentence on how many comparable cells agree with the paper."""
    parts = []
    for is_random, kind, margin in (
        (False, "deterministic", "0.001"),
        (True, "random", "the larger of 0.03 and its standard deviation"),
    ):
        group = [
            cell
            for cell in cells
            if cell.comparable and cell.published and (cell.published.std is not None) == is_random
        ]
        if group:
            agreeing = sum(not cell.missed for cell in group)
            parts.append(f"{agreeing} of {len(group)} {kind} cells are within {margin}")
    return f"Against the paper, {', and '.join(parts)}." if parts else ""
