"""The explorer's settings. One table drives the sliders, the URL and the frame requests."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.data.dataset import Dataset
from kicviz.engine.colouring import LABEL, NOTHING, SCORE, default_colour
from kicviz.engine.maps import MapSettings
from kicviz.engine.panels import MOST_FLAGGED, Panel
from kicviz.engine.plane import View, inside
from kicviz.engine.ranking import default_top
from kicviz.engine.scene import Scene
from kicviz.engine.variables import variable_names
from kicviz.scoring.methods import METHODS
from kicviz.scoring.parameters import PARAMETERS, Parameter

Query = Mapping[str, str]

DEFAULT_PANELS = ("ic", "kic", "rbf")
MOST_PANELS = 6
MOST_DEGREE = int(PARAMETERS["degree"].steps[-1])
PERPLEXITIES = (2, 200)
SEEDS = (0, 999_999)


@dataclass(frozen=True)
class Slider:
    """``name`` is its URL parameter. It stops at ``steps``; a link may give any value between."""

    name: str
    setting: str
    label: str
    help: str
    steps: tuple[float, ...]
    default: float
    unit: str = ""

    def read(self, query: Query) -> float:
        return number(query.get(self.name), self.default, self.steps[0], self.steps[-1])


def number(text: str | None, default: float, low: float, high: float) -> float:
    """``text`` as a number from ``low`` to ``high``, whole if they are ints; else ``default``."""
    try:
        value = float(text or "")
    except ValueError:
        return default
    if not low <= value <= high:
        return default
    if isinstance(low, int):
        return int(value) if value.is_integer() else default
    return value


_K_STEPS = (*range(1, 60), *range(60, 200, 5), *range(200, MOST_FLAGGED, 50))


def sliders(scene: Scene) -> tuple[Slider, ...]:
    """The sliders for a scene: their defaults and units depend on what is scored."""
    n = len(scene)
    most = min(n, MOST_FLAGGED)
    steps = (*(k for k in _K_STEPS if k < most), most)
    top = Slider("k", "k", "Top k", "How many outliers to circle", steps, default_top(n))
    return (*(_slider(row, scene.on_map) for row in PARAMETERS.values() if row.steps), top)


def _slider(row: Parameter, on_map: bool) -> Slider:
    start, unit = row.start(on_map), row.unit_name(on_map)
    return Slider(row.url, row.name, row.label, row.hint, row.steps, start, unit)


def read_sliders(scene: Scene, query: Query) -> dict[str, float]:
    """Each slider's value, under the name of its setting."""
    return {slider.setting: slider.read(query) for slider in sliders(scene)}


def read_panel(name: str) -> Panel | None:
    """The panel that a link calls ``ic`` or ``ic:2``, if there is one."""
    method_name, pinned, text = name.partition(":")
    method = METHODS.get(method_name)
    if method is None or not pinned:
        return Panel(method) if method else None
    degree = int(number(text, 0, 1, MOST_DEGREE))
    return Panel(method, degree) if degree and "degree" in method.settings else None


def read_panels(query: Query) -> tuple[Panel, ...]:
    panels = dict.fromkeys(filter(None, map(read_panel, query.get("panels", "").split(","))))
    return tuple(panels)[:MOST_PANELS] or tuple(Panel(METHODS[name]) for name in DEFAULT_PANELS)


def read_map_settings(query: Query) -> MapSettings:
    if query.get("map") == "pca":
        return MapSettings("pca")
    perplexity = number(query.get("perplexity"), 0, *PERPLEXITIES) or None
    return MapSettings("tsne", perplexity, int(number(query.get("seed"), 0, *SEEDS)))


def read_pair(dataset: Dataset, query: Query) -> tuple[str, str] | None:
    """The two columns that are the axes, if the link names two that exist."""
    x, y = query.get("x", ""), query.get("y", "")
    return (x, y) if x and {x, y} <= set(variable_names(dataset)) else None


def colour_choices(dataset: Dataset) -> dict[str, str]:
    """What the points can be coloured by: each one's name in a link, and on screen."""
    label = {} if dataset.is_outlier is None else {LABEL: "Known label"}
    return {NOTHING: "Nothing", SCORE: "Score", **label, **{n: n for n in variable_names(dataset)}}


def read_colour(scene: Scene, query: Query) -> str:
    if (name := query.get("colour", "")) and name in colour_choices(scene.dataset):
        return name
    default = default_colour(scene.dataset)
    return SCORE if default == NOTHING and not scene.on_map else default


def read_numbers(text: str | None, most: int) -> list[float]:
    """Up to ``most`` comma-separated numbers of a sane size; none if any is bad."""
    values = [number(part, math.nan, -1e9, 1e9) for part in (text or "").split(",", most)]
    return [] if any(map(math.isnan, values)) else values


def read_points(text: str | None, most: int) -> Floats:
    """(m, 2) points from ``x,y,x,y,…``; none if the list is bad."""
    values = read_numbers(text, 2 * most - 1)
    return np.reshape([] if len(values) % 2 else values, (-1, 2))


def read_view(scene: Scene, query: Query) -> View:
    values = read_numbers(query.get("view"), 2)
    if len(values) == 3 and 1e-4 <= values[2] / scene.home.radius <= 100:
        return View(*values)
    return scene.home


def read_rows(scene: Scene, query: Query) -> Ints:
    """The indices of the rows that were selected one by one."""
    numbers = read_numbers(query.get("rows"), MOST_FLAGGED)
    return scene.indices_of([int(value) for value in numbers if value.is_integer()])


def read_lasso(query: Query) -> Floats:
    """The corners of the lasso. A link holds these, as it could not hold thousands of rows."""
    return read_points(query.get("lasso"), 200)


def read_selection(scene: Scene, query: Query) -> Ints:
    """The indices of all selected rows."""
    rows, lasso = read_rows(scene, query), read_lasso(query)
    if not len(lasso) or scene.draft:  # A lasso was drawn on the finished map.
        return rows
    points = scene.map.points
    near = np.flatnonzero(((points >= lasso.min(axis=0)) & (points <= lasso.max(axis=0))).all(1))
    return np.union1d(rows, near[inside(points[near], lasso)])
