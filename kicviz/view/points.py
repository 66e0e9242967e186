"""What the panels' JavaScript asks about the rows: where they are, and who each is."""

import numpy as np

from kicviz.engine.colouring import LABEL, NOTHING, SCORE, colouring
from kicviz.engine.panels import Fit
from kicviz.engine.scene import Scene
from kicviz.engine.variables import colour_name, variable
from kicviz.errors import KicvizError
from kicviz.view import settings
from kicviz.view.images import image_uri
from kicviz.view.packing import Answer, packed
from kicviz.view.pictures import legend_data
from kicviz.view.settings import Query


def points(scene: Scene, query: Query) -> Answer:
    """The drawn points, which no slider changes. With ``more``, some follow them for this view."""
    shown = scene.drawn
    if more := len(shown) < len(scene):
        detail = scene.detail(settings.read_view(scene, query))
        selected = np.setdiff1d(settings.read_rows(scene, query), shown)
        shown = np.concatenate([shown, np.union1d(detail, selected)])
    colours = colouring(scene.dataset, shown, settings.read_colour(scene, query))
    return {
        "xy": packed(scene.locate(shown)),
        "rows": packed(scene.row_numbers[shown], "<i4"),
        "more": more,
        "groups": packed(colours.groups, "u1"),
        "legend": legend_data(colours),
    }


def row(scene: Scene, query: Query) -> Answer:
    """A tooltip. It never starts a fit: a panel that is still working has no score to give."""
    found = settings.read_rows(scene, query)
    if len(found) != 1:
        raise KicvizError("There is no such row.")
    dataset, index = scene.dataset, found[0]
    facts = [str(dataset.row_names[index])] if dataset.row_names is not None else []
    names = [colour_name(dataset), settings.read_colour(scene, query)]
    for name in dict.fromkeys([*names, *(scene.map.names if scene.map.paired else ())]):
        if name and name not in (SCORE, LABEL, NOTHING):
            facts.append(f"{name}: {variable(dataset, name).text(index)}")
    if dataset.is_outlier is not None and dataset.is_outlier[index]:
        facts.append("known outlier")
    scores, sliders = [], settings.read_sliders(scene, query)
    for panel in settings.read_panels(query):
        if outcome := Fit(scene, panel, sliders).known_outcome:
            place = int(np.flatnonzero(outcome.ranking.order == index)[0]) + 1
            scores.append([panel.label, float(outcome.ranking.scores[index]), place])
    shape = dataset.image_shape
    return {
        "title": f"Row {scene.row_numbers[index]:,}",
        "facts": facts,
        "image": image_uri(dataset.X[index], shape) if shape else None,
        "scores": scores,
    }
