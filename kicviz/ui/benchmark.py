"""The Benchmark page: stored results beside the paper's, and any data set run again."""

import math
from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from kicviz.data.catalogue import CATALOGUE, load_dataset
from kicviz.engine import jobs
from kicviz.errors import KicvizError
from kicviz.paper import compare
from kicviz.paper.cell import Cell, explain_marks
from kicviz.paper.files import stored_cells, to_csv
from kicviz.paper.run import run_cell
from kicviz.paths import ASSETS
from kicviz.plots.benchmark import curves_figure, heat_map
from kicviz.scoring.methods import METHODS
from kicviz.ui import url
from kicviz.ui.charts import show_chart
from kicviz.ui.navigation import open_explore
from kicviz.ui.text import heading, literal, show_notes
from kicviz.ui.waiting import stops_when_left

_VIEWS = {"auprc": "AUPRC", "difference": "Difference from the paper"}
_DEFAULT_SET, _DEFAULT_METHOD = "letter", "rbf"
_RERUNS = "benchmark_reruns"


@stops_when_left
def show_benchmark() -> None:
    """The whole page. The URL holds ``data``, ``method`` and ``show``."""
    st.html(ASSETS / "css" / "benchmark.css")
    heading(
        "The paper's benchmark, run again",
        "Askari, Yang and El Ghaoui (2018) compare nine methods on 15 data sets by AUPRC, the area "
        "under the precision-recall curve. Higher is better.",
    )
    reruns: dict[tuple[str, str], Cell] = st.session_state.setdefault(_RERUNS, {})
    cells = [reruns.get((cell.dataset, cell.method), cell) for cell in stored_cells()]
    dataset = _read("data", [cell.dataset for cell in cells], _DEFAULT_SET)
    row = {cell.method: cell for cell in cells if cell.dataset == dataset}
    chosen = row[_read("method", list(row), _DEFAULT_METHOD)]

    with st.container(horizontal=True, gap="medium", key="benchmark"):
        with st.container(key="benchmark_table"):
            _show_table(cells, chosen)
        with st.container(key="benchmark_cell"):
            _show_cell(cells, list(row.values()), chosen)
    _show_summaries(cells)


def _read(name: str, allowed: Sequence[str], default: str) -> str:
    value = url.current().get(name, default)
    return value if value in allowed else default


def _show_table(cells: Sequence[Cell], chosen: Cell) -> None:
    view = _read("show", list(_VIEWS), "auprc")
    st.segmented_control(
        "Show",
        list(_VIEWS),
        format_func=_VIEWS.__getitem__,
        required=True,
        label_visibility="collapsed",
        **url.bind("show", view),
    )
    # A new key for each cell forgets the last click, so that any cell can be clicked again.
    key = f"heat_{chosen.dataset}_{chosen.method}"
    figure = heat_map(cells, chosen, differences=view == "difference")
    show_chart(figure, key=key, on_select=partial(_choose, key), selection_mode="points")
    reading = (
        "Our result is in bold, with the paper's below it."
        if view == "auprc"
        else "Ours minus the paper's: blue is higher, orange lower."
    )
    st.caption(f"{reading} Click a cell for its curves.  \n{literal(explain_marks(cells))}")


def _choose(key: str) -> None:
    for point in st.session_state[key].selection.points:
        url.update(data=point["customdata"][0], method=point["customdata"][1])


def _show_cell(cells: Sequence[Cell], row: Sequence[Cell], chosen: Cell) -> None:
    entry, method = CATALOGUE[chosen.dataset], METHODS[chosen.method]
    left, right = st.columns(2)
    left.selectbox(
        "Data set",
        list(dict.fromkeys(cell.dataset for cell in cells)),
        format_func=lambda name: CATALOGUE[name].title,
        label_visibility="collapsed",
        **url.bind("data", entry.name),
    )
    right.selectbox(
        "Method",
        [cell.method for cell in row],
        format_func=lambda name: METHODS[name].label,
        label_visibility="collapsed",
        **url.bind("method", method.name),
    )
    st.markdown(_headline(chosen))
    show_notes(chosen.remarks)
    show_chart(curves_figure(row, chosen), key="curves")
    st.caption(
        f"**{method.label}.** {literal(method.summary)}  \n"
        f"**{literal(entry.title)}**, {entry.n:,} × {entry.p:,}. {literal(entry.description)} "
        f"Credit: {literal(entry.credit)}."
    )
    with st.container(horizontal=True):
        again = st.button("Run this data set again", icon=":material/refresh:")
        if st.button("Open in Explore", icon=":material/scatter_plot:"):
            _explore(chosen)
    if again:
        _run_again(row)
    _show_rerun(row)


