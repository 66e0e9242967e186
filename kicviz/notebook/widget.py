"""The widget that ``explore`` returns. Its other half is assets/js/notebook.js."""

import json
from weakref import WeakSet

import anywidget
import pandas as pd
import traitlets

from kicviz.engine.detector import Detector
from kicviz.engine.memo import forget
from kicviz.notebook.answering import Answering
from kicviz.notebook.exploration import Exploration
from kicviz.paths import ASSETS
from kicviz.view.assets import styles
from kicviz.view.bundle import bundle
from kicviz.view.palette import FOR_VIEWS

_made: WeakSet["Explorer"] = WeakSet()


def _script() -> str:
    """All that the browser needs, since it has no server of kicviz's to ask."""
    own = [ASSETS / "css" / f"{name}.css" for name in ("settling", "notebook")]
    css = styles("explorer") + "".join(path.read_text(encoding="utf-8") for path in own)
    assets = json.dumps({"css": css, "palette": FOR_VIEWS})
    render = f"(widget) => modules.notebook.render(widget, {assets})"
    return f"{bundle('notebook')}export default {{ render: {render} }};\n"


class Explorer(anywidget.AnyWidget):
    """A table's panels and sliders. Read ``selection`` and ``detector`` from another cell."""

    _esm = _script()
    # The sliders' values, the selection and the detector's panel, when the last gesture ended.
    _settings = traitlets.Dict().tag(sync=True)

    def __init__(self, exploration: Exploration) -> None:
        # ipywidgets holds on to a widget, and so to its table, until it is closed.
        for old in [old for old in _made if not old._is_open()]:
            old.close()
        self._exploration = exploration
        super().__init__()
        _made.add(self)
        answering = Answering(exploration.answer, self.send, self._is_open)
        self.on_msg(lambda _widget, message, _buffers: answering.receive(message))

    def __repr__(self) -> str:
        """What stands in the widget's place in a saved notebook."""
        return "<kicviz.explore: run this cell in JupyterLab or marimo to see the panels>"

    @property
    def selection(self) -> pd.DataFrame:
        """The selected rows of the table, in its order, with all its columns and its index."""
        return self._exploration.selection(self._settings)

    @property
    def detector(self) -> Detector:
        """The fitted detector of the panel that is named below the panels, at the sliders' values.

        It flags the top k. Reading it waits for the fit, if the panel is still working.
        """
        return self._exploration.detector(self._settings)

    def close(self) -> None:
        """Remove the widget, stop its work and drop its fits."""
        if self.comm is not None:  # The garbage collector calls this again, maybe inside a lock.
            super().close()
            forget(self._exploration.name)

    def _is_open(self) -> bool:
        # When a cell runs again, marimo closes the comm and does not tell the widget.
        return self.comm is not None and not getattr(self.comm, "_closed", False)
