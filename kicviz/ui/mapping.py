"""The names under which the pages keep their data's maps."""

import secrets
from weakref import WeakKeyDictionary

from kicviz.arrays import fingerprint
from kicviz.data.dataset import Dataset
from kicviz.engine import jobs
from kicviz.engine.maps import Map, MapSettings, needs_tsne, pair_map
from kicviz.engine.projecting import Projecting, maps
from kicviz.ui.uploads import held_upload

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
    return maps.get((owner_of(dataset), pair), lambda: pair_map(dataset, *pair), jobs.SMALL)


def projecting(dataset: Dataset, settings: MapSettings) -> Projecting:
    """The making of one map. Call this in a page's run; its methods work on any thread."""
    name = _features_of(dataset) if needs_tsne(dataset, settings) else owner_of(dataset)
    return Projecting(dataset, settings, name)


def _features_of(dataset: Dataset) -> str:
    """Like ``owner_of``, but the same for all readings of a file that have equal features."""
    if not (upload := dataset.private and held_upload()):
        return owner_of(dataset)
    if dataset not in _feature_names:
        features = fingerprint(dataset.X, dataset.scaling, dataset.image_shape)
        _feature_names[dataset] = f"{upload.owner}/{features}"
    return _feature_names[dataset]