def _headline(cell: Cell) -> str:
    def value(auprc: float, std: float | None) -> str:
        return f"{auprc:.3f}" if std is None else f"{auprc:.3f} ± {std:.3f}"

    paper = cell.published
    theirs = f"paper {value(paper.auprc, paper.std)}" if paper else "none in the paper"
    if cell.auprc is None:
        return f"**No result** · {theirs}"
    trials = f" · mean of {cell.trials} trials" if cell.trials > 1 else ""
    return f"**AUPRC {value(cell.auprc, cell.std)}** · {theirs}{trials}"


def _explore(cell: Cell) -> None:
    """Open the cell's method on all features, at the settings that the benchmark gives it."""
    p = CATALOGUE[cell.dataset].p
    sigma = getattr(METHODS[cell.method].make(p), "sigma", None)
    width = {"sigma": f"{sigma / math.sqrt(p):g}"} if sigma else {}
    open_explore(data=cell.dataset, on="features", panels=cell.method, **width)


def _run_again(row: Sequence[Cell]) -> None:
    """Compute one data set's cells afresh. They replace the stored ones, for this visitor only."""
    bar = st.progress(0.0, "Loading the data")
    try:
        data = load_dataset(row[0].dataset, lambda done: bar.progress(done, "Downloading"))
    except KicvizError as error:
        bar.error(literal(str(error)))
        return
    fresh = {}
    for done, cell in enumerate(row):
        method = METHODS[cell.method]
        bar.progress(done / len(row), f"{method.label}: {done + 1} of {len(row)}")
        compute = partial(run_cell, data, method, max(cell.trials, 1), reuse=False)
        key = data.name, method.name
        # Even a short table may have thousands of monomials.
        fresh[key] = jobs.run(("benchmark", *key), compute, jobs.LARGE)
    st.session_state[_RERUNS].update(fresh)
    st.rerun()


def _show_rerun(row: Sequence[Cell]) -> None:
    if (row[0].dataset, row[0].method) not in st.session_state[_RERUNS]:
        return
    stored = {cell.method: cell.auprc for cell in stored_cells() if cell.dataset == row[0].dataset}
    changes = [
        f"{METHODS[cell.method].label} ({_rounded(stored[cell.method])} to {_rounded(cell.auprc)})"
        for cell in row
        if _rounded(cell.auprc) != _rounded(stored[cell.method])
    ]
    outcome = f"Changed: {', '.join(changes)}." if changes else "It matches the stored results."
    st.success(f"This row now shows your own run. {outcome}")


def _rounded(auprc: float | None) -> str:
    return "no result" if auprc is None else f"{auprc:.3f}"


def _show_summaries(cells: Sequence[Cell]) -> None:
    st.markdown("##### Summaries")
    st.caption(
        "RMSD is the root mean square gap to each set's best method. Lower ranks and lower RMSDs "
        "are better."
    )
    beside, alone = st.tabs(["Beside the paper", "All methods, all sets"])
    ours, theirs = compare.summary_beside_paper(cells)
    with beside:
        st.table(_labelled(compare.format_summary(ours, theirs)))
        st.caption(f"Both sides leave out the cells marked \\*. {compare.agreement(cells)}")
    with alone:
        st.table(_labelled(compare.format_summary(compare.own_summary(cells))))
        st.caption(
            "These include the cells marked \\* and the methods that the paper did not run, so "
            "they cannot be compared with the paper's."
        )
    st.download_button(
        "Download the table",
        to_csv(cells),
        "kicviz-benchmark.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )


def _labelled(summary: pd.DataFrame) -> pd.DataFrame:
    return summary.rename(columns=lambda name: METHODS[name].label)
