"""Caveats for a person to read. Code tells them apart by their kind, never by their words."""

from collections.abc import Iterable
from typing import Literal, Self

NoteKind = Literal["unused", "filled", "duplicates", "guess", "singular", "no signal", "ordinary"]


class Note(str):
    """A note of a kind that code treats specially. Any other note is a plain string."""

    kind: NoteKind

    def __new__(cls, text: str, kind: NoteKind = "ordinary") -> Self:
        note = super().__new__(cls, text)
        note.kind = kind
        return note


def kind_of(note: str) -> NoteKind:
    return note.kind if isinstance(note, Note) else "ordinary"


def has_note(notes: Iterable[str], kind: NoteKind) -> bool:
    return any(kind_of(note) == kind for note in notes)
