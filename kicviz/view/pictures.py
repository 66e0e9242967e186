"""The parts of a picture of level sets, and a whole one of two columns, for assets/js/pair.js."""

from collections.abc import Sequence

import numpy as np

from kicviz.arrays import Ints
from kicviz.data.dataset import Dataset
from kicviz.engine.axes import Axis
from kicviz.engine.colouring import Colouring, colouring
from kicviz.engine.pairs import Pair, best_pairs, pair
from kicviz.engine.plane import View
from kicviz.view import palette
from kicviz.view.packing import Answer, packed

_PAIR_GRID = 100


def axes_data(axes: Sequence[Axis], view: View) -> list[Answer] | None:
    """Each axis's title and ticks, if the map has axes."""
    return [
        {"title": axis.title, "ticks": axis.ticks(*ends.tolist())}
        for axis, ends in zip(axes, view.axes(2), strict=False)
    ] or None


def group_colours(colours: Colouring) -> list[str]:
    """One colour for each group."""
    count = max(len(colours.names) - colours.rest, 1 - colours.rest)
    own = palette.blend(palette.RANGES, count) if colours.ordered else palette.CLASSES[:count]
    return [*own, *[palette.MUTED] * colours.rest]


def legend_data(colours: Colouring) -> Answer:
    return {"title": colours.title, "names": colours.names, "colours": group_colours(colours)}


def pair_picture(dataset: Dataset, shown: Pair, colour: str | None = None) -> Answer:
    """Everything that ``PairPicture`` draws. ``colour`` is as ``colouring`` takes it."""
    points, landscape = shown.map.points[shown.rows], shown.landscape
    view, colours = View.around(points), colouring(dataset, shown.rows, colour)
    levels = packed(shown.surface(view, _PAIR_GRID))
    return {
        "names": shown.map.names,
        "axes": axes_data(shown.map.axes, view),
        "xy": packed(points),
        "rows": packed(dataset.row_numbers[shown.rows], "<i4"),
        "marked": packed(shown.marked, "u1"),
        "outside": packed(landscape.outside, "u1"),
        "groups": packed(colours.groups, "u1"),
        "legend": legend_data(colours),
        "field": {"view": view, "size": _PAIR_GRID, "levels": levels},
        "span": landscape.span,
        "cut": landscape.cut,
    }


def spot(shown: Pair, row: int, expected: float = np.nan) -> Answer:
    """Where a row is, drawn or not, and where it would be with the ``expected`` value as its y."""
    x, y = shown.map.points[row].tolist()
    with np.errstate(all="ignore"):  # A logarithmic axis has no place for zero.
        there = np.nan if np.isnan(expected) else float(shown.map.axes[1].place(np.array(expected)))
    return {"at": [x, y], "expected": [x, there] if np.isfinite(there) else None}


def best_views(key: str, dataset: Dataset, top: Ints, colour: str | None = None) -> Answer:
    """What assets/js/pairs.js is given: the pairs that together expose most of ``top``."""
    pairs = [pair(key, dataset, names, top) for names in best_pairs(key, dataset, top)]
    pairs.sort(key=lambda own: -len(own.exposed))
    return {
        "pictures": [pair_picture(dataset, own, colour) for own in pairs],
        "exposed": [len(own.exposed) for own in pairs],
        "together": len(np.unique([row for own in pairs for row in own.exposed])),
        "k": len(top),
    }
