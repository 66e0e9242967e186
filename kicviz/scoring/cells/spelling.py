"""Categories that look like another, misspelt."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from kicviz.arrays import Ints

# A misspelling is at least this many times rarer than the name that was meant.
_RARER = 10
_MAX_NAMES = 200
_MAX_LENGTH = 60
_ANY = "\0"


def misspellings(names: Sequence[str], counts: Ints) -> Ints:
    """For each name, the position of a far more common one that it resembles, or -1.

    Names resemble each other if they differ in case, spacing or dots, or by one letter that is
    added, dropped, changed or moved. Where common names resemble each other, as codes do, one
    letter of a short word is no slip.
    """
    meant = np.full(len(counts), -1)
    by_count = np.argsort(-counts, kind="stable")[:_MAX_NAMES].tolist()
    common = [c for c in by_count if counts[c] >= _RARER]
    slips = [(c, *variant) for c in common for variant in _variants(names[c])]
    spelt = {key: c for c in common for key in _keys(names[c])}
    are_codes = any(spelt.get(key, c) != c for c, key, limit in slips if limit < np.inf)
    variants: dict[str, tuple[int, float]] = {}
    for c, key, limit in slips:
        if limit == np.inf or not are_codes:
            variants.setdefault(key, (c, min(limit, counts[c] / _RARER)))
    for rare in np.flatnonzero(counts * _RARER <= counts.max()).tolist() if variants else ():
        for key in _keys(names[rare]):
            c, limit = variants.get(key, (-1, -1))
            if counts[rare] <= limit:
                meant[rare] = c
                break
    return meant


def _keys(name: str) -> list[str]:
    """The name in plain form, and that with each letter in turn left open."""
    plain = "".join(_words(name))
    letters = [i for i, letter in enumerate(plain[:_MAX_LENGTH]) if letter.isalpha()]
    return [plain, *(plain[:i] + _ANY + plain[i + 1 :] for i in letters)]


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d[\d.]*|[^\s._]", name.casefold()) or [name]


def _variants(name: str) -> Iterator[tuple[str, float]]:
    """Ways to get a name wrong, each with the most rows that may share it and be a slip.

    One letter tells "type A" from "type B", and often "Iran" from "Iraq", so the shorter the word,
    the less is taken for a slip.
    """
    words = _words(name)
    yield "".join(words), np.inf
    for w, word in enumerate(words if len(name) <= _MAX_LENGTH else ()):
        if word.isalpha() and len(word) >= 3:
            before, after = "".join(words[:w]), "".join(words[w + 1 :])
            for i in range(len(word) + 1):
                head, tail = word[:i], word[i:]
                for slip in (_ANY + tail, _ANY + tail[1:], tail[1:], tail[1::-1] + tail[2:]):
                    yield before + head + slip + after, np.inf if len(word) > 4 else 2
