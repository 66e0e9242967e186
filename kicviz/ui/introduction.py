"""The line that opens Explore: what the panels show, and where to go next."""

from collections.abc import Sequence

import streamlit as st

from kicviz.engine.panels import Panel
from kicviz.engine.scene import Scene
from kicviz.ui.navigation import page


def introduction(scene: Scene, panels: Sequence[Panel]) -> str:
    """One line, in Markdown, that holds wherever the sliders are."""
    dot = f"Each dot is {'an image' if scene.dataset.image_shape else 'a row'}"
    if scene.draft:
        return f"{dot}. A t-SNE is moving similar ones together, to make a map."
    where = "on this map" if scene.on_map else "on all features"
    return f"{dot}. Rings and a red line set apart the most unusual {where}, by {_methods(panels)}."


def show_ways_on() -> None:
    st.page_link(page("learn"), label="Learn how it works", icon=":material/school:")
    st.page_link(page("review"), label="Review a table", icon=":material/checklist:")


def _methods(panels: Sequence[Panel]) -> str:
    """Their names as a list in words, with IC and KIC spelled out."""
    labels = list(dict.fromkeys(panel.method.label for panel in panels))
    names = ["the inverse Christoffel function (**IC**)"] if "IC" in labels else []
    if any(label.startswith("KIC") for label in labels):
        kernel = "its kernel form" if names else "the kernel inverse Christoffel function"
        names.append(f"{kernel} (**KIC**)")
    names += [f"**{label}**" for label in labels if not label.startswith(("IC", "KIC"))]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
