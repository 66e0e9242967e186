"""The answers that the panels' JavaScript asks for while a person drags, zooms and hovers.

Each takes a scene and parameters spelled as in the URL, and returns what JSON can carry.
"""

import numpy as np

from kicviz.engine import jobs
from kicviz.engine.colouring import colouring
from kicviz.engine.panels import GRID, MOST_FLAGGED, Fit, log_scores
from kicviz.engine.scene import Scene
from kicviz.errors import KicvizError
from kicviz.scoring.kic import KernelInverseChristoffel
from kicviz.view import settings
from kicviz.view.images import image_uri
from kicviz.view.packing import Answer, packed
from kicviz.view.settings import Query

MOST_PLACED = 300
_PREVIEW_GRID = 64


def points(scene: Scene, query: Query) -> Answer:
    """The drawn points, which no slider changes."""
    colours = colouring(scene)
    return {
        "xy": packed(scene.locate(scene.drawn)),
        "rows": packed(scene.row_numbers[scene.drawn], "<i4"),
        "groups": packed(colours.groups[scene.drawn], "u1"),
        "names": colours.names,
    }


def frame(scene: Scene, query: Query) -> Answer:
    """One panel's picture. It holds enough leaders for the browser to move k by itself."""
    if "points" in query:
        scene = scene.of_points(settings.read_points(query["points"], MOST_PLACED))
    fit = _fit(scene, query.get("panel", ""), query)
    outcome = fit.outcome
    scores, leaders = outcome.ranking.scores, outcome.ranking.order[:MOST_FLAGGED]
    answer: Answer = {
        "caption": fit.caption,
        "span": outcome.span,
        "notes": outcome.notes,
        "auprc": outcome.auprc,
        "leaders": {
            "xy": packed(outcome.leaders),
            "rows": packed(scene.row_numbers[leaders], "<i4"),
            "levels": packed(log_scores(scores[leaders])),
            "known": None if scene.is_outlier is None else packed(scene.is_outlier[leaders], "u1"),
        },
    }
    if scene.on_map:
        view = settings.read_view(scene, query)
        size = _PREVIEW_GRID if "preview" in query else GRID
        answer["field"] = {"view": view, "size": size, "levels": packed(fit.surface(view, size))}
        answer["probe"] = _probe(fit, query)
    else:
        answer["levels"] = packed(log_scores(scores[scene.drawn]))
    return answer


def row(scene: Scene, query: Query) -> Answer:
    """A tooltip. It never starts a fit: a panel that is still working has no score to give."""
    found = settings.read_rows(scene, query)
    if len(found) != 1:
        raise KicvizError("There is no such row.")
    index = found[0]
    dataset, position = scene.dataset, scene.rows[index]
    facts = [str(dataset.row_names[position])] if dataset.row_names is not None else []
    if dataset.classes is not None:
        facts.append(f"class {dataset.classes[position]}")
    if dataset.is_outlier is not None and dataset.is_outlier[position]:
        facts.append("known outlier")
    scores = []
    for panel in settings.read_panels(query):
        if outcome := _fit(scene, panel.name, query).known_outcome:
            place = int(np.flatnonzero(outcome.ranking.order == index)[0]) + 1
            scores.append([panel.label, float(outcome.ranking.scores[index]), place])
    shape = dataset.image_shape
    return {
        "title": f"Row {scene.row_numbers[index]:,}",
        "facts": facts,
        "image": image_uri(dataset.X[position], shape) if shape else None,
        "scores": scores,
    }


def _fit(scene: Scene, name: str, query: Query) -> Fit:
    panel = settings.read_panel(name)
    if panel is None:
        raise KicvizError("There is no such panel.")
    return Fit(scene, panel, settings.read_sliders(scene, query))


def _probe(fit: Fit, query: Query) -> Answer | None:
    """The ridge weights that rebuild a point, and what they leave over: φ = ρ · score / n."""
    at = settings.read_points(query.get("probe"), 1)
    if not len(at) or not isinstance(model := fit.model(), KernelInverseChristoffel):
        return None
    score = float(model.outlier_score(at)[0])
    weights = jobs.run(None, lambda: model.ridge_weights(at), fit.lane)
    return {
        "at": at[0].tolist(),
        "weights": packed(weights[0, fit.scene.drawn]),
        "score": score,
        "left": score * model.rho_ / len(model.support_),
    }
