"""Asking Review's questions as a browser does."""

import json
import secrets

from kicviz.engine.review import OpenTable
from kicviz.engine.verdicts import Marks
from kicviz.view.questions import QUESTIONS


def opened(dataset, owner=None, saved=None):
    key = secrets.token_hex()
    return OpenTable(key, owner or key, dataset, Marks(dataset, key, ["me"]), saved)


def ask(subject, question, **query):
    """The answer as a browser gets it."""
    answer = QUESTIONS[question](subject, {name: str(value) for name, value in query.items()})
    return json.loads(json.dumps(answer, allow_nan=False))


def listed(table, **query):
    return [item["row"] for item in ask(table, "findings", **query)["page"]["items"]]


def total(table, *filters, **query):
    return ask(table, "findings", filters=json.dumps(filters), **query)["page"]["total"]


def parts(record):
    return {line["name"]: line["part"] for line in record["lines"] if line["part"]}
