"""Numbers made small enough for a page, to be read back by assets/js/standalone.js."""

import base64
import zlib
from collections.abc import Sequence

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.view.packing import Answer

_PLACES = 4095  # Steps across a picture: several to a pixel.
_HIDDEN = -1


def unpacked(text: str, dtype: str = "<f4") -> np.ndarray:
    """What ``packed`` in kicviz/view/packing.py was given."""
    return np.frombuffer(base64.b64decode(text), dtype)


def squeezed(whole: np.ndarray) -> str:
    """Whole numbers, deflated. Signs go in the lowest bit, and bytes of like weight together."""
    values = np.asarray(whole, np.int64).ravel()
    planes = ((values << 1) ^ (values >> 63)).astype("<u4").view("u1").reshape(-1, 4).T
    deflater = zlib.compressobj(strategy=zlib.Z_RLE)
    return base64.b64encode(deflater.compress(planes.tobytes()) + deflater.flush()).decode()


def squeezed_field(field: Answer, span: Sequence[float], cut: float, fineness: int) -> Answer:
    """A grid of levels, as the roots of their distances from ``cut``.

    The red line may lie on a plateau, so it is there that levels must be kept best. A distance of
    one ``span`` takes ``fineness`` steps.
    """
    size, unit = field["size"], (span[1] - span[0]) / fineness**2
    cut = min(max(cut, span[0]), span[1])
    gaps = np.nan_to_num((unpacked(field["levels"]).astype(float) - cut) / unit, nan=np.inf)
    steps = np.round(np.sign(gaps) * np.sqrt(np.abs(gaps))).clip(-(2**26), 2**26)
    rises = np.diff(np.diff(steps.reshape(size, size), axis=0, prepend=0), axis=1, prepend=0)
    return field | {"levels": squeezed(rises), "centre": cut, "unit": unit}


def places_in(view: Sequence[float], xy: str) -> Ints:
    """(n, 2) steps from the view's corner. A point outside the view keeps no place."""
    corner = np.subtract(view[:2], view[2])
    shares: Floats = (unpacked(xy).reshape(-1, 2) - corner) / (2 * view[2])
    inside = ((shares >= 0) & (shares <= 1)).all(axis=1, keepdims=True)
    return np.where(inside, np.round(shares * _PLACES), _HIDDEN).astype(np.intp)


def in_sight(places: Ints) -> np.ndarray:
    return places[:, 0] != _HIDDEN


def scrambled(places: Ints) -> Ints:
    """An order of the dots that goes by their places alone.

    In the table's order, they would give away their row numbers, and join up across pictures.
    """
    spots = places[:, 0] * (_PLACES + 1) + places[:, 1]
    return np.argsort(spots * 2_654_435_761 % 2**32, kind="stable")
