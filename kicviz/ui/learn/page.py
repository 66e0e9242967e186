"""The Learn page: one lesson at a time."""

import streamlit as st

from kicviz.ui import url
from kicviz.ui.learn.lessons import LESSONS
from kicviz.ui.navigation import open_explore


def show_learn() -> None:
    query = url.current()
    keys = list(LESSONS)
    key = query["lesson"] if query.get("lesson") in LESSONS else keys[0]
    st.pills(
        "Lesson",
        keys,
        format_func=lambda name: f"{keys.index(name) + 1} · {LESSONS[name].short}",
        required=True,
        label_visibility="collapsed",
        **url.bind("lesson", key, _open),
    )
    lesson = LESSONS[key]
    with st.container(key="beside"):
        text, picture = st.columns([1, 2], gap="large")
    with text:
        st.header(lesson.title, anchor=False)
        with st.container(key="lesson_text"):
            st.markdown(lesson.task)
            st.markdown(lesson.shows)
            st.latex(lesson.formula)
        if following := keys[keys.index(key) + 1 :]:
            st.button(f"Next: {LESSONS[following[0]].short}", on_click=_open, args=(following[0],))
        elif st.button("Explore real data"):
            open_explore()
    with picture:
        lesson.picture(query)


def _open(key: str) -> None:
    url.replace({"lesson": key})
