"""A JupyterLab and a marimo on loopback, which keep their files in one folder and ask no host."""

import contextlib
import json
import secrets
import sys

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.browser import running

_FOLDERS = (
    *("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"),
    *("XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_STATE_HOME"),
)
_LAB = {
    "ServerApp": {
        "ip": "127.0.0.1",
        "port_retries": 0,
        "allow_root": True,
        "log_level": "WARN",
        "jpserver_extensions": {"jupyter_lsp": False},
        "tornado_settings": {"page_config_data": {"buildAvailable": False, "buildCheck": False}},
    },
    "LabApp": {
        "open_browser": False,
        "expose_app_in_browser": True,
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
    },
}

# The errors and warnings under the cells, which JupyterLab draws only when they are in sight.
ERRORS = """jupyterapp.shell.currentWidget.content.model.toJSON().cells
    .flatMap((cell) => cell.outputs ?? [])
    .filter((output) => output.output_type === "error" || output.name === "stderr")"""


@contextlib.contextmanager
def _serving(folder, *command, **environment):
    homes = {name: folder / ".home" / name for name in _FOLDERS}
    with contextlib.ExitStack() as stack:
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(folder)
            for name, value in (homes | environment).items():
                patch.setenv(name, str(value))
            url, pid = stack.enter_context(running([sys.executable, "-m", *command, "--port"]))
        stack.callback(_end_kernels, pid)
        yield url


def _end_kernels(server):
    for kernel in psutil.Process(server).children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            kernel.kill()


@contextlib.contextmanager
def jupyterlab(folder, **environment):
    """Yields the address of a notebook in ``folder``, with ``{}`` for its name."""
    token, config, settings = secrets.token_hex(), folder / "config.json", folder / ".settings"
    config.write_text(json.dumps(_LAB | {"IdentityProvider": {"token": token}}))
    news = settings / "@jupyterlab" / "apputils-extension" / "notification.jupyterlab-settings"
    news.parent.mkdir(parents=True)
    news.write_text(json.dumps({"fetchNews": "false", "checkForUpdates": False}))
    environment["JUPYTERLAB_SETTINGS_DIR"] = settings
    with _serving(folder, "jupyterlab", f"--config={config}", **environment) as url:
        yield f"{url}/lab/tree/{{}}?reset&token={token}"


@contextlib.contextmanager
def marimo(notebook, mode="run"):
    """Yields the address at which the notebook is open."""
    token = secrets.token_hex()
    flags = "--headless", "--host", "127.0.0.1", "--token", "--token-password", token
    words = "marimo", "--quiet", mode, notebook.name, *flags
    with _serving(notebook.parent, *words, MARIMO_SERVER_SKIP_UPDATE_CHECK=1) as url:
        yield f"{url}/?access_token={token}"


def command(page, name, **arguments):
    """Run one of JupyterLab's commands, as its menus do."""
    page.evaluate(
        "async (all) => void (await jupyterapp.commands.execute(...all))", [name, arguments]
    )


def open_notebook(page, url):
    page.goto(url)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'"
    )
    command(page, "application:toggle-left-area")


def run_cell(page, code):
    """Run ``code`` in a new last cell, and return its output."""
    page.evaluate(
        """(code) => {
            const { content } = jupyterapp.shell.currentWidget;
            const cell = { cell_type: "code", source: code };
            content.model.sharedModel.addCell(cell);
            content.activeCellIndex = content.widgets.length - 1;
            content.deselectAll();
        }""",
        code,
    )
    command(page, "notebook:run-cell")
    number = page.evaluate("jupyterapp.shell.currentWidget.content.activeCell.model.executionCount")
    cell = page.locator(".jp-CodeCell").filter(has=page.get_by_text(f"[{number}]:", exact=True))
    cell.scroll_into_view_if_needed()
    return cell.locator(".jp-OutputArea")


def ready(widget, panels=3):
    """Wait until a widget is in sight and its panels are exact."""
    widget.scroll_into_view_if_needed()
    expect(widget.locator('.panel[data-status="ready"]')).to_have_count(panels)
    return widget
