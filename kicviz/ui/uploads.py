"""Taking a visitor's file, finding it again, and forgetting it."""

import os
import secrets
from pathlib import Path
from typing import NoReturn

import pyarrow as pa
import streamlit as st

from kicviz.data.files.choices import Choices
from kicviz.data.files.example import EXAMPLE_NAME, example_file
from kicviz.data.files.load import read_bytes
from kicviz.engine import memo
from kicviz.errors import KicvizError
from kicviz.ui import published, url
from kicviz.ui.file_link import PREFIX, from_link
from kicviz.ui.internals import drop_uploaded_file
from kicviz.ui.navigation import page
from kicviz.ui.own_file import HELD_AS, Upload
from kicviz.ui.store import HOURS_KEPT
from kicviz.ui.text import literal
from kicviz.ui.visitors import STORE, Slot, current_visitor, tabs_of


def _release(upload: Upload) -> None:
    """Free the file, and all that caches and sessions hold of it."""
    upload.empty()
    published.withdraw(upload.owner)
    memo.forget(upload.owner)
    tabs_of(upload.visitor).clear(keep=_holds_no_rows)
    pa.default_memory_pool().release_unused()


def _holds_no_rows(name: str, value: object) -> bool:
    return isinstance(value, str | int | float) or name == "benchmark_reruns"


FILE = Slot[Upload](HELD_AS, on_drop=_release)


def held_upload() -> Upload | None:
    """The visitor's file, even if it cannot be scored; at first, the one from ``kicviz FILE``."""
    visitor = current_visitor()
    if not visitor.had_file and (path := _commands_file()):
        with visitor.lock:
            if not visitor.had_file:
                _open(path, from_link(url.current()))
                visitor.had_file = True
    upload = FILE.get()
    if upload and st.session_state.get("upload") is not upload:
        _follow_link(upload)
        st.session_state["upload"] = upload
    return upload


def current_upload() -> Upload | None:
    """The visitor's file, if there is one that can be scored."""
    upload = held_upload()
    return upload if upload and upload.problem is None else None


def forget_upload() -> NoReturn:
    """Free the file, and run the page again without its choices in the URL."""
    FILE.drop()
    url.replace({k: v for k, v in url.current().items() if not k.startswith(PREFIX)})
    st.rerun()


def take_key() -> None:
    """Admit a visitor who brings the key to the command's file, and keep it out of their links."""
    if (given := st.query_params.get("key")) is not None:
        if secrets.compare_digest(os.environ.get("KICVIZ_FILE_KEY", "").encode(), given.encode()):
            current_visitor().admitted = True
        del st.query_params["key"]


def _commands_file() -> Path | None:
    """The file of ``kicviz FILE``, if this visitor may see it."""
    path = os.environ.get("KICVIZ_FILE")
    allowed = not os.environ.get("KICVIZ_FILE_KEY") or current_visitor().admitted
    return Path(path) if path and allowed else None


def is_commands_file(upload: Upload) -> bool:
    path = _commands_file()
    return path is not None and path.name == upload.name


def _follow_link(upload: Upload) -> None:
    """Apply the choices in a tab's first URL, unless they are ones that the visitor has left."""
    wanted = from_link(url.current())
    if wanted in (Choices(), upload.choices):
        return
    if hash(wanted) in upload.visitor.old_links:
        st.toast("This link has older settings for the file, so your latest ones are used.")
    else:
        upload.follow(wanted)


def _open(path: Path, choices: Choices) -> None:
    try:
        _receive(path.name, read_bytes(path), choices)
    except KicvizError as error:
        st.session_state["refusal"] = str(error)


def _receive(name: str, data: bytes, choices: Choices) -> None:
    """Keep a file in place of the last. If there is no room, the last one stays."""
    visitor = current_visitor()
    try:
        STORE.require_room(visitor, HELD_AS, len(data))
        with st.spinner(f"Reading {literal(name)}…"):
            upload = Upload(name, data, STORE, visitor)
            upload.follow(choices)
        FILE.put(upload, upload.size)
    except KicvizError as error:
        st.session_state["refusal"] = f"{name} was not opened. {error}"
        return
    visitor.had_file = True
    st.session_state["upload"] = upload  # The URL's choices have been dealt with.


def show_uploader() -> None:
    """Take a file, or the example, and run the page again once it has been read."""
    number = st.session_state.setdefault("uploads_taken", 0)
    file = st.file_uploader(
        "CSV or other text, Excel, ODS, Parquet, JSON, NPY, NPZ, MAT or ARFF",
        key=f"uploader_{number}",
    )
    path, last = _commands_file(), FILE.get()
    with st.container(horizontal=True, vertical_alignment="center"):
        again = path and st.button(f"Open {literal(path.name)}", icon=":material/draft:")
        example = st.button("Try an example", icon=":material/package_2:")
        st.caption("400 made-up parcel deliveries, four of them unusual.")
    choices = Choices() if last else from_link(url.current())
    if file is not None:
        _receive(file.name, file.getvalue(), choices)
        drop_uploaded_file(file.file_id)
    elif path and again:
        _open(path, choices)
    elif example:
        _receive(EXAMPLE_NAME, example_file(), choices)
    else:
        return
    st.session_state["uploads_taken"] = number + 1
    st.rerun()


def show_refusal() -> None:
    """Say, once, why the last file was not taken."""
    if refusal := st.session_state.pop("refusal", None):
        st.error(literal(refusal))


def show_absence() -> None:
    """Say why the visitor has no file, if they might expect one."""
    show_refusal()
    if FILE.lapsed():
        st.warning(
            f"Your file was removed from the server's memory after {HOURS_KEPT} hours without a "
            "visit. Choose it again to continue.",
            icon=":material/schedule:",
        )


def ask_for_file() -> None:
    """Stand in for a page whose link is about a file that this visitor has not given."""
    with st.container(width=760):
        upload = held_upload()
        show_absence()
        if upload and upload.problem:
            st.error(literal(f"{upload.name}: {upload.problem}"))
            st.page_link(page("data"), label="Change how it is read", icon=":material/tune:")
        elif not FILE.lapsed():
            st.info(
                "Choose the file to explore. A link carries the settings, but never the data.",
                icon=":material/upload_file:",
            )
        show_uploader()
