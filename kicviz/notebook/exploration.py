"""One table in a notebook: its scene, and what the person's settings mean for Python."""

import os
import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from kicviz.arrays import Ints, fingerprint
from kicviz.data.dataset import Dataset
from kicviz.data.frames import as_frame
from kicviz.engine.detector import Detector
from kicviz.engine.display import label_text
from kicviz.engine.maps import Draft, Map, MapSettings, make_map
from kicviz.engine.panels import Fit, Panel
from kicviz.engine.projecting import Projecting
from kicviz.engine.scene import Scene
from kicviz.engine.tables import TableLike, dataset_of, frame_of
from kicviz.errors import KicvizError
from kicviz.lazy import lazy
from kicviz.notebook.arguments import read_choices, read_map, read_panels
from kicviz.view import settings
from kicviz.view.explorer import explorer_data, link_changes
from kicviz.view.packing import Answer
from kicviz.view.questions import QUESTIONS
from kicviz.view.settings import Query
from kicviz.view.settling import settling_data


class _TableScene(Scene):
    """It is on the map only if the scaled table is its own map, so the table is what is fitted.

    A detector fitted on the map's coordinates could not check new rows in the table's units.
    """

    @lazy
    def scored(self) -> Dataset:
        return self.dataset


class Exploration:
    """``scene`` has a ``draft`` until a view has asked for its t-SNE and waited for it."""

    def __init__(
        self, table: TableLike, map: object, panels: object, choices: Mapping[str, Any]
    ) -> None:
        self.name = secrets.token_hex()  # Every key of this table in the caches starts with it.
        self.panels, self._choices = read_panels(panels), read_choices(choices)
        own = not isinstance(table, Dataset | str | os.PathLike)
        # pandas copies on write, so later changes to the person's table do not reach this one.
        frame = as_frame(table).copy(deep=False) if own else None
        dataset = dataset_of(table if frame is None else frame, self._choices)
        self._dataset = dataset = replace(dataset, title="Your table") if own else dataset
        self._frame = frame_of(dataset) if frame is None else frame
        self._labelled = isinstance(table, pd.DataFrame | pd.Series)
        self._kept: tuple[object, Detector] | None = None

        wanted = read_map(map, dataset, self._frame.index)
        if isinstance(wanted, Map):
            self.scene = self._scene(wanted)
            return
        # A map in the file's own columns gives way to one that is asked for.
        mapped = replace(dataset, map=None) if map and dataset.table is not None else dataset
        # Named by its contents, a t-SNE is still there when the cell runs again.
        name = fingerprint(dataset.X, dataset.scaling, dataset.image_shape)
        self._making = making = Projecting(mapped, wanted, name)
        if making.slow and not making.known:
            self.scene = self._scene(make_map(mapped, MapSettings("pca")), making.draft)
        else:
            self.scene = self._scene(making.wait() if making.slow else make_map(mapped, wanted))

    def _scene(self, plane: Map, draft: Draft | None = None) -> Scene:
        dataset = self._dataset
        on_map = (
            dataset.X.shape[1] == 2
            and not plane.paired
            and bool(plane.axes)
            and not any(panel.method.takes for panel in self.panels)
            and np.allclose(dataset.scaled, plane.points, atol=1e-6)
        )
        key = f"{self.name}/{'draft' if draft else 'map'}"
        return _TableScene(dataset, plane, on_map, key, f"{self.name}/features", draft)

    def selection(self, state: Mapping[str, Any]) -> pd.DataFrame:
        return self._frame.iloc[self._selected(self._query(state))]

    def detector(self, state: Mapping[str, Any]) -> Detector:
        """The chosen panel's own fit. It stays one object, with its marks, until that changes."""
        name, query = state.get("panel"), self._query(state)
        fit = self._fit(next((p for p in self.panels if p.name == name), self.panels[0]), query)
        method, k = fit.panel.method.name, int(fit.sliders["k"])
        if not self._kept or self._kept[0] != (method, fit.settings, k):
            detector = Detector(method, top=k, **fit.settings, **self._choices.changed())
            detector.adopt(fit.detector().run.recut(k), self._dataset, self._frame.index)
            self._kept = (method, fit.settings, k), detector
        return self._kept[1]

    def answer(self, question: str, query: Query) -> Answer:
        """The questions of assets/js/notebook.js, and those of the views inside it."""
        own: dict[str, Callable[[Query], Answer]] = {
            "show": self._show,
            "finish": self._finish,
            "prepare": self._prepare,
            "selected": lambda query: {"count": len(self._selected(query))},
            "row": self._row,
        }
        return own[question](query) if question in own else QUESTIONS[question](self.scene, query)

    def _show(self, _: Query) -> Answer:
        """The view to show at this moment, and its data at the default settings."""
        scene = self.scene
        if scene.draft:
            data = settling_data(scene, {"panels": ",".join(p.name for p in self.panels)})
            return {"view": "settling", "data": data, "notes": scene.dataset.notes}
        data = explorer_data(scene, self.panels, settings.sliders(scene), {})
        return {"view": "explorer", "data": data, "notes": data["notes"]}

    def _finish(self, query: Query) -> Answer:
        """Like ``_show``, once the t-SNE is made."""
        if self.scene.draft:
            self.scene = self._scene(self._making.wait())
        return self._show(query)

    def _prepare(self, query: Query) -> Answer:
        """Fit the panels while the map settles, which then shows their top rows."""
        for panel in self.panels:
            with suppress(KicvizError):  # The panel will say why.
                _ = self._fit(panel, query).outcome
        return {}

    def _row(self, query: Query) -> Answer:
        """A tooltip, with the row's label in the person's index."""
        card = QUESTIONS["row"](self.scene, query)
        if self._labelled:
            label = self._frame.index[self._selected(query)[0]]
            card["facts"].insert(0, f"index: {label_text(label)}")
        return card

    def _query(self, state: Mapping[str, Any]) -> Query:
        changes = link_changes(self.scene, state, settings.sliders(self.scene))
        return {name: text for name, text in changes.items() if text is not None}

    def _selected(self, query: Query) -> Ints:
        """The selected rows' positions in the table."""
        return self._dataset.positions[settings.read_selection(self.scene, query)]

    def _fit(self, panel: Panel, query: Query) -> Fit:
        return Fit(self.scene, panel, settings.read_sliders(self.scene, query))
