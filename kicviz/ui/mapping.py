"""The maps that the pages keep, and the one that is still settling."""

import secrets
from collections.abc import Hashable
from weakref import WeakKeyDictionary, WeakValueDictionary

from kicviz.arrays import fingerprint
from kicviz.data.dataset import Dataset
from kicviz.engine import jobs
from kicviz.engine.embedding import Progress
from kicviz.engine.maps import Draft, Map, MapSettings, make_map, needs_tsne, pair_map
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.ui.uploads import held_upload

_maps: Memo[Map] = Memo(100 * MEGABYTE)
_drafts: WeakValueDictionary[Hashable, Draft] = WeakValueDictionary()
_secret_names: WeakKeyDictionary[Dataset, str] = WeakKeyDictionary()
_feature_names: WeakKeyDictionary[Dataset, str] = WeakKeyDictionary()


def owner_of(dataset: Dataset) -> str:
    """The data's name in the caches.

    A private one is a name that no other visitor arrives at, under which all goes when the upload
    does.
    """
    if not dataset.private:
        return dataset.name
    upload = held_upload()
    return _secret_names.setdefault(
        dataset, f"{upload.owner if upload else ''}/{secrets.token_hex()}"
    )


def paired(dataset: Dataset, pair: tuple[str, str]) -> Map:
    return _maps.get((owner_of(dataset), pair), lambda: pair_map(dataset, *pair), jobs.SMALL)


class Projecting:
    """The making of one map. Make this in a page's run; its methods work on any thread."""

    def __init__(self, dataset: Dataset, settings: MapSettings) -> None:
        self._dataset, self._settings = dataset, settings
        self.slow = needs_tsne(dataset, settings)
        self._key = _features_of(dataset) if self.slow else owner_of(dataset), settings
        self.draft = _drafts.setdefault(self._key, Draft())

    @property
    def known(self) -> Map | None:
        """The map, if that takes no work."""
        return _maps.peek(self._key)

    def wait(self, progress: Progress | None = None) -> Map:
        return _maps.get(self._key, self._make, jobs.MAPS if self.slow else jobs.SMALL, progress)

    def _make(self) -> Map:
        def report(done: float) -> None:
            self.draft.done = done
            jobs.report(done)

        return make_map(self._dataset, self._settings, report, self.draft.follow)


def _features_of(dataset: Dataset) -> str:
    """Like ``owner_of``, but the same for all readings of a file that have equal features."""
    if not (upload := dataset.private and held_upload()):
        return owner_of(dataset)
    if dataset not in _feature_names:
        features = fingerprint(dataset.X, dataset.scaling, dataset.image_shape)
        _feature_names[dataset] = f"{upload.owner}/{features}"
    return _feature_names[dataset]
