"""Taking the result away: the scored rows, and code that gives the same scores."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kicviz.data.files.choices import Choices
from kicviz.data.files.example import EXAMPLE_NAME, example_file
from kicviz.data.files.wording import count
from kicviz.engine.export import download_name, result_csv
from kicviz.engine.reproduce import command_line, python_snippet, reads_download
from kicviz.engine.result import Result
from kicviz.ui.text import literal
from kicviz.ui.uploads import current_upload


def show_downloads(result: Result, buttons: DeltaGenerator) -> None:
    """Put the buttons in ``buttons``. The files are made only when one is pressed."""
    dataset, selected = result.dataset, len(result.selection)
    with buttons:
        st.download_button(
            "All rows as CSV",
            lambda: result_csv(result),
            download_name(dataset),
            "text/csv",
            help="Every original row and column, with each panel's score, rank and flag.",
            type="primary",
            icon=":material/download:",
            on_click="ignore",
        )
        st.download_button(
            f"{count(selected, 'selected row')} as CSV" if selected else "Selection as CSV",
            lambda: result_csv(result, selection_only=True),
            download_name(dataset, "selection"),
            "text/csv",
            help=None if selected else "Click or lasso some points first.",
            icon=":material/lasso_select:",
            on_click="ignore",
            disabled=not selected,
        )
    total = len(dataset.X if dataset.table is None else dataset.table)
    if unscored := total - len(result.rows):
        st.caption(f"The file has every row; {unscored:,} were not scored, and have blank scores.")
    _show_code(result)


def _show_code(result: Result) -> None:
    panels = {panel.key: panel for panel in result.panels}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**The same scores in code**", width="content")
        key = st.segmented_control(
            "Panel",
            list(panels),
            default=result.panels[0].key,
            required=True,
            format_func=lambda key: panels[key].label,
            label_visibility="collapsed",
        )
    panel = panels.get(key or "", result.panels[0])
    upload = current_upload() if result.dataset.table is not None else None
    choices = upload.choices if upload else Choices()
    st.code(python_snippet(result, panel, choices), "python", wrap_lines=True)
    st.code(command_line(result, panel, choices), "bash", wrap_lines=True)
    name = literal(download_name(result.dataset))
    if reads_download(result, command=False):
        st.caption(f"Both read the map from {name}, so download all rows first.")
    elif reads_download(result, command=True):
        st.caption(f"The command reads {name}, so download all rows first.")
    else:
        st.caption(f"Run either in the folder that holds {literal(result.dataset.name)}.")
        if upload and upload.name == EXAMPLE_NAME and upload.data == example_file():
            st.download_button(
                "Save the example file", upload.data, EXAMPLE_NAME, on_click="ignore"
            )
