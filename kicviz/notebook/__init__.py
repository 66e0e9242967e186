"""The panels and their sliders in a notebook. See docs/notebooks.md."""

import sys
from collections.abc import Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from kicviz.engine.tables import TableLike
from kicviz.errors import KicvizError

if TYPE_CHECKING:
    from kicviz.notebook.widget import Explorer


def explore(
    table: TableLike,
    map: ArrayLike | None = None,
    *,
    panels: str | Sequence[str] | None = None,
    **choices: Any,
) -> "Explorer":
    """Show a table's panels and live sliders in JupyterLab or marimo.

    Parameters
    ----------
    table : a DataFrame, an array, a path, or the result of ``load_dataset`` or ``load_file``.
    map : where the rows are drawn: ``"tsne"``, ``"pca"``, the names of two columns, or an (n, 2)
        array with a row for each of the table's. It does not decide what is scored.
    panels : up to six names of methods. By default ``"ic"``, ``"kic"`` and ``"rbf"``.
    **choices : any other choice of ``load_file``, such as ``ignore`` or ``colour``.

    Returns
    -------
    A widget. Its ``selection`` is a DataFrame of the selected rows, and its ``detector`` is the
    ``Detector`` at the sliders' settings.
    """
    if find_spec("anywidget") is None:
        raise KicvizError('explore needs the extra "notebook": pip install "kicviz[notebook]"')
    from kicviz.notebook.exploration import Exploration
    from kicviz.notebook.widget import Explorer

    view = Explorer(Exploration(table, map, panels, choices))
    marimo = sys.modules.get("marimo")
    # The wrapper has all of the widget's attributes, and makes the cells that read them run again.
    return marimo.ui.anywidget(view) if marimo and marimo.running_in_notebook() else view
