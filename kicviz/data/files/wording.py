"""Names, cells and counts as they appear in one-line messages."""

from collections.abc import Sequence


def quote(text: object) -> str:
    """Quote a name or a cell: shortened, and with line breaks and control characters escaped."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listing(items: Sequence[str], most: int = 6) -> str:
    """Join the first few items, and count the rest."""
    rest = len(items) - most
    return ", ".join(items[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def quote_all(names: Sequence[str], most: int = 6) -> str:
    return listing([quote(name) for name in names], most)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
