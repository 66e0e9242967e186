"""The scene that a visitor's URL asks for. Catalogue scenes are shared; an upload's is not."""

from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import streamlit as st

from kicviz.arrays import fingerprint
from kicviz.data.catalogue import CATALOGUE, load_dataset
from kicviz.data.dataset import Dataset
from kicviz.engine import jobs
from kicviz.engine.maps import MapSettings, needs_projection
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.panels import MOST_FLAGGED
from kicviz.engine.scene import Scene
from kicviz.ui import url
from kicviz.ui.file_link import PREFIX
from kicviz.ui.mapping import owner_of, paired, projecting
from kicviz.ui.meanwhile import Meanwhile
from kicviz.ui.navigation import just_arrived
from kicviz.ui.published import find, publish
from kicviz.ui.uploads import ask_for_file, current_upload
from kicviz.view.settings import Query, read_map_settings, read_pair, read_selection

UPLOAD = "upload"
DEFAULT_DATA = "mnist"

_QUICK_MAP_ROWS = 1_000  # A t-SNE of so few is over before it could be watched.
_MAP_PATIENCE = 0.3  # Seconds, in which a map comes from the disk.
_MAP_LINGER = 3.0  # Seconds for which a t-SNE goes on without its page, which may come back.

_datasets: Memo[Dataset] = Memo(220 * MEGABYTE)


def shared_query() -> dict[str, str]:
    """The URL's parameters, which follow the visitor between the pages that show their data."""
    upload = current_upload()
    if just_arrived() and not url.current():
        new_file = upload and upload.key != st.session_state.get("upload_shown")
        url.replace({"data": UPLOAD} if new_file else st.session_state.get("last_query", {}))
    query = url.current()
    if data_name(query) == UPLOAD and upload:
        query = {k: v for k, v in query.items() if not k.startswith(PREFIX)}
        last = st.session_state.get("last_query", {})
        same_file = st.session_state.get("upload_shown", "").startswith(upload.owner)
        # Back from the Data page, where the roles may have changed.
        if just_arrived() and same_file and query.keys() == {"data"} and data_name(last) == UPLOAD:
            query = {k: v for k, v in last.items() if not k.startswith(PREFIX)}
        st.session_state["upload_shown"] = upload.key
        query |= upload.link_parameters()
        url.replace(query)
    st.session_state["last_query"] = query
    return query


def data_name(query: Query) -> str:
    name = query.get("data", "")
    return name if name == UPLOAD or name in CATALOGUE else DEFAULT_DATA


def open_dataset(name: str) -> Dataset | None:
    """The named data set; or None, with a request for the file, if it is a missing upload."""
    if name != UPLOAD:
        with progress_bar(f"Downloading {CATALOGUE[name].title}") as progress:
            return _datasets.get(name, lambda: load_dataset(name, jobs.report), None, progress)
    if upload := current_upload():
        return upload.dataset
    ask_for_file()
    return None


def has_two_targets(dataset: Dataset, query: Query) -> bool:
    """Whether the map and all features differ."""
    return dataset.X.shape[1] > 2 or dataset.map is not None or bool(read_pair(dataset, query))


def scores_on_map(dataset: Dataset, query: Query) -> bool:
    """A table starts on all features, since a map distorts density."""
    if not has_two_targets(dataset, query):
        return dataset.X.shape[1] == 2
    if query.get("on") in ("map", "features"):
        return query["on"] == "map"
    return dataset.table is None and not read_pair(dataset, query)


def open_scene(dataset: Dataset, query: Query, meanwhile: Meanwhile | None = None) -> Scene:
    """The scene for ``dataset``, with its map made first if need be.

    With ``meanwhile``, a slow map is left to that, and the scene has a ``draft``.
    """
    owner, pair = owner_of(dataset), read_pair(dataset, query)
    settings = read_map_settings(query) if needs_projection(dataset) else MapSettings()
    on_map = scores_on_map(dataset, query)
    key = f"{owner}/{fingerprint(pair or settings, on_map)}"
    scene_on = partial(Scene, dataset, on_map=on_map, key=key, data_key=f"{owner}/features")
    if isinstance(shown := find(key), Scene):
        plane = shown.map
    elif pair:
        plane = paired(dataset, pair)
    else:
        making = projecting(dataset, settings)
        if meanwhile and making.slow and len(dataset.X) > _QUICK_MAP_ROWS and not making.known:
            coming = meanwhile.start(making.wait, _MAP_LINGER)
            if not wait([coming], _MAP_PATIENCE).done:
                meanwhile.expect(coming, lambda: publish(scene_on(coming.result())))
                start = projecting(dataset, MapSettings("pca")).wait()
                return publish(scene_on(start, key=f"{key}/draft", draft=making.draft))
        with progress_bar("Making the t-SNE map") as progress:
            plane = making.wait(progress)
    scene = publish(scene_on(plane))
    _follow_lasso(scene, owner, query)
    return scene


def on_another_map() -> dict[str, str | None]:
    """The changes that a link needs for another map: the zoom goes, and a lasso becomes rows."""
    lasso = st.session_state.get("lasso")
    if not lasso or lasso.corners != url.current().get("lasso"):
        return {"view": None, "lasso": None}
    st.session_state["lasso_cut"] = len(lasso.rows) > MOST_FLAGGED
    return {"view": None, "lasso": None, "rows": ",".join(map(str, lasso.rows[:MOST_FLAGGED]))}


class _Lasso(NamedTuple):
    corners: str
    owner: str
    map: str
    rows: list[int]


def _follow_lasso(scene: Scene, owner: str, query: Query) -> None:
    """Note what the lasso holds, and keep those rows if a change of roles has moved the points."""
    if st.session_state.pop("lasso_cut", False):
        st.toast(f"Only the first {MOST_FLAGGED:,} selected rows stay selected on another map.")
    if not (corners := query.get("lasso")):
        return
    drawn, last = fingerprint(scene.map.points), st.session_state.get("lasso")
    if last and last.corners == corners and last.owner != owner and last.map != drawn:
        url.update(**on_another_map())
        del st.session_state["lasso"]
        st.rerun()
    rows = scene.row_numbers[read_selection(scene, query)[: MOST_FLAGGED + 1]].tolist()
    st.session_state["lasso"] = _Lasso(corners, owner, drawn, rows)


@contextmanager
def progress_bar(text: str) -> Iterator[Callable[[float], None]]:
    """A bar that appears at the first report and leaves when the work ends."""
    slot = st.empty()

    def report(done: float) -> None:
        slot.progress(done, f"{text}… {done:.0%}")

    yield report
    slot.empty()
