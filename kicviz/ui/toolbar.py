"""The controls above Explore and Tune: which data, what is scored, and how it is mapped."""

from collections.abc import Callable

import streamlit as st

from kicviz.data.catalogue import CATALOGUE
from kicviz.data.dataset import Dataset
from kicviz.engine.maps import needs_projection
from kicviz.ui import url
from kicviz.ui.opening import UPLOAD, data_name, scores_on_map
from kicviz.ui.uploads import current_upload
from kicviz.view import settings
from kicviz.view.settings import Query

# What means something else, or nothing, on another map.
OF_THE_MAP = dict.fromkeys(("view", "lasso"))

_TARGETS = {"map": "The map", "features": "All features"}
_PROJECTIONS = {"tsne": "t-SNE", "pca": "PCA"}


def choose_data(query: Query) -> str:
    """The data menu. Other data starts afresh, with the same panels."""

    def describe(name: str) -> str:
        if name == UPLOAD:
            return upload.name if upload else "Your own file…"
        entry = CATALOGUE[name]
        return f"{entry.title} · {entry.n:,} × {entry.p:,}"

    def switch(name: str) -> None:
        url.replace({"data": name} | {k: v for k, v in url.current().items() if k == "panels"})

    name, upload = data_name(query), current_upload()
    options = [UPLOAD, *CATALOGUE]
    st.selectbox("Data", options, format_func=describe, width=270, **url.bind("data", name, switch))
    return name


def choose_target(dataset: Dataset, query: Query) -> None:
    """The switch between scoring the map and scoring all features."""
    st.segmented_control(
        "Score on",
        list(_TARGETS),
        format_func=_TARGETS.__getitem__,
        required=True,
        disabled=dataset.X.shape[1] <= 2 and dataset.map is None,
        help="**The map** gives exact contours, but a map distorts density: an outlier on it need "
        "not be one in the data. **All features** colours each point by its true score.",
        **url.bind(
            "on",
            "map" if scores_on_map(dataset, query) else "features",
            lambda on: url.update(on=on, d=None, sigma=None),
        ),
    )


def choose_map(dataset: Dataset, query: Query) -> None:
    """How the map is made, behind one button."""
    current = settings.read_map_settings(query)
    with st.popover("Map", disabled=not needs_projection(dataset)):
        st.segmented_control(
            "Projection",
            list(_PROJECTIONS),
            format_func=_PROJECTIONS.__getitem__,
            required=True,
            **url.bind("map", current.projection, lambda new: url.update(map=new, **OF_THE_MAP)),
        )
        if current.projection == "pca":
            return
        for name, value, limits, advice in (
            ("perplexity", current.perplexity, settings.PERPLEXITIES, "Neighbours that count"),
            ("seed", current.seed, settings.SEEDS, "Another seed gives another layout"),
        ):
            st.number_input(
                name.capitalize(),
                *limits,
                help=advice,
                **url.bind(name, int(value), _remap(name)),
            )


def _remap(name: str) -> Callable[[int], None]:
    return lambda value: url.update(**{name: value}, **OF_THE_MAP)
