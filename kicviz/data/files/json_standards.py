"""The records in two standards built on JSON: geographic features, and JSON-stat."""

import json
import math
from typing import Any

from kicviz.data.files import limits
from kicviz.data.files.json_records import Records

_AXES = ("longitude", "latitude", "altitude")


def is_feature(row: Any) -> bool:
    return isinstance(row, dict) and ("properties" in row or "attributes" in row)


def flat_feature(feature: dict) -> dict[str, Any]:
    """A feature of GeoJSON or ArcGIS as its properties, and the coordinates of a point."""
    record = dict(feature.get("properties") or feature.get("attributes") or {})
    if "id" in feature:
        record["feature.id" if "id" in record else "id"] = feature["id"]
    geometry = feature.get("geometry") or {}
    if geometry.get("type") == "Point":
        for axis, value in zip(_AXES, geometry.get("coordinates") or (), strict=False):
            record[f"geometry.{axis}" if axis in record else axis] = value
    elif geometry:
        record["geometry"] = geometry if "x" in geometry else json.dumps(geometry)
    return record


def is_cube(value: dict) -> bool:
    return {"dimension", "value"} <= value.keys() and isinstance(value["dimension"], dict)


def cube_records(cube: dict) -> Records:
    """JSON-stat, as statistical offices publish it: one row for each value."""
    names = cube.get("id") or cube["dimension"]["id"]
    levels = []
    for name in names:
        category = cube["dimension"][name]["category"]
        labels = category.get("label", {})
        order = category.get("index") or list(labels)
        codes = sorted(order, key=order.__getitem__) if isinstance(order, dict) else order
        levels.append([labels.get(code, code) for code in codes])
    values = cube["value"]
    limits.check_shape(len(values), len(names) + 1)
    steps = [math.prod(map(len, levels[k + 1 :])) for k in range(len(levels))]
    given = (
        ((int(k), v) for k, v in values.items()) if isinstance(values, dict) else enumerate(values)
    )
    rows = [
        [*(own[i // step % len(own)] for own, step in zip(levels, steps, strict=True)), value]
        for i, value in sorted(given)
    ]
    return Records([rows], len(rows) * (len(names) + 1), [*names, "value"], categories=names)
