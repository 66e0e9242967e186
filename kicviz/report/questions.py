"""What a view may ask a host that can also make reports."""

import base64
from collections.abc import Callable
from typing import Any

from kicviz.engine.export import download_name
from kicviz.engine.review import OpenTable
from kicviz.report.findings import report_page
from kicviz.view import questions, review_questions
from kicviz.view.packing import Answer
from kicviz.view.review import read_approach
from kicviz.view.settings import Query


def download(table: OpenTable, query: Query) -> Answer:
    """Review's other files, or the report, which takes no notice of the search and the filters."""
    if query.get("format") != "html":
        return review_questions.download(table, query)
    approach = read_approach(table, query)
    saved = table.saved if approach.method is None else None
    fitted_on = f"the saved detector {saved.name}" if saved else ""
    page = report_page(table.review(approach), table.marks.get(), fitted_on)
    name = download_name(table.dataset, "report", ".html")
    return {"name": name, "bytes": base64.b64encode(page).decode()}


QUESTIONS: dict[str, Callable[[Any, Query], Answer]] = questions.QUESTIONS | {"download": download}
