"""What assets/js/settling.js is given and asks for, while a scene's map is being made."""

from typing import Any

import numpy as np

from kicviz.engine.colouring import colouring
from kicviz.engine.panels import Fit, columns_for
from kicviz.engine.plane import View
from kicviz.engine.scene import Scene
from kicviz.errors import KicvizError
from kicviz.view import settings
from kicviz.view.packing import Answer, packed
from kicviz.view.pictures import legend_data
from kicviz.view.settings import Query

_MOST_MOVING = 15_000


def settling_data(scene: Scene, query: Query) -> dict[str, Any]:
    panels = settings.read_panels(query)
    names = ["panels", "colour", *(slider.name for slider in settings.sliders(scene))]
    return {
        "query": {"scene": scene.key} | {name: query[name] for name in names if name in query},
        "labels": [panel.label for panel in panels],
        "columns": columns_for(len(panels)),
    }


def draft(scene: Scene, query: Query) -> Answer:
    """Where some points are so far, and then each panel's top k if known, from -1 to 1."""
    if scene.draft is None:
        raise KicvizError("The map is finished.")
    sliders, moving = settings.read_sliders(scene, query), scene.turns[:_MOST_MOVING]
    outcomes = [Fit(scene, panel, sliders).known_outcome for panel in settings.read_panels(query)]
    tops = [own.ranking.order[: int(sliders["k"])] if own else moving[:0] for own in outcomes]
    locate = scene.draft.locate or scene.locate
    places = [locate(rows) for rows in (moving, *tops)]
    # At first a few far rows would squeeze all the others into a dot.
    x, y, radius = View.around(np.quantile(places[0], [0.002, 0.998], axis=0))
    answer = {
        "places": [packed((own - (x, y)) / radius) for own in places],
        "done": scene.draft.done,
    }
    if "groups" in query:
        colours = colouring(scene.dataset, moving, settings.read_colour(scene, query))
        answer |= {"groups": packed(colours.groups, "u1"), "legend": legend_data(colours)}
    return answer
