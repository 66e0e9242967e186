"""What a view may ask its host, by name. A host finds the scene and carries the answer.

A ``KicvizError`` is an answer too: the host sends ``{"error": message}``.
"""

from collections.abc import Callable

from kicviz.engine.scene import Scene
from kicviz.view import frames
from kicviz.view.packing import Answer
from kicviz.view.settings import Query

QUESTIONS: dict[str, Callable[[Scene, Query], Answer]] = {
    "points": frames.points,
    "frame": frames.frame,
    "row": frames.row,
}
