"""The detectors that the Christoffel scores are compared with."""
