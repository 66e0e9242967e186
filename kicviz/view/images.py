"""Rows of image data as pictures."""

import base64
import io

import numpy as np
from PIL import Image

from kicviz.view.palette import ACCENT, CUT


def image_uri(row: np.ndarray, shape: tuple[int, int]) -> str:
    """A PNG data URI of ``row``: dark ink on white, with its largest value as black."""
    ink = np.asarray(row, dtype=float).reshape(shape)
    ink = (ink - ink.min()) / (np.ptp(ink) or 1.0)
    return _uri(255 * (1 - ink))


def difference_uri(row: np.ndarray, usual: np.ndarray, shape: tuple[int, int]) -> str:
    """A PNG data URI, clear but for red where ``row`` has more ink and blue where it has less."""
    excess = (np.asarray(row, dtype=float) - usual).reshape(shape)
    more, less = (np.array(list(bytes.fromhex(colour[1:]))) for colour in (CUT, ACCENT))
    opacity = 255 * np.abs(excess) / (np.abs(excess).max() or 1.0)
    return _uri(np.dstack([np.where(excess[..., None] > 0, more, less), opacity]))


def _uri(pixels: np.ndarray) -> str:
    file = io.BytesIO()
    Image.fromarray(np.round(pixels).astype(np.uint8)).save(file, "PNG")
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
