"""A whole run: the detector, and the scenes, maps, explanations and exports built on it."""
