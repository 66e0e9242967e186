"""One row for assets/js/why.js: its reason, and its cells beside those of similar rows."""

import numpy as np
import pyarrow as pa

from kicviz.arrays import Ints
from kicviz.data.files.table import as_text
from kicviz.engine.findings import Reason
from kicviz.engine.judged import Judged
from kicviz.engine.sentences import spell
from kicviz.engine.variables import colour_name
from kicviz.view.images import difference_uri, image_uri
from kicviz.view.packing import Answer

_SIMILAR, _SIMILAR_IMAGES = 3, 8
_MOST_COLUMNS = 300
_LONGEST_TEXT = 200


def headings(judged: Judged, indices: Ints) -> list[Answer]:
    """Who each row is, and why it ranks as it does."""
    found, otherwise = [], "" if judged.dataset.image_shape else "No value stands out."
    for index, reason in zip(indices.tolist(), judged.reasons(indices), strict=True):
        heading = _identity(judged, index)
        heading |= {"rank": int(judged.ranks[index]), "flagged": bool(judged.flags[index])}
        found.append(heading | {"reason": reason.text if reason else otherwise})
    return found


def record(judged: Judged, index: int) -> Answer:
    """The row's heading, its similar rows, and either their cells or their images."""
    dataset, own = judged.dataset, np.array([index])
    similar = judged.similar(index, _SIMILAR_IMAGES if dataset.image_shape else _SIMILAR)
    answer = headings(judged, own)[0]
    answer |= {"of": len(judged.numbers), "similar": [_identity(judged, i) for i in similar]}
    if dataset.image_shape:
        if len(similar):
            image, usual = dataset.X[judged.rows[index]], dataset.X[judged.rows[similar]].mean(0)
            answer["usual"] = image_uri(usual, dataset.image_shape)
            answer["difference"] = difference_uri(image, usual, dataset.image_shape)
        return answer
    return answer | _cells(judged, np.append(own, similar), judged.reasons(own)[0])


def _identity(judged: Judged, index: int) -> Answer:
    dataset, row = judged.dataset, judged.rows[index]
    identity: Answer = {"row": int(judged.numbers[index]), "name": "", "facts": []}
    if row < 0:
        return identity
    if dataset.row_names is not None:
        identity["name"] = _short(str(dataset.row_names[row]))
    if dataset.classes is not None and not dataset.source:
        identity["facts"].append(f"{colour_name(dataset)} {dataset.classes[row]}")
    if dataset.is_outlier is not None and dataset.is_outlier[row]:
        identity["facts"].append("a known outlier")
    if dataset.image_shape:
        identity["image"] = image_uri(dataset.X[row], dataset.image_shape)
    return identity


def _cells(judged: Judged, indices: Ints, reason: Reason | None) -> Answer:
    """A line for each column, with the cells of ``indices`` as they were saved."""
    fields, values = judged.records.fields, judged.records.values[indices]
    table = judged.dataset.source.table if judged.dataset.source else None
    names = table.names if table else [field.name for field in fields]
    # A saved detector matches its columns in any letter case.
    scored = {field.name.casefold(): j for j, field in enumerate(fields)}
    scored |= {field.name: j for j, field in enumerate(fields)}
    parts: dict[int | None, str] = {}
    if reason:
        parts = dict.fromkeys(reason.finding.context, "context")
        parts |= {reason.finding.partner: "blamed", reason.finding.column: "blamed"}
        parts.pop(None, None)

    lines = []
    for place, name in enumerate(names):
        j = scored.get(name, scored.get(name.casefold()))
        if place >= _MOST_COLUMNS and j not in parts:
            continue
        if table:
            cells = table.cells[place].take(pa.array(judged.numbers[indices] - 1))
            texts = [_short(text) for text in as_text(cells).to_pylist()]
        else:
            texts = [spell(fields[place], value, 6) for value in values[:, place].tolist()]
        blanks = [not text.strip() for text in texts] if j is None else np.isnan(values[:, j])
        line = {"name": name, "texts": texts, "blanks": [bool(blank) for blank in blanks]}
        lines.append(line | {"part": "unused" if j is None else parts.get(j, "")})
    return {"lines": lines, "omitted": len(names) - len(lines)}


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"
