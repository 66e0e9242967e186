"""Rows of image data as pictures."""

import base64
import io

import numpy as np
from PIL import Image


def image_uri(row: np.ndarray, shape: tuple[int, int]) -> str:
    """A PNG data URI of ``row``: dark ink on white, with its largest value as black."""
    ink = np.asarray(row, dtype=float).reshape(shape)
    ink = (ink - ink.min()) / (np.ptp(ink) or 1.0)
    file = io.BytesIO()
    Image.fromarray(np.round(255 * (1 - ink)).astype(np.uint8)).save(file, "PNG")
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
