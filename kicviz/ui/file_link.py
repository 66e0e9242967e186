"""The choices about a file, as the parameters of a URL."""

import json
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from kicviz.data.files.choices import COUNTS, Choices

PREFIX = "f_"

_LISTS = tuple(field.name for field in fields(Choices) if field.default == ())


def to_link(choices: Choices) -> dict[str, str]:
    """The choices that differ from the defaults."""
    return {
        PREFIX + name: json.dumps(value, ensure_ascii=False) if name in _LISTS else str(value)
        for name, value in choices.changed().items()
    }


def from_link(link: Mapping[str, str]) -> Choices:
    """The choices in a URL. A bad value falls back to the default."""
    choices = Choices()
    for field in fields(Choices):
        value: Any = link.get(PREFIX + field.name)
        try:
            if value is not None:
                bare = field.name == "na_values" and not value.startswith("[")
                value = json.loads(value) if field.name in _LISTS + COUNTS and not bare else value
                choices = replace(choices, **{field.name: value})
        except (ValueError, TypeError, RecursionError):
            continue
    return choices
