"""What a report shows of one finding in full: its record and its picture, and no more."""

from dataclasses import dataclass, field

import numpy as np

from kicviz.data.files.overrule import find_columns
from kicviz.engine.judged import Judged
from kicviz.errors import KicvizError
from kicviz.lazy import lazy
from kicviz.report.page import clipped
from kicviz.report.squeezing import places_in, scrambled, squeezed, squeezed_field, unpacked
from kicviz.view import why
from kicviz.view.fault import fault_picture
from kicviz.view.packing import Answer

MOST_COLUMNS = 14

_LONGEST_NAME = 80
_FINENESS = 512


@dataclass(frozen=True, eq=False)
class Picture:
    """``data`` goes into the page. ``rows``, the numbers of its dots, stay behind."""

    data: Answer
    columns: list[str]
    rows: np.ndarray


@dataclass(eq=False)
class Evidence:
    """Findings often share a picture, so ``pictures`` holds each once, by its id."""

    judged: Judged
    pictures: dict[str, Picture] = field(default_factory=dict)

    def of(self, index: int) -> Answer:
        """The row's ``record`` and its ``fault``, as Review has them."""
        record = why.record(self.judged, index)
        if "lines" not in record:
            return {"record": record, "fault": None}
        return {"record": _narrowed(record, self._ignored), "fault": self._fault(index)}

    @lazy
    def _ignored(self) -> list[str]:
        source = self.judged.dataset.source
        return find_columns(source.choices.ignore, source.table.names) if source else []

    def _fault(self, index: int) -> Answer | None:
        if not self.judged.dataset.feature_names:
            return None
        try:
            fault = fault_picture(self.judged, index, None, list(self.pictures))
        except KicvizError:  # A saved detector may score a row that has no place in a picture.
            return None
        if "picture" in fault:
            self.pictures[fault["id"]] = _picture(fault.pop("picture"))
        return fault


def _narrowed(record: Answer, ignored: list[str]) -> Answer:
    """The columns that the reason names, and then the first that the person has not left out."""
    lines = [
        own for own in record["lines"] if own["part"] != "unused" or own["name"] not in ignored
    ]
    weight = {"blamed": 0, "context": 1}
    kept = sorted(range(len(lines)), key=lambda j: weight.get(lines[j]["part"], 2))[:MOST_COLUMNS]
    omitted = record["omitted"] + len(record["lines"]) - len(kept)
    return record | {"lines": [lines[j] for j in sorted(kept)], "omitted": omitted}


def _picture(picture: Answer) -> Picture:
    places = places_in(picture["field"]["view"], picture["xy"])
    order, legend = scrambled(places), picture["legend"]
    names = [clipped(name, _LONGEST_NAME) for name in picture["names"]]
    title, *groups = (clipped(own, _LONGEST_NAME) for own in (legend["title"], *legend["names"]))
    data = {
        "names": names,
        "axes": [
            axis | {"title": clipped(axis["title"], _LONGEST_NAME)} for axis in picture["axes"]
        ],
        "legend": legend | {"title": title, "names": groups},
        "span": picture["span"],
        "cut": picture["cut"],
        "field": squeezed_field(picture["field"], picture["span"], picture["cut"], _FINENESS),
        "xy": squeezed(places[order].T),
        **{own: squeezed(unpacked(picture[own], "u1")[order]) for own in ("marked", "groups")},
    }
    return Picture(data, [*names, *filter(None, [title])], unpacked(picture["rows"], "<i4"))
