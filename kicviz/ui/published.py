"""What browsers may ask about: the scenes and tables that some visitor's session is showing."""

import threading
from typing import TypeVar, cast
from weakref import WeakValueDictionary

import streamlit as st

from kicviz.view.questions import Subject

S = TypeVar("S", bound=Subject)

_subjects: WeakValueDictionary[str, Subject] = WeakValueDictionary()
_lock = threading.Lock()


def publish(subject: S, place: str = "scene") -> S:
    """Keep ``subject`` open while this session shows it in ``place``. Equal keys share one."""
    with _lock:
        shared = _subjects.setdefault(subject.key, subject)
    st.session_state[place] = shared
    return cast(S, shared)


def shown() -> Subject | None:
    """What this session's page last showed."""
    return st.session_state.get("scene")


def find(key: str) -> Subject | None:
    with _lock:
        return _subjects.get(key)


def withdraw(owner: str) -> None:
    """Stop answering for whatever has a key that starts with ``owner``."""
    with _lock:
        for key in [key for key in _subjects if key.startswith(owner)]:
            _subjects.pop(key, None)
