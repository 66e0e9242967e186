"""The colours that every picture shares. Red is kept for the cut and for what lies beyond it."""

from collections.abc import Sequence

import numpy as np

CUT = "#e5303c"
ACCENT = "#3b7ddd"
SELECTED = "#f5a300"
MUTED = "#8a94a3"

CLASSES = (
    "#3b7ddd",
    "#f28e2b",
    "#3fa34d",
    "#a560d6",
    "#19b5c2",
    "#e377b4",
    "#9c6b4e",
    "#c4b31a",
    "#5d55c8",
    "#8d98a7",
)

# Ranges of a column, from the lowest to the highest.
RANGES = ("#5d55c8", "#2a8fd8", "#27ab85", "#b5b21c", "#f28e2b")

# Filled contours, from the lowest score to the highest: quiet, so that the points stand out.
FIELD = {
    "light": ("#ffffff", "#e6eef8", "#bfd2ea", "#93b0d6"),
    "dark": ("#0a0d13", "#16233a", "#263e63", "#3d5f91"),
}

# Points coloured by their score, from the lowest to the highest.
SCORE = {
    "light": ("#cfdcec", "#79a8dc", "#6a5fc9", "#8a1f8c", "#45063f"),
    "dark": ("#27364f", "#3565ad", "#8474e0", "#ea86d4", "#ffe9c2"),
}


def blend(stops: Sequence[str], count: int) -> list[str]:
    """``count`` colours at even steps along ``stops``."""
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    places = np.linspace(0, len(stops) - 1, count)
    blended = np.transpose([np.interp(places, range(len(stops)), values) for values in channels])
    return ["#" + bytes(colour).hex() for colour in blended.round().astype(int).tolist()]


# A landscape's bands: these colours share out its span evenly.
BANDS = {mode: blend(stops, 12) for mode, stops in FIELD.items()}

# The Palette of assets/js/theme.js.
FOR_VIEWS = {
    "cut": CUT,
    "selected": SELECTED,
    "muted": MUTED,
    "classes": CLASSES,
    "bands": BANDS,
    "shades": {mode: blend(stops, 48) for mode, stops in SCORE.items()},
}

CONFIG = {"showSendToCloud": False, "displaylogo": False}
