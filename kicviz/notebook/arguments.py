"""The arguments of ``explore``, checked."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from kicviz.data.dataset import Dataset
from kicviz.data.files.choices import Choices
from kicviz.data.files.wording import quote
from kicviz.data.scaling import scale
from kicviz.engine.maps import Map, MapSettings, pair_map
from kicviz.engine.panels import Panel
from kicviz.errors import KicvizError
from kicviz.scoring.methods import METHODS
from kicviz.scoring.parameters import PARAMETERS
from kicviz.view import settings

_MAPS = '"tsne", "pca", the names of two columns, or an (n, 2) array of numbers'


def read_choices(given: Mapping[str, Any]) -> Choices:
    if unknown := given.keys() - {field.name for field in fields(Choices)}:
        name = min(unknown)
        sliding = name in PARAMETERS and PARAMETERS[name].steps
        advice = "Set it with its slider." if sliding else "It takes the choices of load_file."
        raise KicvizError(f"explore has no argument {name!r}. {advice}")
    return Choices.among(given)


def read_panels(given: object) -> tuple[Panel, ...]:
    if given is None:
        return settings.read_panels({})
    names = given.split(",") if isinstance(given, str) else given
    if not isinstance(names, Sequence) or not 0 < len(names) <= settings.MOST_PANELS:
        raise KicvizError(f"panels must be a list of 1 to {settings.MOST_PANELS} methods' names.")
    panels = []
    for name in names:
        if not (panel := settings.read_panel(str(name).strip())):
            raise KicvizError(f"Unknown panel {quote(name)}. Choose from: {', '.join(METHODS)}.")
        panels.append(panel)
    return tuple(dict.fromkeys(panels))


def read_map(given: Any, dataset: Dataset, index: pd.Index) -> Map | MapSettings:
    """The map, or how to make it. ``index`` is that of the whole table."""
    if given is None:
        return MapSettings()
    if isinstance(given, str):
        if given not in ("tsne", "pca"):
            raise KicvizError(f"map must be {_MAPS}, not {quote(given)}.")
        return MapSettings("pca" if given == "pca" else "tsne")
    if isinstance(given, list | tuple | pd.Index) and len(given) == 2 and np.isscalar(given[0]):
        return pair_map(dataset, str(given[0]).strip(), str(given[1]).strip())
    try:
        points = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise KicvizError(f"map must be {_MAPS}.") from None
    if points.shape != (len(index), 2):
        raise KicvizError(
            f"The map needs two numbers for each row, so the shape ({len(index)}, 2), "
            f"not {points.shape}."
        )
    if isinstance(given, pd.DataFrame) and not (
        given.index.equals(index) or given.index.equals(pd.RangeIndex(len(index)))
    ):
        raise KicvizError("The map's index differs from the table's. Give both the same order.")
    points = points[dataset.positions]
    if not (finite := np.isfinite(points).all(axis=1)).all():
        row = dataset.row_numbers[finite.argmin()]
        raise KicvizError(f"The map has a missing or infinite value in row {row:,}.")
    return Map(scale(points, "map"), "as given")
