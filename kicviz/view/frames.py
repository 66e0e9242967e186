"""The answers that the panels' JavaScript asks for while a person drags and zooms.

Each takes a scene and parameters spelled as in the URL, and returns what JSON can carry.
"""

from kicviz.engine.colouring import SCORE
from kicviz.engine.landscape import levels_by_rank
from kicviz.engine.panels import MOST_FLAGGED, Fit, log_scores
from kicviz.engine.previews import Preview, prepare_around, preview
from kicviz.engine.relief import coarse, relief
from kicviz.engine.scene import Scene
from kicviz.errors import KicvizError
from kicviz.view import settings
from kicviz.view.packing import Answer, packed
from kicviz.view.pictures import axes_data
from kicviz.view.settings import Query


def frame(scene: Scene, query: Query) -> Answer:
    """One panel's picture. On the map, its leaders let the browser move k by itself.

    ``preview`` asks for a coarser grid, and ``preview=rough`` allows a rough fit as well.
    """
    fit = _fit(scene, query.get("panel", ""), query)
    if query.get("preview") == "rough":
        fit = preview(fit)
    outcome = fit.outcome
    scores, leaders = outcome.ranking.scores, outcome.ranking.order[:MOST_FLAGGED]
    shown, view = relief(fit, int(fit.sliders["k"])), settings.read_view(scene, query)
    rough = isinstance(fit, Preview)
    size = coarse(shown.grid) if "preview" in query and not rough else shown.grid
    by_score = query.get("colour") == SCORE
    return {
        "caption": fit.caption,
        "rough": rough,
        "field": {"view": view, "size": size, "levels": packed(shown.surface(view, size))},
        "span": shown.span,
        "cut": None if scene.on_map else shown.cut,
        "ticks": shown.ticks,
        "truth": shown.truth,
        "axes": axes_data(scene.map.axes, view),
        "levels": packed(levels_by_rank(scores[scene.drawn])) if by_score else None,
        "notes": outcome.notes,
        "auprc": outcome.auprc,
        "leaders": {
            "xy": packed(outcome.leaders),
            "rows": packed(scene.row_numbers[leaders], "<i4"),
            "levels": packed(log_scores(scores[leaders])),
            "known": None if scene.is_outlier is None else packed(scene.is_outlier[leaders], "u1"),
        },
    }


def idle(scene: Scene, query: Query) -> Answer:
    """The sliders are at rest, so there is time to get ready for the next drag."""
    for panel in settings.read_panels(query):
        prepare_around(Fit(scene, panel, settings.read_sliders(scene, query)))
    return {}


def _fit(scene: Scene, name: str, query: Query) -> Fit:
    panel = settings.read_panel(name)
    if panel is None:
        raise KicvizError("There is no such panel.")
    return Fit(scene, panel, settings.read_sliders(scene, query))
