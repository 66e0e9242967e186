"""The pairs of columns that show a panel's top k best, to choose the axes from."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from kicviz.engine.panels import Fit, Panel
from kicviz.engine.scene import Scene
from kicviz.errors import KicvizError
from kicviz.ui import url
from kicviz.ui.component import mount
from kicviz.ui.opening import on_another_map
from kicviz.ui.text import literal
from kicviz.ui.waiting import stops_when_left
from kicviz.view import settings
from kicviz.view.pictures import best_views
from kicviz.view.settings import Query

_OF_THE_TARGET = ("d", "sigma")  # Sliders that mean something else on the map.


@st.dialog("Best views", width="large")
@stops_when_left
def show_best_views(scene: Scene, panels: Sequence[Panel], query: Query) -> None:
    """The top k are those of all features, whatever ``scene`` scores."""
    if st.session_state.pop("view_chosen", False):
        st.rerun()
    reset = dict.fromkeys(_OF_THE_TARGET if scene.on_map else ())
    scene = replace(scene, on_map=False, key=f"{scene.key}/features") if scene.on_map else scene
    sliders = settings.read_sliders(scene, {n: text for n, text in query.items() if n not in reset})

    def choose(names: list[str]) -> None:
        url.update(x=names[0], y=names[1], on="features", **reset, **on_another_map())
        st.session_state["view_chosen"] = True

    labels = {panel.label: panel for panel in panels}
    with st.container(horizontal=True, vertical_alignment="center"):
        summary = st.empty()
        label = panels[0].label
        if len(panels) > 1:
            label = st.segmented_control(
                "Method", list(labels), default=label, required=True, label_visibility="collapsed"
            )
    try:
        with st.spinner("Trying pairs of columns…", show_time=True):
            top = Fit(scene, labels[label], sliders).outcome.ranking.order[: int(sliders["k"])]
            colour = settings.read_colour(scene, query)
            views = best_views(scene.scored_key, scene.dataset, top, colour)
    except KicvizError as error:
        st.info(literal(f"{label} could not score the rows. {error}"))
        return
    summary.markdown(
        f"Together these show **{views['together']:,} of the top {len(top):,}** by {label} on "
        "all features. Click one to use its columns as the axes."
    )
    mount("pairs", views, key="best_views", on_event=choose)
    st.caption("The level sets come from KIC-RBF on the two columns, without the circled rows.")
