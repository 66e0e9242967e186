"""What a person may decide about a file. The Data page, links and ``kicviz score`` share it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, cast

from kicviz.data.files.wording import quote
from kicviz.data.scaling import Scaling
from kicviz.errors import KicvizError

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
ALLOWED = {
    "decimal": ("point", "comma"),
    "missing": ("median", "skip"),
    "scaling": ("standard", "robust", "none"),
}
COUNTS = ("title_rows", "header_rows", "footer_rows")
COLUMN_LISTS = ("features", "include", "ignore", "map")
SINGLE_ROLES = ("label", "colour", "row_name")


@dataclass(frozen=True)
class Reading:
    """How the bytes become cells and numbers. ``None`` leaves a choice to be detected."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    title_rows: int | None = None
    header_rows: int | None = None
    footer_rows: int | None = None
    na_values: tuple[str, ...] = ()


@dataclass(frozen=True)
class Choices(Reading):
    """How to read a file, which roles differ from the proposed ones, and how to prepare it."""

    features: tuple[str, ...] = ()
    include: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    label: str | None = None
    outlier_value: str | None = None
    colour: str | None = None
    row_name: str | None = None
    map: tuple[str, ...] = ()
    missing: str = "median"
    scaling: Scaling = "standard"

    def __post_init__(self) -> None:
        for name in COLUMN_LISTS:
            value = getattr(self, name)
            names = (value,) if isinstance(value, str) else tuple(str(v) for v in value or ())
            object.__setattr__(self, name, names)
        object.__setattr__(self, "na_values", _as_codes(self.na_values))
        for name, allowed in ALLOWED.items():
            value = getattr(self, name)
            if value not in allowed and (name, value) != ("decimal", None):
                raise KicvizError(f"{name} must be one of {', '.join(allowed)}, not {value!r}.")
        for name in COUNTS:
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int) and 0 <= value <= 10_000):
                raise KicvizError(f"{name} must be a whole number from 0 to 10,000, not {value!r}.")
        if self.delimiter is not None:
            character = DELIMITERS.get(self.delimiter, self.delimiter)
            if len(character) != 1 or not character.isascii() or character in '"\r\n\0':
                raise KicvizError(
                    f"delimiter must be one character or one of {', '.join(DELIMITERS)}, "
                    f"not {self.delimiter!r}."
                )

    @property
    def reading(self) -> Reading:
        return Reading(**{field.name: getattr(self, field.name) for field in fields(Reading)})

    def changed(self) -> dict[str, Any]:
        """The choices that differ from the defaults."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: value for field, value in values if value != field.default}

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> "Choices":
        """Take the choices from a mapping that may also hold other things."""
        names = {field.name for field in fields(cls)}
        return cls(**{k: v for k, v in values.items() if k in names and v is not None})


def _as_codes(given: object) -> tuple[str, ...]:
    """One value or several, numbers or text, as text."""
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    values = list(cast(Iterable, given)) if several else [] if given is None else [given]
    if not all(isinstance(value, str | Real) for value in values):
        raise KicvizError(
            f"na_values must be a number, a text or a list of them, not {quote(given)}."
        )
    return tuple(dict.fromkeys(filter(None, (str(value).strip() for value in values))))
