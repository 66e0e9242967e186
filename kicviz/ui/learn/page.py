"""The Learn page: one lesson at a time."""

import streamlit as st

from kicviz.ui import url
from kicviz.ui.learn.lesson import Lesson
from kicviz.ui.learn.lessons import LESSONS
from kicviz.ui.navigation import open_explore
from kicviz.ui.waiting import stops_when_left


def show_learn() -> None:
    query = url.current()
    keys = list(LESSONS)
    key = query["lesson"] if query.get("lesson") in LESSONS else keys[0]
    # assets/css/app.css lays out these parts, and on a phone it hides the pills' italic names.
    st.pills(
        "Lesson",
        keys,
        format_func=lambda name: f"{keys.index(name) + 1} *{LESSONS[name].short}*",
        required=True,
        label_visibility="collapsed",
        **url.bind("lesson", key, _open),
    )
    lesson = LESSONS[key]
    with st.container(key="lesson"):
        st.header(lesson.title, anchor=False)
        with st.container():
            _show_picture(lesson)
        with st.container(key="lesson_text"):
            _show_text(lesson)
            if following := keys[keys.index(key) + 1 :]:
                label = f"Next: {LESSONS[following[0]].short}"
                st.button(label, on_click=_open, args=(following[0],))
            elif st.button("Explore real data"):
                open_explore()


@st.fragment
@stops_when_left
def _show_picture(lesson: Lesson) -> None:
    lesson.picture(url.current())


def _show_text(lesson: Lesson) -> None:
    st.container(key="lesson_task").markdown(lesson.task)
    st.markdown(lesson.shows)
    st.latex(lesson.formula)
    st.container(key="lesson_symbols").markdown(lesson.symbols)
    # A key of its own closes it again in the next lesson.
    with st.container(key=f"question_{lesson.short}"), st.expander(lesson.question):
        st.markdown(lesson.answer)


def _open(key: str) -> None:
    url.replace({"lesson": key})
