"""The Data page: take a file, show how it was read, and go on to Review."""

import pandas as pd
import streamlit as st

from kicviz.data.files.load import Contents
from kicviz.data.files.table import as_text
from kicviz.data.files.wording import count
from kicviz.data.preparation import prepare_for
from kicviz.scoring.methods import METHODS
from kicviz.ui import url
from kicviz.ui.data_controls import (
    choose_columns,
    offer_codes,
    show_preparation,
    show_reading,
    show_roles,
)
from kicviz.ui.navigation import just_arrived, open_review
from kicviz.ui.own_file import Upload
from kicviz.ui.saved_detector import offer_detector
from kicviz.ui.store import HOURS_KEPT
from kicviz.ui.text import heading, literal
from kicviz.ui.uploads import forget_upload, held_upload, show_absence, show_refusal, show_uploader

_PREVIEW_ROWS = 200
_FORGET = (
    "Remove the file and its results from the server's memory now, instead of "
    f"{HOURS_KEPT} hours after your last visit."
)


def show_data_page() -> None:
    upload = held_upload()
    if just_arrived():
        _set_replacing(st.session_state.pop("replace_on_arrival", ""))
    if upload is None or st.session_state.get("replacing") == upload.owner:
        _welcome(upload)
        return
    _set_replacing("")
    url.replace(upload.link_parameters())
    _show_summary(upload)
    show_reading(upload)
    if upload.contents:
        names = choose_columns(upload)
        show_roles(upload, names)
        show_preparation(upload, names)
        _show_preview(upload.contents, names)


def _set_replacing(owner: str) -> None:
    st.session_state["replacing"] = owner


def _welcome(last: Upload | None) -> None:
    """The visitor's last file stays until another has been taken."""
    with st.container(width=760):
        heading("Your data", "Find wrong values and unusual rows in your own table.")
        if last:
            back = f"Back to {literal(last.name)}"
            st.button(back, icon=":material/arrow_back:", on_click=_set_replacing, args=("",))
        show_absence()
        show_uploader()
        st.markdown(
            "- **No cleaning needed.** Semicolons, decimal commas, currency signs, titles and "
            "blanks are fine. You can see and change how the file is read.\n"
            "- **Private.** Only this browser can open the file. It is never written to disk, and "
            f"is removed from the server's memory {HOURS_KEPT} hours after your last visit."
        )


def _show_summary(upload: Upload) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(literal(upload.name), anchor=False)
        st.button("Choose another file", on_click=_set_replacing, args=(upload.owner,))
        if st.button("Forget this file", icon=":material/delete:", help=_FORGET):
            forget_upload()
        if st.button(
            "Find outliers",
            type="primary",
            icon=":material/arrow_forward:",
            icon_position="right",
            disabled=upload.problem is not None,
        ):
            open_review(data="upload", **upload.link_parameters())
    show_refusal()
    if upload.problem:
        st.error(literal(upload.problem))
        offer_codes(upload)
        return
    n, p = upload.dataset.X.shape
    prepared = prepare_for(upload.dataset, METHODS["cells"].takes)
    others = sum(not coding.feature for coding in prepared.preparation.codings)
    used = count(p, "feature") + f" and {count(others, 'other column')}" * bool(others)
    notes = "".join(f"\n- {literal(note)}" for note in prepared.notes)
    st.info(f"**{count(n, 'row')} will be scored on {used}.**{notes}")
    offer_codes(upload)
    offer_detector(upload)


def _show_preview(contents: Contents, names: list[str]) -> None:
    """The first rows, as they were saved, of the columns whose roles are in view."""
    table = contents.table
    cells = dict(zip(table.names, table.cells, strict=True))
    preview = pd.DataFrame(
        {name: as_text(cells[name][:_PREVIEW_ROWS]).to_pylist() for name in names}
    )
    preview.index += 1
    st.markdown("**Preview**")
    st.dataframe(preview, height=min(320, 38 + 35 * len(preview)))
    st.caption(
        f"{len(preview):,} of {count(len(table), 'row')} and {len(names):,} of "
        f"{count(len(cells), 'column')}, as they were saved."
    )
