"""The scenes that browsers may ask about: those that some visitor's session is showing."""

import threading
from weakref import WeakValueDictionary

import streamlit as st

from kicviz.engine.scene import Scene

_scenes: WeakValueDictionary[str, Scene] = WeakValueDictionary()
_lock = threading.Lock()


def publish(scene: Scene) -> Scene:
    """Keep ``scene`` open for as long as this session shows it. Equal keys share one scene."""
    with _lock:
        shared = _scenes.setdefault(scene.key, scene)
    st.session_state["scene"] = shared
    return shared


def find(key: str) -> Scene | None:
    with _lock:
        return _scenes.get(key)


def withdraw(owner: str) -> None:
    """Stop answering for the scenes whose key starts with ``owner``."""
    with _lock:
        for key in [key for key in _scenes if key.startswith(owner)]:
            _scenes.pop(key, None)
