"""See outliers with the inverse Christoffel function and its kernel forms."""

from kicviz.data.catalogue import load_dataset
from kicviz.data.files.load import load_file
from kicviz.data.scaling import scale
from kicviz.engine.detector import Detector
from kicviz.errors import KicvizError, KicvizWarning
from kicviz.notebook import explore
from kicviz.scoring.auto import AutoChristoffel
from kicviz.scoring.baselines.distance import KNN, KSP, KSP2
from kicviz.scoring.baselines.influence import INF
from kicviz.scoring.baselines.wrapped import LOF, IForest
from kicviz.scoring.ic import InverseChristoffel
from kicviz.scoring.kic import KernelInverseChristoffel

__all__ = [
    "INF",
    "KNN",
    "KSP",
    "KSP2",
    "LOF",
    "AutoChristoffel",
    "Detector",
    "IForest",
    "InverseChristoffel",
    "KernelInverseChristoffel",
    "KicvizError",
    "KicvizWarning",
    "explore",
    "load_dataset",
    "load_file",
    "scale",
]
