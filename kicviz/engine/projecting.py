"""The maps that are kept in memory, and those that are still settling."""

from collections.abc import Hashable
from weakref import WeakValueDictionary

from kicviz.data.dataset import Dataset
from kicviz.engine import jobs
from kicviz.engine.embedding import Progress
from kicviz.engine.maps import Draft, Map, MapSettings, make_map, needs_tsne
from kicviz.engine.memo import MEGABYTE, Memo

maps: Memo[Map] = Memo(100 * MEGABYTE)
_drafts: WeakValueDictionary[Hashable, Draft] = WeakValueDictionary()


class Projecting:
    """The making of one map. All who give the data the same ``name`` share it, on any thread."""

    def __init__(self, dataset: Dataset, settings: MapSettings, name: str) -> None:
        self._dataset, self._settings, self._key = dataset, settings, (name, settings)
        self.slow = needs_tsne(dataset, settings)
        self.draft = _drafts.setdefault(self._key, Draft())

    @property
    def known(self) -> Map | None:
        """The map, if that takes no work."""
        return maps.peek(self._key)

    def wait(self, progress: Progress | None = None) -> Map:
        return maps.get(self._key, self._make, jobs.MAPS if self.slow else jobs.SMALL, progress)

    def _make(self) -> Map:
        def report(done: float) -> None:
            self.draft.done = done
            jobs.report(done)

        return make_map(self._dataset, self._settings, report, self.draft.follow)
