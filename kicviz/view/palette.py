"""The colours that every picture shares. Red is kept for the cut and for what lies beyond it."""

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

CONFIG = {"showSendToCloud": False, "displaylogo": False}
