"""The visitor's own file. It lives in their session and in memory, and nowhere else."""

import json
import os
import secrets
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import streamlit as st

from kicviz.data.dataset import Dataset
from kicviz.data.files.choices import COLUMN_LISTS, COUNTS, SINGLE_ROLES, Choices, Reading
from kicviz.data.files.example import EXAMPLE_NAME, example_file
from kicviz.data.files.load import Contents, read_bytes, read_contents
from kicviz.errors import KicvizError
from kicviz.ui.internals import drop_uploaded_file
from kicviz.ui.navigation import page
from kicviz.ui.text import literal

_PREFIX = "f_"


class Upload:
    """A file and the choices about it. ``problem`` says why it cannot be scored, if it cannot."""

    def __init__(self, name: str, data: bytes, link: Mapping[str, str]) -> None:
        self.name, self.data = name, data
        self.choices = Choices()
        self.contents: Contents | None = None
        self._dataset: Dataset | None = None
        self.problem: str | None = None
        wanted = _from_link(link)
        self.choose(wanted)
        if self.contents is None and wanted.reading != Reading():
            self.choose(replace(wanted, **vars(Reading())), ["way of reading"])

    @property
    def dataset(self) -> Dataset:
        if self._dataset is None:
            raise KicvizError(self.problem)
        return self._dataset

    def choose(self, choices: Choices, unfit: list[str] | None = None) -> None:
        """Apply new choices. The file is read again only if they change how."""
        stale = self.contents is None or choices.reading != self.choices.reading
        self.choices, self._dataset, self.problem = choices, None, None
        try:
            if stale or self.contents is None:
                self.contents = None
                self.contents = read_contents(self.name, self.data, choices.reading)
                self.choices, unfit = _that_fit(choices, self.contents, unfit or [])
            dataset = self.contents.dataset(self.choices)
        except KicvizError as error:
            self.problem = str(error)
            return
        notes = [
            f"The chosen {what} does not fit this file, and was reset." for what in unfit or ()
        ]
        self._dataset = replace(dataset, notes=(*notes, *dataset.notes))

    def link_parameters(self) -> dict[str, str]:
        """The choices that differ from the defaults, as URL parameters."""
        return {
            _PREFIX + name: json.dumps(value, ensure_ascii=False)
            if name in COLUMN_LISTS
            else str(value)
            for name, value in self.choices.changed().items()
        }


def _from_link(link: Mapping[str, str]) -> Choices:
    """The choices in a URL. A bad value falls back to the default."""
    choices = Choices()
    for field in fields(Choices):
        value: Any = link.get(_PREFIX + field.name)
        try:
            if value is not None:
                value = json.loads(value) if field.name in COLUMN_LISTS + COUNTS else value
                choices = replace(choices, **{field.name: value})
        except (ValueError, TypeError, RecursionError):
            continue
    return choices


def _that_fit(choices: Choices, contents: Contents, unfit: list[str]) -> tuple[Choices, list[str]]:
    """Reset the choices that name columns which the file lacks, and say which they were."""
    for name, value in choices.changed().items():
        try:
            if name in COLUMN_LISTS + SINGLE_ROLES:
                contents.roles(Choices(**{name: value}))
        except KicvizError:
            choices = replace(choices, **{name: getattr(Choices(), name)})
            unfit = [*unfit, f"list to {name}" if name in ("ignore", "include") else name]
    if choices.outlier_value is not None and not contents.roles(choices).named("label"):
        choices = replace(choices, outlier_value=None)
    return choices, unfit


def held_upload() -> Upload | None:
    """The visitor's file, even if it cannot be scored; at first, the one from ``kicviz FILE``."""
    if "upload" not in st.session_state and (path := os.environ.get("KICVIZ_FILE")):
        key = os.environ.get("KICVIZ_FILE_KEY", "")
        if not key or secrets.compare_digest(key.encode(), st.query_params.get("key", "").encode()):
            try:
                _receive(Path(path).name, read_bytes(Path(path)))
            except KicvizError as error:
                st.session_state["upload"] = None
                st.error(literal(error))
    return st.session_state.get("upload")


def current_upload() -> Upload | None:
    """The visitor's file, if there is one that can be scored."""
    upload = held_upload()
    return upload if upload and upload.problem is None else None


def forget_upload() -> None:
    st.session_state["upload"] = None
    for name in [name for name in st.query_params if name.startswith(_PREFIX)]:
        del st.query_params[name]


def _receive(name: str, data: bytes) -> None:
    with st.spinner(f"Reading {literal(name)}…"):
        st.session_state["upload"] = Upload(name, data, st.query_params.to_dict())


def show_uploader() -> None:
    """Take a file, or the example, and run the page again once it has been read."""
    number = st.session_state.setdefault("uploads_taken", 0)
    file = st.file_uploader(
        "CSV or other text, Excel, ODS, Parquet, JSON, NPY, NPZ, MAT or ARFF",
        key=f"uploader_{number}",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        example = st.button("Try an example", icon=":material/package_2:")
        st.caption("400 made-up parcel deliveries, four of them odd.")
    if file is not None:
        _receive(file.name, file.getvalue())
        drop_uploaded_file(file.file_id)
    elif example:
        _receive(EXAMPLE_NAME, example_file())
    else:
        return
    st.session_state["uploads_taken"] = number + 1
    st.rerun()


def ask_for_file() -> None:
    """Stand in for a page whose link is about a file that this visitor has not given."""
    with st.container(width=760):
        upload = held_upload()
        if upload and upload.problem:
            st.error(literal(f"{upload.name}: {upload.problem}"))
            st.page_link(page("data"), label="Change how it is read", icon=":material/tune:")
        else:
            st.info(
                "Choose the file to explore. A link carries the settings, but never the data.",
                icon=":material/upload_file:",
            )
        show_uploader()
