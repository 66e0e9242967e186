"""What a view may ask its host, by name. A host finds the subject and carries the answer.

A ``KicvizError`` is an answer too: the host sends ``{"error": message}``.
"""

from collections.abc import Callable
from typing import Any

from kicviz.engine.judged import Judged
from kicviz.engine.review import OpenTable
from kicviz.engine.scene import Scene
from kicviz.view import frames, points, review_questions, settling
from kicviz.view.lessons import cell, lines, planes, tsne
from kicviz.view.lessons.play import Lessons, Play
from kicviz.view.packing import Answer
from kicviz.view.settings import Query

Subject = Scene | OpenTable | Judged | Lessons

PLAYS: tuple[Play, ...] = (
    lines.POLYNOMIAL,
    planes.LEVELS,
    lines.GROWTH,
    lines.BOUND,
    planes.KERNELS,
    planes.RIDGE,
    planes.FILTERING,
    tsne.TSNE,
    cell.CELL,
    planes.SANDBOX,
)

QUESTIONS: dict[str, Callable[[Any, Query], Answer]] = {
    "points": points.points,
    "frame": frames.frame,
    "idle": frames.idle,
    "row": points.row,
    "draft": settling.draft,
    "findings": review_questions.findings,
    "mark": review_questions.mark,
    "groups": review_questions.groups,
    "column": review_questions.column,
    "record": review_questions.record,
    "fault": review_questions.fault,
    "download": review_questions.download,
    **{play.question: play.ask for play in PLAYS},
}

# Their answers depend on the query alone, so a host may keep them and give them to anyone.
SHARED = frozenset({"frame", *(play.question for play in PLAYS)})
