"""The controls above Explore and Tune: which data, what is scored, and how it is mapped."""

from collections.abc import Callable

import streamlit as st

from kicviz.data.catalogue import CATALOGUE
from kicviz.data.dataset import Dataset
from kicviz.engine.maps import default_perplexity, needs_projection
from kicviz.engine.variables import scored_names, variable_names
from kicviz.ui import url
from kicviz.ui.opening import UPLOAD, data_name, has_two_targets, on_another_map, scores_on_map
from kicviz.ui.uploads import current_upload
from kicviz.view import settings
from kicviz.view.settings import Query

_TARGETS = {"map": "The map", "features": "All features"}
_PROJECTIONS = {"tsne": "t-SNE", "pca": "PCA"}
_COLUMNS = "columns"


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
        disabled=not has_two_targets(dataset, query),
        help="**The map** scores the two coordinates that you see. Its level sets are exact, but "
        "an outlier on a map need not be one in the data. **All features** scores the data "
        "itself. Its level sets are approximate, and each panel says how many outliers they show.",
        **url.bind(
            "on",
            "map" if scores_on_map(dataset, query) else "features",
            lambda on: url.update(on=on, d=None, sigma=None),
        ),
    )


def choose_axes(dataset: Dataset, query: Query) -> None:
    """A map or two columns, behind one button."""
    current, pair = settings.read_map_settings(query), settings.read_pair(dataset, query)
    projected, names = needs_projection(dataset), variable_names(dataset)
    kinds = _PROJECTIONS if projected else {"tsne": "As given"}
    kinds = {**kinds, _COLUMNS: "Two columns"}
    kind = _COLUMNS if pair else current.projection if projected else "tsne"
    on = "map" if scores_on_map(dataset, query) else "features"

    def switch(new: str) -> None:
        if new != _COLUMNS:
            url.update(map=new if projected else None, x=None, y=None, on=on, **on_another_map())
            return
        x, y = list(dict.fromkeys([*scored_names(dataset), *names]))[:2]
        url.update(x=x, y=y, on=on, **on_another_map())

    with st.popover("Axes", disabled=len(names) < 2):
        st.segmented_control(
            "Axes",
            list(kinds),
            format_func=kinds.__getitem__,
            required=True,
            label_visibility="collapsed",
            **url.bind("map", kind, switch),
        )
        if pair:
            for name, label, column in zip("xy", ("Across", "Up"), pair, strict=True):
                st.selectbox(label, names, **url.bind(name, column, _remap(name)))
        elif projected and kind == "tsne":
            perplexity = current.perplexity or default_perplexity(dataset)
            for name, value, limits, advice in (
                (
                    "perplexity",
                    perplexity,
                    settings.PERPLEXITIES,
                    "Roughly how many neighbours a row has",
                ),
                ("seed", current.seed, settings.SEEDS, "Another seed gives another layout"),
            ):
                bound = url.bind(name, int(value), _remap(name))
                st.number_input(name.capitalize(), *limits, help=advice, **bound)


def _remap(name: str) -> Callable[[object], None]:
    return lambda value: url.update(**{name: value}, **on_another_map())
