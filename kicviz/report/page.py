"""The frame of a page that holds its own styles, script and data, and may load nothing."""

import base64
import hashlib
import re
from datetime import date
from functools import cache
from importlib.metadata import version
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from kicviz.data.files.wording import count, listing
from kicviz.view.assets import styles
from kicviz.view.bundle import bundle
from kicviz.view.packing import Answer
from kicviz.view.palette import FOR_VIEWS


def render(name: str, data: Answer, **parts: Any) -> bytes:
    """templates/<name>.jinja, with a script that hands ``data`` to ``show`` in <name>.js."""
    script = f"{bundle(name)}modules.standalone.start(modules.{name}.show);"
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    template = _environment().get_template(f"{name}.jinja")
    page = template.render(
        parts,
        css=styles(name),
        script=script,
        digest=digest,
        data={"palette": FOR_VIEWS, "data": data},
        made=f"kicviz {version('kicviz')} on {date.today():%Y-%m-%d}",
    )
    return page.encode(errors="replace")  # A file's name need not be Unicode.


def clipped(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def fewer_decimals(text: str) -> str:
    """A long number, cut after its sixth digit and second decimal, since it must not wrap."""
    if not (number := re.fullmatch(r"[-+]?\d*([.,])\d+", text)):
        return text
    digits = re.match(r"[-+0.,]*(?:\d[.,]?){0,6}", text)
    end = max(digits.end() if digits else 0, number.end(1) + 2)
    return text if len(text) <= max(end + 1, 10) else text[:end] + "…"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("kicviz.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"whole": "{:,}".format, "counted": count}
    environment.filters |= {
        "clipped": clipped,
        "fewer_decimals": fewer_decimals,
        "listing": listing,
    }
    return environment
