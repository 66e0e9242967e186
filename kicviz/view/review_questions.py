"""What Review and the Why tab ask. The browser knows rows by their numbers."""

import base64
from pathlib import PurePath

import numpy as np

from kicviz.arrays import Bools, Ints
from kicviz.data.files.wording import count
from kicviz.engine import jobs
from kicviz.engine.export import reviewed_file
from kicviz.engine.judged import Judged
from kicviz.engine.review import OpenTable, Review
from kicviz.engine.variables import variable
from kicviz.engine.verdicts import WORDS
from kicviz.errors import KicvizError
from kicviz.view import why
from kicviz.view.fault import fault_picture
from kicviz.view.packing import Answer
from kicviz.view.review import read_approach, read_filters
from kicviz.view.settings import Query, number, read_numbers

PAGE = 40
_MOST_PINNED, _MOST_NAMED = 2_000, 5_000
_MOST_CATEGORIES = 60


def findings(table: OpenTable, query: Query) -> Answer:
    """The page of the list that holds the chosen row, and what was found in all.

    The chosen row is at the ``place`` asked for; or it is ``row``; or the first without a verdict,
    ``after`` a row if one is named.
    """
    review = _review(table, query)
    judged, marks = review.judged, review.run.by_index(table.marks.get())
    shown = _shown(review, query)
    order = review.order(
        marks,
        np.ones_like(judged.flags) if shown is None else shown,
        _named(judged, query, "pinned"),
    )
    waiting = np.ones_like(judged.flags)
    waiting[list(marks)] = False

    named = _named(judged, query, "row")[:1]
    if len(named) and "place" not in query:
        chosen, place = named, int(np.argmax(order == named[0])) if len(order) else 0
    else:
        place = int(number(query.get("place"), -1, 0, len(order) - 1))
        place = _next(order, waiting, _named(judged, query, "after")) if place < 0 else place
        chosen = order[place : place + 1]
    start = place - place % PAGE
    return {
        "chosen": int(judged.numbers[chosen[0]]) if len(chosen) else 0,
        "page": {
            "items": why.headings(judged, order[start : start + PAGE]),
            "start": start,
            "total": len(order),
            "unflagged": int(np.flatnonzero(judged.flags[order]).max(initial=-1)) + 1,
            "before": judged.numbers[order[:start]].tolist() if start < _MOST_PINNED else None,
        },
        "verdicts": [(int(judged.numbers[index]), WORDS[own]) for index, own in marks.items()],
        "left": int((judged.flags & waiting).sum()),
        "warning": table.marks.problem,
        "summary": summary(review),
    }


def mark(table: OpenTable, query: Query) -> Answer:
    """Give ``rows`` a ``verdict``, or take theirs away."""
    judged = _review(table, query).judged
    verdict = {word: own for own, word in WORDS.items()}.get(query.get("verdict", ""))
    positions = judged.numbers[_named(judged, query, "rows")] - 1
    table.marks.update(dict.fromkeys(positions.tolist(), verdict))
    return {}


def groups(table: OpenTable, query: Query) -> Answer:
    review = _review(table, query)
    numbers = review.judged.numbers
    return {
        "groups": [{"title": g.title, "rows": numbers[g.indices].tolist()} for g in review.groups]
    }


def column(table: OpenTable, query: Query) -> Answer:
    """What a filter on the column can ask for."""
    own = variable(table.dataset, query.get("column", ""))
    known = own.values[~np.isnan(own.values)]
    if own.field.kind == "category":
        counts = np.bincount(known.astype(np.intp))
        listed = np.argsort(-counts, kind="stable")[: min(_MOST_CATEGORIES, (counts > 0).sum())]
        return {
            "kind": "category",
            "counts": [(own.field.categories[code], int(counts[code])) for code in listed],
            "more": int((counts > 0).sum()) - len(listed),
        }
    if not len(known):
        raise KicvizError("This column is empty.")
    ends = (np.nanargmin(own.values), np.nanargmax(own.values))
    return {"kind": own.field.kind, "ends": [own.text(int(row)) for row in ends]}


def record(subject: OpenTable | Judged, query: Query) -> Answer:
    judged = subject if isinstance(subject, Judged) else _review(subject, query).judged
    return why.record(judged, _chosen(judged, query))


def fault(subject: OpenTable | Judged, query: Query) -> Answer:
    if isinstance(subject, Judged):
        judged, shown = subject, None
    else:
        review = _review(subject, query)
        judged, shown = review.judged, _shown(review, query)
    return fault_picture(judged, _chosen(judged, query), shown, query.get("held", "").split(","))


def download(table: OpenTable, query: Query) -> Answer:
    """The table with its findings and verdicts, or the detector, as a file."""
    review, ending = _review(table, query), query.get("format", "")
    stem = PurePath(table.dataset.name).stem.removesuffix("-reviewed")

    def compute() -> bytes:
        if ending == "kicviz":
            return review.detector.to_bytes()
        return reviewed_file(table.dataset, review.run, table.marks.get(), f".{ending}")

    data = jobs.run(None, compute, jobs.lane_for(table.dataset.X))
    name = f"{stem}.kicviz" if ending == "kicviz" else f"{stem}-reviewed.{ending}"
    return {"name": name, "bytes": base64.b64encode(data).decode()}


def _review(table: OpenTable, query: Query) -> Review:
    return table.review(read_approach(table, query))


def _named(judged: Judged, query: Query, name: str) -> Ints:
    """The indices of the rows that a parameter lists, each once."""
    numbers = dict.fromkeys(map(int, read_numbers(query.get(name), _MOST_NAMED)))
    indices = judged.indices_of(list(numbers))
    return indices[indices >= 0]


def _chosen(judged: Judged, query: Query) -> int:
    if not len(indices := _named(judged, query, "row")):
        raise KicvizError("That row is not scored.")
    return int(indices[0])


def _shown(review: Review, query: Query) -> Bools | None:
    """The indices that the search, the filters and the group let through, if there are any."""
    text, filters = query.get("q", "").strip(), read_filters(query)
    shown = review.matching(text, filters) if text or filters else None
    if "group" in query and (place := int(number(query["group"], 0, 1, len(review.groups)))):
        members = np.zeros_like(review.judged.flags)
        members[review.groups[place - 1].indices] = True
        return members if shown is None else members & shown
    return shown


def _next(order: Ints, waiting: Bools, after: Ints) -> int:
    """The place of the first waiting row beyond ``after``; or before it; or else of ``after``."""
    places, passed = np.flatnonzero(waiting[order]), np.flatnonzero(np.isin(order, after))
    later = places[places > passed.max(initial=-1)]
    return int(np.concatenate([later[:1], places[:1], passed, [0]])[0])


def summary(review: Review) -> Answer:
    """What was found in all, and what was assumed."""
    run, detector = review.run, review.detector
    flagged, rows = int(run.flags.sum()), count(len(run.flags), "row")
    if not flagged:
        headline, aside = f"Nothing stands out in {rows}", "The most suspect rows come first."
    elif detector.method == "cells":
        verb = "has" if flagged == 1 else "have"
        headline, aside = f"{flagged:,} of {rows} {verb} a value that looks wrong", ""
    else:
        headline = f"The {f'{flagged:,} ' * (flagged > 1)}most unusual of {rows}"
        aside = "An unusual row may still be correct."
    notes = [*run.table_notes, *run.notes, *filter(None, [run.tie_note])]
    return {
        "headline": headline,
        "aside": aside,
        "flagged": flagged,
        "notes": list(dict.fromkeys(notes)),
        "disclosure": detector.disclosure,
    }
