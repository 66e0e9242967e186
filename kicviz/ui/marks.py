"""Whose marks a page shows."""

import streamlit as st

from kicviz.data.dataset import Dataset
from kicviz.engine.verdicts import Marks
from kicviz.ui.cookie import LASTING, token_among
from kicviz.ui.uploads import current_upload, is_commands_file
from kicviz.ui.visitors import current_visitor


def marks_on(dataset: Dataset) -> Marks:
    """This browser's marks. Those on the file of ``kicviz FILE`` show in any browser."""
    current_visitor()
    browser = token_among(st.context.cookies, LASTING) or st.session_state["visitor"]
    upload = current_upload() if dataset.private else None
    if upload is None:
        return Marks(dataset, dataset.name, [browser])
    return Marks(dataset, upload.digest, [browser, *["owner"] * is_commands_file(upload)])
