"""The report on a table: what Review shows, as one page for the table's owner."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from kicviz.arrays import Ints
from kicviz.engine.review import Review
from kicviz.engine.verdicts import WORDS
from kicviz.report.evidence import Evidence, Picture
from kicviz.report.page import render
from kicviz.scoring.methods import find_method
from kicviz.scoring.parameters import PARAMETERS
from kicviz.stopping import checkpoint
from kicviz.view import why
from kicviz.view.packing import Answer
from kicviz.view.review_questions import summary

MOST_BYTES = 1_950_000
MOST_LISTED, MOST_IN_FULL = 1_000, 20


def report_page(
    review: Review, marks: Mapping[int, bool], fitted_on: str = "", notes: Sequence[str] = ()
) -> bytes:
    """The page, which shows fewer findings for as long as it would be over ``MOST_BYTES``.

    Parameters
    ----------
    marks : by position among all the table's rows.
    fitted_on : names the other rows or the saved detector that this table was judged by, if any.
    notes : what was assumed, beside what ``review`` knows of.
    """
    run, dataset = review.run, review.judged.dataset
    marked = run.by_index(marks)
    order = run.reranked(marked)
    ranks = np.argsort(order) + 1
    order = order[run.flags[order] | np.isin(order, [i for i in marked if marked[i]])]
    findings = _findings(review, order[:MOST_LISTED], ranks, marked)
    evidence = Evidence(review.judged)
    in_full = {}
    for index in _worth_showing(review, findings):
        checkpoint()
        in_full[index] = evidence.of(index)

    said = summary(review)
    about = said | {
        "title": dataset.title,
        "credit": dataset.credit,
        "rows": run.length,
        "total": len(order),
        "verdicts": Counter(WORDS[marked[i]] for i in order.tolist() if i in marked),
        "added": sum(is_outlier and not run.flags[i] for i, is_outlier in marked.items()),
        "method": _method(review),
        "fitted_on": fitted_on,
        "notes": [*notes, *(own for own in said["notes"] if not _among(own, notes))],
    }
    while True:
        shown = [own | {"full": in_full.get(own["index"])} for own in findings]
        faults = {own["row"]: own["full"]["fault"] for own in shown if own["full"]}
        spots = {row: {"id": own["id"], "spot": own["spot"]} for row, own in faults.items() if own}
        pictures = {own["id"]: evidence.pictures[own["id"]] for own in spots.values()}
        page = render(
            "report",
            {"faults": spots, "pictures": {name: own.data for name, own in pictures.items()}},
            **about,
            findings=shown,
            groups=_groups(review, shown, marked),
            holds=_holdings(shown, list(pictures.values())),
        )
        if len(page) <= MOST_BYTES or not findings:
            return page
        findings = findings[: len(findings) * 3 // 4]
        in_full = dict(list(in_full.items())[: -(-len(in_full) * 3 // 4)])


def _among(note: str, notes: Sequence[str]) -> bool:
    """With two files, a command puts the file's name before its note."""
    return any(own.endswith(note) for own in notes)


def _findings(
    review: Review, indices: Ints, ranks: Ints, marked: Mapping[int, bool]
) -> list[Answer]:
    """Each row's heading, with its rank after the marks, its verdict, and its line in the file."""
    source = review.judged.dataset.source
    lines = source.table.lines if source else None
    return [
        heading
        | {
            "index": index,
            "rank": int(ranks[index]),
            "verdict": WORDS[marked[index]] if index in marked else "",
            "line": heading["row"] if lines is None else int(lines[heading["row"] - 1]),
        }
        for index, heading in zip(
            indices.tolist(), why.headings(review.judged, indices), strict=True
        )
    ]


def _worth_showing(review: Review, findings: list[Answer]) -> list[int]:
    """The first of each group, and then the first of all. A row that is fine needs no evidence."""
    open_ = [own["index"] for own in findings if own["verdict"] != WORDS[False]]
    members = [set(group.indices.tolist()) for group in review.groups]
    firsts = [index for own in members for index in [i for i in open_ if i in own][:1]]
    return list(dict.fromkeys([*open_[:1], *firsts, *open_]))[:MOST_IN_FULL]


def _groups(review: Review, findings: list[Answer], marked: Mapping[int, bool]) -> list[Answer]:
    groups = []
    for group in review.groups:
        members = set(group.indices.tolist())
        groups.append(
            {
                "title": group.title,
                "size": len(members),
                "rows": [own["row"] for own in findings if own["index"] in members],
                "verdicts": Counter(WORDS[marked[index]] for index in members & marked.keys()),
            }
        )
    return groups


def _method(review: Review) -> Answer:
    detector, run = review.detector, review.run
    method = find_method(detector.method)
    settings = [
        f"{PARAMETERS[name].symbol or PARAMETERS[name].flag.lstrip('-')} = {value:,.6g}"
        for name, value in detector.settings.items()
        if name != "strictness" and (name, value) != ("keep", 1)  # The rule gives the strictness.
    ]
    return {
        "name": method.name,
        "label": method.label,
        "summary": method.summary,
        "settings": settings,
        "rule": run.rule,
        "scored": len(run.flags),
        "columns": [coding.field.name for coding in run.preparation.codings],
    }


def _holdings(findings: list[Answer], pictures: list[Picture]) -> Answer:
    """Which rows of the table the page holds, and in what form."""
    records = [own["full"]["record"] for own in findings if own["full"]]
    dots = np.unique(np.concatenate([[], *(own.rows for own in pictures)]))
    return {
        "in_full": sorted(own["row"] for own in records),
        "similar": sorted({other["row"] for own in records for other in own["similar"]}),
        "listed": len(findings) - len(records),
        "images": any("image" in own for own in findings),
        "named": any(own["name"] for own in findings),
        "narrowed": any(own.get("omitted") for own in records),
        "dots": len(dots),
        "columns": list(dict.fromkeys(name for own in pictures for name in own.columns)),
    }
