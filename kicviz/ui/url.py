"""The URL is the one store of a page's settings. Controls show it and write to it."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st


def current() -> dict[str, str]:
    return st.query_params.to_dict()


def replace(query: Mapping[str, str]) -> None:
    """Make ``query`` the URL's parameters, as one step in the browser's history."""
    if query != current():
        st.query_params.from_dict(query)


def update(**changes: object) -> None:
    """Set parameters; None removes one."""
    merged = {**current(), **changes}
    replace({name: str(value) for name, value in merged.items() if value is not None})


def bind(
    name: str, value: object, on_change: Callable[[Any], None] | None = None
) -> dict[str, Any]:
    """Keyword arguments that make a Streamlit widget show ``value`` and write to the URL.

    A change goes to ``on_change``, or else straight into the parameter ``name``.
    """
    key = f"url_{name}"
    st.session_state[key] = value
    write = on_change or (lambda new: update(**{name: new}))
    return {"key": key, "on_change": lambda: write(st.session_state[key])}
