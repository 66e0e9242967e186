"""See outliers with the inverse Christoffel function and its kernel forms."""

from kicviz.data.catalogue import load_dataset
from kicviz.errors import KicvizError, KicvizWarning
from kicviz.scoring.ic import InverseChristoffel
from kicviz.scoring.kic import KernelInverseChristoffel

__all__ = [
    "InverseChristoffel",
    "KernelInverseChristoffel",
    "KicvizError",
    "KicvizWarning",
    "load_dataset",
]
