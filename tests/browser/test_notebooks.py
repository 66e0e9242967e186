"""``kicviz.explore`` in a real JupyterLab, whose kernel imports a wheel, and in marimo."""

import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import notebooks
from tests.browser.driving import drag, panel, picture_of, slider, spot
from tests.browser.notebooks import command, open_notebook, ready, run_cell
from tests.browser.wheel import unpacked_wheel

EXAMPLE = Path(__file__).parents[2] / "examples" / "explore.ipynb"

MARIMO = """
import marimo

app = marimo.App()

@app.cell
def _():
    import marimo as mo
    from sklearn.datasets import load_iris

    import kicviz

    again = mo.ui.button(label="Again")
    again

@app.cell
def _(again, kicviz, load_iris):
    again.value
    view = kicviz.explore(load_iris(as_frame=True).data)
    view

@app.cell
def _(mo, view):
    mo.md(f"Python has {len(view.selection)} rows at degree {view.detector.settings['degree']}.")

@app.cell
def _(view):
    view.detector

@app.cell
def _(mo, view):
    import gc

    live = [own for own in gc.get_objects() if type(own) is type(view.widget) and own.comm]
    mo.md(f"Open widgets: {len(live)}.")
"""


@pytest.fixture
def lab(page, tmp_path):
    """Runs the example from top to bottom. Yields a list of the messages sent to the kernel."""
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda data: sent.append(str(data))))
    shutil.copy(EXAMPLE, tmp_path)
    site = unpacked_wheel(tmp_path)
    with notebooks.jupyterlab(tmp_path, PYTHONPATH=site) as url:
        open_notebook(page, url.format(EXAMPLE.name))
        command(page, "notebook:run-all-cells")
        expect(run_cell(page, "kicviz.__file__")).to_contain_text(str(site))
        yield sent
        page.goto("about:blank")


def lasso_the_left(page, widget):
    """Returns how many rows the widget says that it caught."""
    widget.get_by_role("button", name="Lasso").click()
    plot = panel(widget, "kic").locator(".plot")
    plot.scroll_into_view_if_needed()
    drag(page, *(spot(plot, *at) for at in [(0.01, 0.01), (0.5, 0.01), (0.5, 0.99), (0.01, 0.99)]))
    said = widget.get_by_text(re.compile(r"holds \d+ rows"))
    return int(re.search(r"\d+", said.inner_text())[0])


def expect_theme(widget, theme):
    """Of the controls, and of a corner of the first picture."""
    expect(widget.locator(".notebook")).to_have_css("color-scheme", theme)
    widget.page.wait_for_function(
        """([canvas, dark]) =>
            (canvas.getContext("2d").getImageData(9, 9, 1, 1).data[1] < 128) === dark""",
        arg=[widget.locator(".plot canvas").first.element_handle(), theme == "dark"],
    )


def test_the_example_in_jupyterlab(page, lab):
    """One test, since starting JupyterLab takes longer than all of its steps."""
    widget = page.locator(".kicviz").first
    assert not page.evaluate(notebooks.ERRORS)
    expect(page.get_by_text("proline is 109.5").first).to_be_attached()
    expect(ready(widget)).to_contain_text("178 rows × 4 features. Map: PCA.")

    # The panel follows a drag before the release, and Python has the detector after it.
    width, caption = slider(widget, "Width"), panel(widget, "rbf").locator(".caption")
    before, words = picture_of(widget, "rbf"), caption.inner_text()
    width.hover()
    page.mouse.down()
    page.mouse.move(*spot(width, 0.85, 0.5), steps=5)
    expect(caption).not_to_have_text(words)
    assert (picture_of(widget, "rbf") != before).any()
    assert any('"preview":"rough"' in message for message in lab)
    page.mouse.up()
    widget.get_by_label(".detector").select_option("rbf")
    count = lasso_the_left(page, ready(widget))
    assert 20 < count < 158
    sigma = float(re.search(r"σ = ([\d.]+)", caption.inner_text())[1])
    code = "len(view.selection), round(view.detector.settings['sigma'] / 4**0.5, 6)"
    expect(run_cell(page, code)).to_contain_text(f"({count}, {sigma})")

    # A second widget has its own settings, and its tooltip gives its detector's score.
    code = "other = kicviz.explore(wines.head(3), [[-1, -1], [0, 0], [1, 1]], panels='rbf')"
    second = ready(run_cell(page, f"{code}\nother").locator(".kicviz"), panels=1)
    second.locator(".plot").click()
    expect(second).to_contain_text("holds 1 row")
    expect(second.get_by_role("tooltip")).to_contain_text("index: 1")
    score = float(second.get_by_role("tooltip").locator("td").nth(1).inner_text())
    code = "print(len(view.selection), *other.detector.findings_.score[other.selection.index])"
    kept, own = map(float, run_cell(page, code).locator("pre").inner_text().split())
    assert (kept, own) == (count, pytest.approx(score, rel=1e-3))

    # The cell runs again, and its new widget starts afresh. The arrow keys are the slider's.
    page.locator(".jp-CodeCell .jp-InputPrompt").first.click()
    command(page, "notebook:run-cell")
    expect(caption).to_have_text(words)
    slider(ready(widget), "Degree").press("ArrowUp")
    expect(panel(widget, "ic").locator(".caption")).to_have_text("d = 3")

    expect_theme(ready(widget), "light")
    command(page, "apputils:change-theme", theme="JupyterLab Dark")
    expect_theme(widget, "dark")

    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    slider(widget, "Degree").press("ArrowUp")
    expect(widget).to_contain_text("Python is not answering")


def test_marimo_runs_the_cells_that_read_the_widget(page, tmp_path):
    (tmp_path / "iris.py").write_text(MARIMO)
    (tmp_path / ".marimo.toml").write_text('[display]\ntheme = "system"\n')
    with notebooks.marimo(tmp_path / "iris.py") as url:
        page.goto(url)
        widget = page.locator(".kicviz")
        expect(ready(widget)).to_contain_text("Map: t-SNE.")
        expect(page.get_by_text("Python has 0 rows at degree 2.")).to_be_visible()

        slider(widget, "Degree").press("ArrowRight")
        count = lasso_the_left(page, widget)
        expect(page.get_by_text(f"Python has {count} rows at degree 3.")).to_be_visible()
        expect(page.get_by_text("degree=3) flags 15 of 150 rows")).to_be_visible()

        page.get_by_role("button", name="Again").click()
        expect(page.get_by_text("Python has 0 rows at degree 2.")).to_be_visible()
        expect(panel(widget, "ic").locator(".caption")).to_have_text("d = 2")
        expect(page.get_by_text("Open widgets: 1.")).to_be_visible()
        expect_theme(ready(widget), "light")
        page.emulate_media(color_scheme="dark")
        expect_theme(widget, "dark")
        page.goto("about:blank")
