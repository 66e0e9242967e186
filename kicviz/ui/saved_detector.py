"""A saved detector that a visitor gives on the Data page, to check their file with."""

import streamlit as st

from kicviz.data.preparation import NewRows
from kicviz.engine.detector import Detector
from kicviz.engine.review import SavedDetector
from kicviz.errors import KicvizError
from kicviz.ui.internals import drop_uploaded_file
from kicviz.ui.own_file import Upload
from kicviz.ui.text import literal
from kicviz.ui.uploads import FILE
from kicviz.ui.visitors import Slot

DETECTOR = Slot[SavedDetector]("detector", part_of=FILE)


def offer_detector(upload: Upload) -> None:
    """A small uploader; or the name of the detector that was given, and a way to remove it."""
    if saved := DETECTOR.get():
        with st.container(horizontal=True, vertical_alignment="center"):
            words = f"Review ranks this file by the saved detector **{literal(saved.name)}**."
            st.markdown(f":material/rule: {words}", width="content")
            st.button("Remove the detector", type="tertiary", on_click=DETECTOR.drop)
        return
    number = st.session_state.setdefault("detectors_taken", 0)
    with st.popover("Check it with a saved detector", type="tertiary", icon=":material/rule:"):
        file = st.file_uploader(
            "A .kicviz file, from Review's Download menu or from Python", key=f"detector_{number}"
        )
    if file is None:
        return
    try:
        _receive(upload, file.name, file.getvalue())
    except KicvizError as error:
        st.session_state["refusal"] = f"{file.name} could not be used. {error}"
    drop_uploaded_file(file.file_id)
    st.session_state["detectors_taken"] = number + 1
    st.rerun()


def _receive(upload: Upload, name: str, data: bytes) -> None:
    detector = Detector.from_bytes(data)
    if upload.contents:
        NewRows(detector.fitted.preparation, detector.reading()).match(upload.contents.table.names)
    DETECTOR.put(SavedDetector(name, detector))
