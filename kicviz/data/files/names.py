"""What a column's name says about its contents."""

import re

IDENTIFIER_ENDS = {"id", "uuid", "key", "code", "zip", "zipcode", "postcode", "phone", "sku"}
COUNTER_ENDS = {"no", "nr", "number", "idx", "serial", "account", "row", "#"}
DATE_WORDS = {"date", "datetime", "timestamp", "datum", "dob", "fecha"}
TIME_WORDS = {"time", "day", "ts", "epoch", "created", "updated", "at", "on", "when"}

_PERIODS = {"time", "day", "week", "month", "quarter", "period"}


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"([a-z])([A-Z])", r"\1 \2", re.sub(r" \(\d+\)$", "", name))
    return re.findall(r"[^\W_]+|#", spaced.lower()) or [""]


def says_identifier(words: list[str]) -> bool:
    return words[-1] in IDENTIFIER_ENDS or words[0] == "id"


def rules_out_dates(words: list[str]) -> bool:
    """Whether a name is that of an identifier, and not one such as "date key"."""
    named = says_identifier(words) or words[-1] == "version"
    return named and not set(words) & (DATE_WORDS | _PERIODS)
