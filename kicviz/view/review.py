"""What assets/js/review.js is given, and what the parameters of its link mean."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from kicviz.engine.filters import Filter
from kicviz.engine.panels import MOST_FLAGGED, Panel
from kicviz.engine.review import Approach, OpenTable
from kicviz.engine.variables import colour_name, variable_names
from kicviz.scoring.cells import DEFAULT_STRICTNESS, STRICTNESS_RANGE
from kicviz.scoring.parameters import PARAMETERS
from kicviz.view.settings import Query, number, read_panel

# What Explore's button brings.
BROUGHT = ("panel", "k", *(row.url for row in PARAMETERS.values() if row.steps))
LINK = ("find", "strictness", *BROUGHT, "q", "filters", "group", "row")

_MOST_FILTERED = 500  # Columns that the filter's menu lists.


def review_data(
    table: OpenTable,
    query: Query,
    sources: Sequence[tuple[str, str]] = (),
    source: str = "",
    seen: str | None = None,
) -> dict[str, Any]:
    """``table``, as ``query`` says.

    Parameters
    ----------
    sources, source : the name and label of each choice of data, and the name of this one.
    seen : the ``id`` of the view's last event that ``query`` takes account of.
    """
    dataset, panel = table.dataset, read_panel(query.get("panel", ""))
    state = {name: query[name] for name in LINK if query.get(name)}
    state |= {"filters": _spell_filters(read_filters(query)), "panel": panel.name if panel else ""}
    images = dataset.image_shape is not None
    columns = list(filter(None, [colour_name(dataset)])) if images else variable_names(dataset)
    return {
        "scene": table.key,
        "state": {name: value for name, value in state.items() if value},
        "seen": seen,
        "sources": sources,
        "source": source,
        "own": dataset.private,
        "credit": dataset.credit,
        "rows": len(dataset.X),
        "images": images,
        "columns": columns[:_MOST_FILTERED],
        "noValues": table.no_values,
        "strictness": [*STRICTNESS_RANGE, DEFAULT_STRICTNESS],
        "brought": _describe(panel, query) if panel else "",
        "detector": f"Saved detector: {table.saved.name}" if table.saved else "",
    }


def read_approach(table: OpenTable, query: Query) -> Approach:
    """Settings from Explore come first, then the switch, and then a saved detector."""
    if panel := read_panel(query.get("panel", "")):
        p, shown = table.dataset.X.shape[1], _shown_settings(panel, query)
        settings = [(name, own * PARAMETERS[name].unit(p, False)) for name, own in shown.items()]
        top = int(number(query.get("k"), 0, 1, MOST_FLAGGED))
        return Approach(panel.method.name, tuple(settings), top or None)
    if table.saved and not query.get("find"):
        return Approach(None)
    if query.get("find") == "rows" or table.no_values:
        return Approach("auto")
    low, high = map(float, STRICTNESS_RANGE)
    return Approach("cells", strictness=number(query.get("strictness"), 0, low, high) or None)


def explore_link(table: OpenTable, query: Query) -> dict[str, str]:
    """The parameters with which Explore ranks the rows as Review does."""
    method = read_approach(table, query).method or "cells"
    brought = {name: query[name] for name in BROUGHT if name in query and "panel" in query}
    return {"on": "features", "panels": brought.pop("panel", method), **brought}


def read_filters(query: Query) -> list[Filter]:
    """From a JSON list of objects with a ``Filter``'s fields; none if it is anything else."""
    try:
        filters = [
            Filter(
                str(own["column"]),
                tuple(map(str, own.get("categories", ()))),
                str(own.get("low", "")),
                str(own.get("high", "")),
            )
            for own in json.loads(query.get("filters") or "[]")
        ]
    except (ValueError, TypeError, KeyError, RecursionError):
        return []
    return [own for own in filters if own.categories or own.low or own.high]


def _spell_filters(filters: list[Filter]) -> str:
    given = [{name: value for name, value in asdict(own).items() if value} for own in filters]
    return json.dumps(given, ensure_ascii=False, separators=(",", ":")) if given else ""


def _shown_settings(panel: Panel, query: Query) -> dict[str, float]:
    sliders = {
        name: number(query.get(row.url), row.default, row.steps[0], row.steps[-1])
        for name, row in PARAMETERS.items()
        if row.steps
    }
    return panel.shown_settings(sliders)


def _describe(panel: Panel, query: Query) -> str:
    settings = [
        f"{PARAMETERS[name].symbol} = {value:,.10g}{PARAMETERS[name].unit_name(False)}"
        for name, value in _shown_settings(panel, query).items()
        if (name, value) != ("keep", 1)
    ]
    return " · ".join([f"From Explore: {panel.method.label} on all features", *settings])
