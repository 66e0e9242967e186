"""The picture of one row's fault, for assets/js/fault.js."""

import numpy as np

from kicviz.arrays import Bools, fingerprint
from kicviz.engine.colouring import NOTHING
from kicviz.engine.faults import Fault, fault, own_name
from kicviz.engine.judged import Judged
from kicviz.view.packing import Answer, packed
from kicviz.view.pictures import pair_picture, spot

_PALER = 1.6  # Most of a picture is at its highest level, which would take the darkest colour.


def fault_picture(judged: Judged, index: int, shown: Bools | None, held: list[str]) -> Answer:
    """The picture is left out if its ``id`` is among those ``held``. Rows not ``shown`` go grey."""
    dataset, found = judged.dataset, fault(judged, index)
    picture, colour = found.picture, _colour(judged, index, found)
    notes = []
    if judged.flags[index] and found.height <= 0:
        notes.append("The row is inside the line, because two columns are not enough to show it.")
    if len(picture.rows) < len(dataset.X):
        notes.append(f"{len(picture.rows):,} of {len(dataset.X):,} rows are drawn.")
    answer: Answer = {
        "id": fingerprint(judged.key, found.name, colour),
        "spot": spot(picture, int(judged.rows[index]), found.expected),
        "shown": None if shown is None else _by_number(judged, shown),
        "notes": notes,
    }
    if answer["id"] not in held:
        low, high = picture.landscape.span
        answer["picture"] = pair_picture(dataset, picture, colour) | {
            # Rows that are flagged for other columns would bury the line under their rings.
            "marked": packed(picture.marked & picture.landscape.outside, "u1"),
            "span": [low, low + _PALER * (high - low)],
        }
    return answer


def _colour(judged: Judged, index: int, found: Fault) -> str:
    """A category that the reason leans on, if it is no axis."""
    (reason,) = judged.reasons(np.array([index]))
    context = [judged.records.fields[j] for j in reason.finding.context] if reason else []
    names = (own_name(judged.dataset, own.name) for own in context if own.kind == "category")
    return next((name for name in names if name not in found.picture.map.names), NOTHING)


def _by_number(judged: Judged, shown: Bools) -> str:
    """One bit for each row number, the lowest first."""
    bits = np.zeros(judged.numbers[-1] + 1, bool)
    bits[judged.numbers[shown]] = True
    return packed(np.packbits(bits, bitorder="little"), "u1")
