"""The person's choices of role, over the proposed ones."""

import itertools
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from kicviz.data.files.choices import SINGLE_ROLES, Choices
from kicviz.data.files.columns import MOST_CATEGORIES, Column
from kicviz.data.files.roles import Roles
from kicviz.data.files.wording import quote, quote_all
from kicviz.errors import KicvizError


def find_columns(wanted: Iterable[str], names: Iterable[str]) -> list[str]:
    """Resolve names, comma-separated lists and ranges ("first..last") to column names."""
    places = {name: place for place, name in enumerate(names)}
    ordered = list(places)
    folded = {fold(name): place for name, place in reversed(places.items())}

    def find(text: str) -> list[str]:
        if (place := places.get(text, folded.get(fold(text)))) is not None:
            return [ordered[place]]
        for dots in re.finditer(r"(?=\.\.)", text):
            parts = text[: dots.start()], text[dots.start() + 2 :]
            ends = [places.get(part, folded.get(fold(part), -1)) for part in parts]
            if min(ends) >= 0:
                return ordered[min(ends) : max(ends) + 1]
        if "," in text:
            return [name for part in text.split(",") if part.strip() for name in find(part)]
        raise KicvizError(f"No column is named {quote(text)}. There are {quote_all(ordered, 12)}.")

    return list(dict.fromkeys(name for text in wanted for name in find(text)))


def fold(name: str) -> str:
    """A name without the differences that people overlook."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


def apply_choices(proposed: Roles, choices: Choices) -> Roles:
    """Overrule the proposed roles with the person's."""
    roles, reasons = dict(proposed.of), dict(proposed.reasons)

    def find(wanted: Iterable[str]) -> list[str]:
        return find_columns(wanted, roles) if wanted else []

    on_map = tuple(find(choices.map))
    if len(on_map) not in (0, 2):
        raise KicvizError(f"The map needs two different columns, not {quote_all(on_map)}.")
    ignored = find(choices.ignore)
    if not on_map and not set(ignored) & set(proposed.map):
        on_map = proposed.map
    if choices.features or set(proposed.named("feature")) - set(on_map):
        left_out = proposed.named("feature") if choices.features else []
        for name in [*left_out, *(name for name in on_map if roles[name] == "feature")]:
            roles[name], reasons[name] = "ignored", "map" if name in on_map else "by choice"
    roles |= dict.fromkeys(find(choices.features + choices.include), "feature")
    chosen = dict.fromkeys(ignored, "ignored")
    for role in SINGLE_ROLES:
        if (wanted := getattr(choices, role)) is not None:
            names = find([wanted])
            if len(names) != 1:
                raise KicvizError(f"The {role} must be one column, not {quote(wanted)}.")
            roles |= {name: "ignored" for name, own in roles.items() if own == role}
            chosen[names[0]] = role
    for name, role in chosen.items():
        roles[name] = role
        reasons.setdefault(name, "by choice")
    return Roles(roles, reasons, on_map)


def with_role(
    choices: Choices, proposed: Roles, names: Iterable[str], role: str, context: Iterable[str] = ()
) -> Choices:
    """The choices that also give these columns this role, with nothing said that need not be.

    The columns of ``context`` are used until they are ignored by name. "context" undoes that.
    """
    changed = set(names)
    lists = {
        field: set(find_columns(getattr(choices, field), proposed.of)) - changed
        for field in ("include", "ignore")
    }
    before = apply_choices(proposed, choices)
    singles: dict[str, Any] = {
        own: None for own in SINGLE_ROLES if own == role or changed & set(before.named(own))
    }
    if "label" in singles:
        singles["outlier_value"] = None

    def assemble() -> Choices:
        short: dict[str, Any] = {key: abbreviate(own, proposed.of) for key, own in lists.items()}
        return replace(choices, **short, **singles)

    otherwise = apply_choices(proposed, assemble()).of
    differing = {name for name in changed if otherwise[name] != role}
    if role in SINGLE_ROLES:
        singles[role] = next(iter(differing), None)
    elif role == "feature":
        lists["include"] |= differing
    elif role == "ignored":
        lists["ignore"] |= differing | changed.intersection(context)
    return assemble()


def abbreviate(wanted: Collection[str], names: Collection[str]) -> tuple[str, ...]:
    """Write long runs of neighbouring columns as the ranges that ``find_columns`` reads."""
    short: list[str] = []
    for is_wanted, group in itertools.groupby(names, wanted.__contains__):
        run = list(group) if is_wanted else []
        span = f"{run[0]}..{run[-1]}" if len(run) > 4 else ""
        unambiguous = span.count("..") == 1 and "..." not in span and span not in names
        short += [span] if unambiguous else run
    return tuple(short)


def context_columns(columns: Mapping[str, Column], roles: Roles, choices: Choices) -> list[str]:
    """The categories and dates that are no features, and that the person has not left out."""
    if choices.features:
        return []
    ignored = set(find_columns(choices.ignore, columns)) if choices.ignore else set()

    def is_context(column: Column, role: str, reason: str) -> bool:
        if reason == "dates" or role == "row_name":
            return reason == "dates"
        if reason == "class":
            return 2 <= len(column.classes[0]) <= MOST_CATEGORIES
        return reason in ("text", "yes/no", "category") and column.is_category

    return [
        name
        for name, role in roles.of.items()
        if role not in ("feature", "label")
        and name not in ignored
        and is_context(columns[name], role, roles.reasons[name])
    ]
