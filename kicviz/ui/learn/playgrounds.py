"""The lessons whose picture is Explore's panels, with the controls that they do not need hidden."""

import dataclasses

import numpy as np
import streamlit as st

from kicviz.engine.panels import Fit, Panel, log_scores
from kicviz.engine.scene import Scene
from kicviz.engine.teaching import CLUMP_ROWS, clump_scene, shape_scene
from kicviz.plots.lessons import surface_figure
from kicviz.scoring.methods import METHODS
from kicviz.ui import url
from kicviz.ui.charts import show_chart
from kicviz.ui.explorer import show_panels
from kicviz.ui.published import publish
from kicviz.view import settings
from kicviz.view.explorer import Mode
from kicviz.view.settings import Query

_SHAPES = ("ring", "moons")
_SURFACE_GRID = 80
_MARKED = 5


def level_sets(query: Query) -> None:
    shape = query["shape"] if query.get("shape") in _SHAPES else _SHAPES[0]
    left, right = st.columns(2, gap="medium")
    scene = shape_scene(shape, planted=False)
    with left:
        (fit,) = _play(scene, query, ("ic",), ("d",), "look", d=3, k=_MARKED)
    with right:
        options = {"format_func": str.capitalize, "required": True, **url.bind("shape", shape)}
        st.segmented_control("Shape", _SHAPES, **options)
        surface = fit.surface(scene.home, _SURFACE_GRID)
        levels = log_scores(fit.outcome.ranking.scores)
        cut = float(np.sort(levels)[-_MARKED])
        show_chart(surface_figure(scene.home, surface, scene.X, levels, cut), key="surface")


def ridge(query: Query) -> None:
    scene = shape_scene("moons", every=6, planted=False)
    query = {"probe": "-0.75,0.55", **query}
    _play(scene, query, ("rbf",), ("sigma", "C"), "probe", sigma=0.4, C=5.0)


def kernels(query: Query) -> None:
    _play(shape_scene("blobs"), query, ("kic", "rbf"), ("sigma",), "look", d=2, sigma=0.4, k=12)


def filtering(query: Query) -> None:
    _play(clump_scene(), query, ("kic",), ("keep",), "look", d=2, k=CLUMP_ROWS)


def sandbox(query: Query) -> None:
    scene = shape_scene("blobs", every=8)
    query = {"view": "0,0,2.9", **query}  # Room to drag a point away.
    _play(scene, query, ("ic", "kic", "rbf"), ("d", "sigma"), "edit", d=3, sigma=0.5, C=50.0, k=3)
    st.button(
        "Start again", disabled="points" not in query, on_click=url.update, kwargs={"points": None}
    )


def _play(
    scene: Scene,
    query: Query,
    methods: tuple[str, ...],
    controls: tuple[str, ...],
    mode: Mode,
    **defaults: float,
) -> list[Fit]:
    scene = publish(scene)
    sliders = [
        dataclasses.replace(slider, default=defaults.get(slider.name, slider.default))
        for slider in settings.sliders(scene)
    ]
    hidden = {slider.name for slider in sliders} - set(controls)
    query = {name: text for name, text in query.items() if name not in hidden}
    panels = [Panel(METHODS[name]) for name in methods]
    show_panels(scene, panels, sliders, query, key=f"lesson_{scene.key}", hidden=hidden, mode=mode)
    values = {slider.setting: slider.read(query) for slider in sliders}
    return [Fit(scene, panel, values) for panel in panels]
