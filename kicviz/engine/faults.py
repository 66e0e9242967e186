"""The picture that shows one row's fault best. See docs/review.md."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from kicviz.arrays import Bools, Floats, Ints, fingerprint
from kicviz.data.dataset import Dataset
from kicviz.data.files.overrule import fold
from kicviz.engine import jobs
from kicviz.engine.axes import Axis
from kicviz.engine.findings import Reason
from kicviz.engine.judged import Judged
from kicviz.engine.maps import Map
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.pairs import Pair, best_pairs, pair_on
from kicviz.engine.plane import View
from kicviz.engine.variables import Variable, scored_names, variable, variable_names
from kicviz.errors import KicvizError
from kicviz.records import Field
from kicviz.scoring.cells import CellChristoffel

MOST_DRAWN = 10_000

_FEWEST = 10
_MARGIN = 0.2  # A picture reaches this far beyond the unflagged rows, as a share of their range.

_pictures: Memo[Pair] = Memo(60 * MEGABYTE)
_expectations: Memo[Floats] = Memo(40 * MEGABYTE)


@dataclass(frozen=True)
class Fault:
    """``expected`` is the y that the row should have, and ``height`` its level above the line's.

    Rows that have the same picture have the same ``name``.
    """

    name: str
    picture: Pair
    expected: float
    height: float


def own_name(dataset: Dataset, name: str) -> str:
    """A saved detector may know a column by its name in another letter case."""
    names = variable_names(dataset)
    return name if name in names else next(own for own in names if fold(own) == fold(name))


def fault(judged: Judged, index: int) -> Fault:
    """The first picture in which the row is outside the line, or else the closest to that."""
    row = int(judged.rows[index])
    if row < 0:
        raise KicvizError("This row has no picture: the settings on the Data page exclude it.")
    (reason,) = judged.reasons(np.array([index]))
    tried = []
    for x, y in _candidates(judged, index, reason):
        name, picture = _picture(judged, x, y, row)
        across, up = picture.map.points[row].tolist()
        level = picture.surface(View(across, up, 0.0), 1).item()
        tried.append(
            Fault(name, picture, _expected(y.field, reason), level - picture.landscape.cut)
        )
        if tried[-1].height > 0:
            break
    return max(tried, key=lambda own: own.height)


def _candidates(
    judged: Judged, index: int, reason: Reason | None
) -> Iterator[tuple[Variable, Variable]]:
    """The blamed column against what its reason leans on, the best other, and its expectation."""
    dataset, fields = judged.dataset, judged.records.fields
    blamed = own_name(dataset, reason.column) if reason else None
    if reason and blamed:
        for j in [j for j in reason.finding.context if fields[j].kind != "category"][:1]:
            yield variable(dataset, own_name(dataset, fields[j].name)), variable(dataset, blamed)

    rows = judged.rows[[index]]
    pairs = best_pairs(judged.key, dataset, judged.flagged, count=1, rows=rows, column=blamed)
    if not pairs:
        numbers = Variable(Field("row"), dataset.row_numbers.astype(np.float64))
        yield numbers, variable(dataset, blamed or scored_names(dataset)[0])
        return
    x, y = (variable(dataset, name) for name in pairs[0])
    yield x, y

    model = judged.fitted().model if judged.fitted and judged.flags[index] else None
    if reason and isinstance(model, CellChristoffel) and y.field.kind != "category":
        j = reason.finding.column
        key = judged.key, judged.fingerprint, j
        own = _expectations.get(key, lambda: model.expectations(judged.records, j)[0], jobs.SMALL)
        values = np.full(len(dataset.X), np.nan)
        values[judged.rows[judged.rows >= 0]] = own[judged.rows >= 0]
        name = f"{y.field.name}, as expected from the rest of the row"
        yield Variable(replace(y.field, name=name), values), y


def _picture(judged: Judged, x: Variable, y: Variable, row: int) -> tuple[str, Pair]:
    """Blanks and far flagged rows would squeeze the others, so they show only if ``row`` is one."""
    flagged = judged.flagged
    near = [_near(own, flagged) for own in (x, y)]
    name = fingerprint(judged.fingerprint, x.field.name, y.field.name, [bool(n[row]) for n in near])

    def compute() -> Pair:
        framed = np.logical_and.reduce([own | ~own[row] for own in near])
        framed |= framed.sum() < _FEWEST
        axes = tuple(_axis(replace(own, values=own.values[framed])) for own in (x, y))
        with np.errstate(all="ignore"):  # The rows out of the frame may have no logarithm.
            points = np.column_stack([axes[0].place(x.values), axes[1].place(y.values)])
        rows = np.flatnonzero(framed)
        if len(rows) > MOST_DRAWN:
            ends = rows[[*points[rows].argmin(axis=0), *points[rows].argmax(axis=0)]]
            rows = np.union1d(np.random.default_rng(0).choice(rows, MOST_DRAWN, False), ends)
        marked = flagged[framed[flagged]]
        return pair_on(Map(points, "", axes), rows, marked)

    return name, _pictures.get((judged.key, name), compute, jobs.SMALL)


def _axis(column: Variable) -> Axis:
    """Categories get lanes of equal width, with room for their level sets."""
    if column.field.kind != "category":
        return Axis.of(column)
    lanes = np.nan_to_num(column.values, nan=-1)
    blank = -1.0 if lanes.min() < 0 else None
    return Axis(column.field, float(lanes.min()), float(np.ptp(lanes)) + 1, blank=blank)


def _near(column: Variable, flagged: Ints) -> Bools:
    others = np.delete(column.values, flagged)
    if column.field.kind == "category" or np.isnan(others).all():
        return ~np.isnan(column.values)
    low, high = np.nanmin(others), np.nanmax(others)
    margin = _MARGIN * (high - low)
    return (column.values >= low - margin) & (column.values <= high + margin)


def _expected(field: Field, reason: Reason | None) -> float:
    """As the picture's own column holds it."""
    if reason is None or reason.finding.slip == "combination":
        return np.nan
    if field.kind != "category":
        return np.nan if isinstance(reason.expected, str) else reason.finding.expected
    known = reason.expected in field.categories
    return field.categories.index(str(reason.expected)) if known else np.nan
