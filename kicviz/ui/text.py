"""Prose on a page. Streamlit reads most strings as Markdown; a person's own text must not be."""

import re
from collections.abc import Iterable

import streamlit as st

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit makes links, emoji and icons from plain text after the escapes have been read.
_SHORTHAND = re.compile(r"(?<=:)(?=\S)|(?<=@)|(?<=www)(?=\.)|(?<=[-<>~])(?=[->=])", re.IGNORECASE)


def literal(text: object) -> str:
    """Escape ``text`` so that Markdown shows it as it is."""
    joined = _SHORTHAND.sub("\N{WORD JOINER}", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\1", joined)


def heading(title: str, summary: str) -> None:
    """A page's title, and one line on what it is for."""
    st.subheader(title, anchor=False)
    st.caption(summary)


def show_notes(notes: Iterable[str]) -> None:
    """Say what was assumed, sampled or approximated, once each."""
    lines = [f":material/info: {literal(note)}" for note in dict.fromkeys(notes)]
    if lines:
        st.caption("  \n".join(lines))
