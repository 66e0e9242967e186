"""What an answer to the browser is made of."""

import base64
from typing import Any

import numpy as np

Answer = dict[str, Any]


def packed(values: np.ndarray, dtype: str = "<f4") -> str:
    """An array's bytes as text, to be read back by assets/js/requests.js."""
    return base64.b64encode(np.ascontiguousarray(values, dtype=dtype).data).decode()
