"""Taking the result away: the scored rows, the figure, the detector, and the same in code."""

from collections.abc import Sequence

import streamlit as st

from kicviz.arrays import Ints
from kicviz.data.files.example import EXAMPLE_NAME, example_file
from kicviz.data.files.wording import count
from kicviz.engine import jobs
from kicviz.engine.export import download_name, panels_csv
from kicviz.engine.panels import Fit
from kicviz.engine.reproduce import command_line, python_snippet, reads_download
from kicviz.report.figure import figure_page, live_sliders
from kicviz.ui.explorer import ask_for_picture
from kicviz.ui.internals import Container
from kicviz.ui.text import literal
from kicviz.ui.uploads import current_upload
from kicviz.view.settings import Query


def show_downloads(fits: Sequence[Fit], k: int, selection: Ints, buttons: Container) -> None:
    """Put the buttons in ``buttons``. The files are made only when one is pressed."""
    scene, selected = fits[0].scene, len(selection)
    dataset = scene.dataset
    with buttons:
        st.download_button(
            "All rows as CSV",
            lambda: panels_csv(fits, k),
            download_name(dataset),
            "text/csv",
            help="Every original row and column, with each panel's score, rank and flag.",
            type="primary",
            icon=":material/download:",
            on_click="ignore",
        )
        st.download_button(
            f"{count(selected, 'selected row')} as CSV" if selected else "Selection as CSV",
            lambda: panels_csv(fits, k, selection),
            download_name(dataset, "selection"),
            "text/csv",
            help=None if selected else "Click or lasso some points first.",
            icon=":material/lasso_select:",
            on_click="ignore",
            disabled=not selected,
        )
    total = len(dataset.X if dataset.table is None else dataset.table)
    if unscored := total - len(scene):
        st.caption(f"The file has every row; {unscored:,} were not scored, and have blank scores.")

    by_key = {fit.panel.key: fit for fit in fits}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**The same scores in code**", width="content")
        key = st.segmented_control(
            "Panel",
            list(by_key),
            default=fits[0].panel.key,
            required=True,
            format_func=lambda key: by_key[key].panel.label,
            label_visibility="collapsed",
        )
        fit = by_key.get(key or "", fits[0])
        _show_detector(fit)
    _show_code(fit, k)


def show_figure_downloads(
    fits: Sequence[Fit], query: Query, buttons: Container, below: Container
) -> None:
    """A page takes a while to record, so its progress and then its own button go ``below``."""
    scene, panels = fits[0].scene, [fit.panel for fit in fits]
    sliders = {slider.label: slider for slider in live_sliders(scene, panels)}
    buttons.button("Figure as PNG", icon=":material/image:", on_click=ask_for_picture)
    label = buttons.menu_button(
        "Figure as HTML",
        list(sliders),
        format_func="With a slider for {}".format,
        icon=":material/code:",
    )
    # The page is kept through reruns, for as long as it is a picture of what is on screen.
    shown = scene.key, [fit.key for fit in fits], *map(query.get, ("k", "view", "colour"))
    if label:
        bar = below.progress(0.0, "Recording the figure…")

        def progress(done: int, most: int) -> None:
            bar.progress(done / most, f"Recording the figure: {done} of {most} stops")

        page = figure_page(scene, panels, sliders[label], query, progress)
        st.session_state["figure"] = shown, label, page
        bar.empty()
    of, label, page = st.session_state.get("figure", (None, "", b""))
    if of == shown:
        with below.container(horizontal=True, vertical_alignment="center"):
            st.download_button(
                "Save the figure",
                page,
                download_name(scene.dataset, "figure", ".html"),
                "text/html",
                type="primary",
                icon=":material/download:",
                on_click="ignore",
            )
            st.caption(
                f"One page of {len(page) / 1000:,.0f} kB, for slides or a course site. "
                f"Its slider, {label}, works without kicviz."
            )


def _show_detector(fit: Fit) -> None:
    on_map = fit.scene.on_map
    st.download_button(
        "Save this detector",
        lambda: jobs.run(None, lambda: fit.detector().to_bytes(), fit.lane),
        download_name(fit.scene.dataset, fit.panel.key, ".kicviz"),
        "application/zip",
        help="New rows have no place on this map. Score on all features first."
        if on_map
        else "Scores new files, on the Data page or with `kicviz score --model`. It holds values "
        "of your rows, so share it only where you would share the table.",
        icon=":material/save:",
        on_click="ignore",
        disabled=on_map,
    )


def _show_code(fit: Fit, k: int) -> None:
    scene = fit.scene
    st.code(python_snippet(fit, k), "python", wrap_lines=True)
    st.code(command_line(fit, k), "bash", wrap_lines=True)
    name = literal(download_name(scene.dataset))
    if reads_download(scene, command=False):
        st.caption(f"Both read the map from {name}, so download all rows first.")
    elif reads_download(scene, command=True):
        st.caption(f"The command reads {name}, so download all rows first.")
    else:
        st.caption(f"Run either in the folder that holds {literal(scene.dataset.name)}.")
        upload = current_upload()
        if upload and upload.name == EXAMPLE_NAME and upload.data == example_file():
            st.download_button(
                "Save the example file", upload.data, EXAMPLE_NAME, on_click="ignore"
            )
