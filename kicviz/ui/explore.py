"""The Explore page."""

from functools import partial

import streamlit as st

from kicviz.engine.panels import Fit, Panel
from kicviz.engine.scene import Scene
from kicviz.engine.suggestion import suggest
from kicviz.engine.variables import scored_names
from kicviz.scoring.methods import METHODS
from kicviz.scoring.parameters import PARAMETERS
from kicviz.ui import toolbar, url
from kicviz.ui.best_views import show_best_views
from kicviz.ui.explorer import show_panels, show_settling
from kicviz.ui.introduction import introduction, show_ways_on
from kicviz.ui.meanwhile import Meanwhile
from kicviz.ui.opening import open_dataset, open_scene, scores_on_map, shared_query
from kicviz.ui.tabs import show_tabs
from kicviz.ui.text import literal, show_notes
from kicviz.ui.waiting import stops_when_left
from kicviz.view import settings

PRESETS = {
    "Level sets, on 2,500 digits": {"data": "mnist"},
    "Outliers by six methods, on 40,000 digits": {
        "data": "mnist40k",
        "panels": "knn,inf,rbf,ic:2,ic,kic",
    },
}


@stops_when_left
def show_explore() -> None:
    with Meanwhile() as meanwhile:
        _show(meanwhile)
        meanwhile.rerun_on_arrival()


def _show(meanwhile: Meanwhile) -> None:
    query = shared_query()
    with st.container(key="introduction", horizontal=True, vertical_alignment="center"):
        first_line = st.container(key="first_line")
        show_ways_on()
    bar = st.container(key="toolbar", horizontal=True, vertical_alignment="bottom")
    with bar:
        name = toolbar.choose_data(query)
    # One container holds whatever comes and goes, so the panels keep their place and are not reset.
    with st.container(key="passing"):
        dataset = open_dataset(name)
        if dataset is None:
            return
        panels = settings.read_panels(query)
        with bar:
            toolbar.choose_target(dataset, query)
            _choose_panels(panels, scores_on_map(dataset, query))
            toolbar.choose_axes(dataset, query)
            views_asked = False
            if dataset.image_shape:  # Two pixels make poor axes, and the paper's data are images.
                st.menu_button(
                    "Paper's figures", list(PRESETS), key="preset", on_click=_open_preset
                )
            elif len(scored_names(dataset, context=True)) > 2:
                views_asked = st.button("Best views", icon=":material/scatter_plot:")
            asked = st.button("Suggest settings", icon=":material/wand_stars:")
        # A rerun would close the dialog, and a suggestion for a map needs that map.
        whole = views_asked or (asked and scores_on_map(dataset, query))
        scene = open_scene(dataset, query, None if whole else meanwhile)
        if views_asked:
            show_best_views(scene, panels, query)
        if asked:
            _suggest(scene, panels)
            st.rerun()
        if suggestion := st.session_state.pop("suggestion", None):
            st.toast(suggestion)

    first_line.markdown(introduction(scene, panels))
    if scene.draft:
        show_settling(scene, query)
        st.caption(
            "The scores will appear when the map is finished."
            if scene.on_map
            else "The scores below are of all features, and do not depend on the map."
        )
    else:
        show_panels(scene, panels, settings.sliders(scene), query)
        st.caption(literal(scene.description))
    with st.container():
        show_notes(dataset.notes if scene.draft else scene.notes)
    if not (scene.draft and scene.on_map):
        values = settings.read_sliders(scene, query)
        fits = [Fit(scene, panel, values) for panel in panels]
        show_tabs(fits, query, None if views_asked else meanwhile)


def _choose_panels(panels: tuple[Panel, ...], on_map: bool) -> None:
    options = {panel.name: panel.label for panel in (*map(Panel, METHODS.values()), *panels)}
    st.multiselect(
        "Panels",
        list(options),
        format_func=options.__getitem__,
        max_selections=settings.MOST_PANELS,
        select_all=False,
        **url.bind(
            "panels", [panel.name for panel in panels], partial(_pick_panels, on_map=on_map)
        ),
    )


def _set_panels(names: list[str]) -> None:
    url.update(panels=",".join(names) if names else None)


def _pick_panels(names: list[str], on_map: bool) -> None:
    """KIC-RBF2 has a σ of its own, which the slider takes if nothing else has set or needs it."""
    panels = settings.read_panels({"panels": ",".join(names)})
    widths = {panel.method.name for panel in panels if "sigma" in panel.follows}
    if widths == {"rbf2"} and not on_map and "sigma" not in url.current():
        url.update(sigma=METHODS["rbf2"].make(1).sigma)
    _set_panels(names)


def _open_preset() -> None:
    url.replace(PRESETS[st.session_state["preset"]])


def _suggest(scene: Scene, panels: tuple[Panel, ...]) -> None:
    """Set the sliders to the best single choice of the method `auto`, and show its panel."""
    with st.spinner("Trying settings…"):
        choice = suggest(scene)
    panel = Panel(METHODS[choice.method])
    values = {
        slider: choice.sliders[slider.setting]
        for slider in settings.sliders(scene)
        if slider.setting in choice.sliders
    }
    if panel not in panels:
        _set_panels([shown.name for shown in (*panels[: settings.MOST_PANELS - 1], panel)])
    url.update(**{slider.name: f"{value:.10g}" for slider, value in values.items()})
    listed = ", ".join(f"{PARAMETERS[s.setting].symbol} = {v:g}{s.unit}" for s, v in values.items())
    st.session_state["suggestion"] = f"Suggested: **{panel.label}**  \n{listed}"
