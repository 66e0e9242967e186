"""The Review page. All that it shows is one view, assets/js/review.js."""

import secrets
from typing import Any

import streamlit as st

from kicviz.data.catalogue import CATALOGUE
from kicviz.data.dataset import Dataset
from kicviz.engine.panels import MOST_FLAGGED
from kicviz.engine.review import OpenTable, SavedDetector
from kicviz.ui import published, url
from kicviz.ui.component import mount
from kicviz.ui.file_link import PREFIX
from kicviz.ui.marks import marks_on
from kicviz.ui.navigation import open_explore, page
from kicviz.ui.opening import UPLOAD, open_dataset, shared_query
from kicviz.ui.saved_detector import DETECTOR
from kicviz.ui.uploads import current_upload
from kicviz.ui.waiting import stops_when_left
from kicviz.view.review import LINK, explore_link, review_data
from kicviz.view.settings import Query

_DEFAULT_DATA = "cars"
_ANOTHER_FILE = "another file"


@stops_when_left
def show_review() -> None:
    with st.container(gap=None):
        _show(shared_query())


def _show(query: Query) -> None:
    name = query["data"] if query.get("data") in (UPLOAD, *CATALOGUE) else _DEFAULT_DATA
    with st.container(key="passing"):
        dataset = open_dataset(name)
    if dataset is None:
        return
    table = _open_table(name, dataset)
    if wish := st.session_state.pop("review_wish", None):
        _leave(wish, table, {**query, "data": name})

    def write(event: dict[str, Any]) -> None:
        st.session_state["review_seen"] = event["id"]
        if url.current().get("data") not in (name, query.get("data")):
            return  # Other data is on its way.
        if event.get("source") not in (None, _ANOTHER_FILE):
            url.replace({"data": event["source"]})
            return
        url.update(data=name, **{own: event["state"].get(own) for own in LINK})
        if "page" in event or "source" in event:
            st.session_state["review_wish"] = event

    upload = current_upload()
    sources = [(UPLOAD, upload.name)] if upload else []
    sources += [(_ANOTHER_FILE, "Another file…" if upload else "Your own file…")]
    sources += [(entry.name, entry.title) for entry in CATALOGUE.values()]
    data = review_data(table, query, sources, name, st.session_state.get("review_seen"))
    mount("review", data, key="review", on_event=write)


def _open_table(name: str, dataset: Dataset) -> OpenTable:
    """The session's last one, if it still holds. Its key is a secret, as it takes marks."""
    upload = current_upload() if name == UPLOAD else None
    owner = upload.key if upload else name
    saved: SavedDetector | None = DETECTOR.get() if upload else None
    table = published.shown()
    if not (isinstance(table, OpenTable) and table.owner == owner and table.saved is saved):
        table = OpenTable(
            f"{owner}/{secrets.token_hex()}", owner, dataset, marks_on(dataset), saved
        )
    return published.publish(table)


def _leave(wish: dict[str, Any], table: OpenTable, query: Query) -> None:
    """Go to Explore with the same rows selected, or to the Data page."""
    if wish.get("page") != "explore":
        if "source" in wish and (upload := current_upload()):
            st.session_state["replace_on_arrival"] = upload.owner
        st.switch_page(page("data"))
    link = {name: value for name, value in query.items() if name.startswith((PREFIX, "data"))}
    link |= explore_link(table, query)
    if wish.get("k"):
        link["k"] = str(min(wish["k"], MOST_FLAGGED))
    if rows := ",".join(map(str, wish.get("rows", [])[:MOST_FLAGGED])) or query.get("row"):
        link["rows"] = rows
    open_explore(**link)
