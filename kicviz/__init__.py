"""See outliers with the inverse Christoffel function and its kernel forms."""

from kicviz.data.catalogue import load_dataset

__all__ = ["load_dataset"]
