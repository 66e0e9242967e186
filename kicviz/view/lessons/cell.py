"""The lesson on how a cell is judged by the rest of its row: one penguin among the others."""

from functools import cache
from typing import NamedTuple

import numpy as np

from kicviz.arrays import Floats
from kicviz.data.catalogue import load_dataset
from kicviz.data.preparation import prepare_for
from kicviz.engine.plane import View
from kicviz.engine.sentences import sentence, spell, usual
from kicviz.records import Field, Finding, Records
from kicviz.scoring.cells import DEFAULT_STRICTNESS, STRICTNESS_RANGE, CellChristoffel
from kicviz.view.lessons.planes import packed_land
from kicviz.view.lessons.play import NarrowSlider, Play, State
from kicviz.view.packing import Answer, packed
from kicviz.view.settings import Query, number


class _Axis(NamedTuple):
    """``name`` is its URL parameter, and a drag moves in whole ``step``s."""

    name: str
    title: str
    unit: str
    range: tuple[int, int]
    step: int
    ticks: tuple[int, ...]


_NAMES = {"species": "Species", "flipper_length_mm": "Flipper", "body_mass_g": "Mass"}
_AXES = (
    _Axis("flipper", "Flipper", "mm", (150, 250), 1, (160, 180, 200, 220, 240)),
    _Axis("mass", "Mass", "g", (1500, 7500), 50, (3000, 4000, 5000, 6000)),
)
_LOW, _HIGH = np.array([axis.range for axis in _AXES]).T
_SQUARE = View(0.5, 0.5, 0.5)  # Each axis runs from 0 to 1.
_GRID = 64


@cache
def penguins() -> Records:
    """Three columns of the penguins that were measured."""
    whole = prepare_for(load_dataset("penguins"), ("category",)).records
    names = [field.name for field in whole.fields]
    columns = [names.index(name) for name in _NAMES]
    fields = tuple(
        Field(name, whole.fields[j].kind, whole.fields[j].categories)
        for j, name in zip(columns, _NAMES.values(), strict=True)
    )
    values = whole.values[:, columns]
    return Records(fields, values[~np.isnan(values).any(axis=1)])


@cache
def _model() -> CellChristoffel:
    return CellChristoffel().fit_records(penguins())


def _rows(species: str, sizes: Floats) -> Records:
    fields = penguins().fields
    return Records(fields, np.insert(sizes, 0, fields[0].categories.index(species), axis=1))


@cache
def _picture(species: str) -> Answer:
    """The score of a row of this species at each place, and the penguins."""
    table, model = penguins(), _model()
    own = table.values[:, 0] == table.fields[0].categories.index(species)
    points = (table.values[:, 1:] - _LOW) / (_HIGH - _LOW)
    levels = model.score_records(_rows(species, _LOW + (_HIGH - _LOW) * _SQUARE.grid(_GRID)))
    return {
        "land": packed_land(_SQUARE, _GRID, levels, model.decision_scores_[own]),
        "points": packed(points[own]),
        "others": packed(points[~own]),
        "axes": [axis._asdict() for axis in _AXES],
        "species": species,
        "choices": table.fields[0].categories,
        "notes": [f"{len(table)} penguins. Data: {load_dataset('penguins').credit}."],
    }


def _cell(row: Records, column: int) -> Answer:
    """A cell of the one row, and what the other two lead one to expect of it."""
    field, value = row.fields[column], float(row.values[0, column])
    expected, low, high = np.ravel(_model().expectations(row, column)).tolist()
    cell = {"name": field.name, "text": spell(field, value)}
    if field.kind == "category":
        return {**cell, "expected": spell(field, expected)}
    words = usual(field, value, Finding(column, expected, low, high))
    return {**cell, "expected": words, "range": [low, high]}


def _answer(state: State) -> Answer:
    row = _rows(state["species"], np.array([[state["flipper"], state["mass"]]], float))
    (finding,) = _model().findings(row)
    assert finding  # Only a blank row has none.
    return {
        **_picture(state["species"]),
        "cells": [_cell(row, column) for column in range(len(row.fields))],
        "score": float(_model().score_records(row)[0]),
        "blamed": finding.column,
        "reason": sentence(row.fields, row.values[0], finding),
    }


def _read_row(query: Query) -> State:
    choices = penguins().fields[0].categories
    return {
        "species": query["species"] if query.get("species") in choices else choices[0],
        "flipper": number(query.get("flipper"), 188, *_AXES[0].range),
        "mass": number(query.get("mass"), 3900, *_AXES[1].range),
    }


_STRICTNESS = NarrowSlider(
    "strictness",
    "strictness",
    "Strictness",
    "The water level: higher flags fewer rows",
    tuple(step / 10 for step in range(9, 26)),
    DEFAULT_STRICTNESS,
    within=STRICTNESS_RANGE,
)
CELL = Play("cell", _answer, (_STRICTNESS,), _read_row, unasked=("strictness",))
