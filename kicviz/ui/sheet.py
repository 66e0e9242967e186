"""Tune's contact sheet: a small picture for each cell of a sweep that is known so far."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from kicviz.engine.colouring import colouring
from kicviz.engine.panels import colour_span, log_scores
from kicviz.engine.sweeping import THUMBNAIL_GRID, Cell, Plan
from kicviz.scoring.parameters import PARAMETERS
from kicviz.ui.component import mount
from kicviz.view.packing import packed

CURRENT, SUGGESTED = "●", "★"
_NAMES = {CURRENT: "current", SUGGESTED: "suggested"}


@dataclass(frozen=True, eq=False)
class Sheet:
    """``marks`` gives the place of the cell that bears each sign."""

    plan: Plan
    cells: dict[tuple[int, int], Cell]
    k: int
    marks: dict[str, tuple[int, int]]

    @property
    def symbol(self) -> str:
        return PARAMETERS[self.plan.setting].symbol

    @property
    def rows(self) -> list[str]:
        return [f"{C:,.10g}" for C in self.plan.Cs]

    @property
    def columns(self) -> list[str]:
        unit = PARAMETERS[self.plan.setting].unit_name(self.plan.scene.on_map).strip()
        return [f"{value:.10g}{unit}" for value in self.plan.values]

    def show(self, best: tuple[int, int] | None) -> None:
        """A click leaves the cell's settings in the session, as ``clicked_cell``."""
        plan, scene = self.plan, self.plan.scene

        def cell(at: tuple[int, int]) -> dict[str, Any]:
            signs = [sign for sign, place in self.marks.items() if place == at]
            return {
                "settings": [plan.Cs[at[0]], plan.values[at[1]]],
                "best": at == best,
                "marks": [{"sign": sign, "name": _NAMES[sign]} for sign in signs],
                "picture": self._picture(self.cells[at]) if at in self.cells else None,
            }

        red = "are outside the red line" if scene.on_map else "are in red"
        st.markdown(
            f"**Click a picture to explore it.** The top {self.k:,} {red}. "
            f"{CURRENT} marks your current settings."
        )
        data = {
            "home": list(scene.home),
            "size": THUMBNAIL_GRID if scene.on_map else None,
            "xy": packed(scene.locate(plan.indices)),
            "groups": packed(colouring(scene.dataset, plan.indices).groups, "u1"),
            "rows": [f"C = {label}" for label in self.rows],
            "columns": [f"{self.symbol} = {label}" for label in self.columns],
            "cells": [[cell((i, j)) for j in range(len(plan.values))] for i in range(len(plan.Cs))],
        }
        clicked = partial(st.session_state.__setitem__, "clicked_cell")
        mount("sheet", data, key="sheet", on_event=clicked)

    def notes(self) -> list[str]:
        notes = []
        for column, value in enumerate(self.columns):
            reasons = (cell.void for (_, j), cell in self.cells.items() if j == column)
            if reason := next(filter(None, reasons), None):
                notes.append(f"Grey at {self.symbol} = {value}: {reason}")
        swept, n = len(self.plan.indices), len(self.plan.scene)
        if swept < n:
            notes.append(
                f"The sweep uses a random {swept:,} of {n:,} rows. The full data is denser, so "
                "a smaller σ may work in Explore."
            )
        return notes

    def _picture(self, cell: Cell) -> dict[str, Any]:
        top = np.flatnonzero(cell.ranks <= self.k)
        return {
            "void": cell.void,
            "span": colour_span(cell.scores, cell.surface),
            "cut": float(log_scores(cell.scores[top]).min()),
            "top": top.tolist(),
            "levels": packed(log_scores(cell.scores if cell.surface is None else cell.surface)),
        }
