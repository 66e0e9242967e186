"""How each real data set of the catalogue is made from its file. Rows stay in file order."""

from collections.abc import Iterable
from pathlib import Path
from typing import Required, TypedDict

import numpy as np
from scipy.io import arff, loadmat
from sklearn import datasets

from kicviz.arrays import Bools, Floats
from kicviz.data.dataset import Dataset
from kicviz.data.files.load import load_file
from kicviz.data.scaling import Scaling
from kicviz.paths import ASSETS

_BUNDLE = ASSETS / "data"
_MNIST_SHAPE = (28, 28)


class Fields(TypedDict, total=False):
    """The attributes of a ``Dataset`` that a recipe decides."""

    X: Required[Floats]
    feature_names: Required[tuple[str, ...]]
    is_outlier: Bools
    classes: np.ndarray
    image_shape: tuple[int, int]
    map: Floats
    scaling: Scaling


def mnist(n: int, dtype: type[np.floating] = np.float64) -> Fields:
    """The first ``n`` training images, with pixels from 0 to 1, and their stored map."""
    pixels, classes = _mnist_head(n)
    return Fields(
        X=np.divide(pixels, 255, dtype=dtype),
        feature_names=_pixel_names(_MNIST_SHAPE),
        classes=classes,
        image_shape=_MNIST_SHAPE,
        map=_bundled("mnist_tsne")["map"][:n].astype(np.float64),
    )


def bundled_table(name: str) -> Dataset:
    """A table that is read as a person's own file would be."""
    return load_file(_BUNDLE / name)


def digits() -> Fields:
    X, classes = datasets.load_digits(return_X_y=True)
    return Fields(X=X, feature_names=_pixel_names((8, 8)), classes=classes, image_shape=(8, 8))


def wine() -> Fields:
    data = datasets.load_wine()
    classes = np.array(["cultivar 1", "cultivar 2", "cultivar 3"])[data.target]
    return Fields(X=data.data, feature_names=tuple(data.feature_names), classes=classes)


def wbc() -> Fields:
    data = datasets.load_breast_cancer()
    return _two_classes(data.data, data.target == 0, data.feature_names, ("benign", "malignant"))


def labelled_bundle(name: str, class_names: tuple[str, str]) -> Fields:
    """A bundled file that carries its own outlier labels and column names."""
    data = _bundled(name)
    return _two_classes(data["X"], data["is_outlier"], data["columns"], class_names)


def mnist_subset(outliers: Iterable[int], each: int) -> Fields:
    """The first 250 fours and nines, and the first ``each`` of every digit in ``outliers``."""
    pixels, classes = _mnist_head(5_000)  # Holds over 400 of every digit.
    is_outlier = _first(classes, outliers, each)
    return _subset(pixels, classes, _first(classes, (4, 9), 250), is_outlier, _MNIST_SHAPE)


def digit_subset(
    name: str,
    inliers: Iterable[int],
    outliers: Iterable[int],
    each: int | None = None,
    image_shape: tuple[int, int] | None = None,
) -> Fields:
    """All rows of the ``inliers`` digits, and the first ``each`` (or all) of the ``outliers``."""
    data = _bundled(name)
    X, classes = data["X"], data["classes"]
    is_outlier = _first(classes, outliers, each)
    return _subset(X, classes, _first(classes, inliers), is_outlier, image_shape)


def gaussian() -> Fields:
    """Five Gaussians of 194 rows in 1,000 dimensions, and 30 rows uniform over their range."""
    rng = np.random.default_rng(0)
    means = rng.normal(size=(5, 1, 1000))
    variances = np.abs(rng.normal(size=(5, 1, 1000)))
    inliers = rng.normal(means, np.sqrt(variances), (5, 194, 1000)).reshape(-1, 1000)
    outliers = rng.uniform(inliers.min(), inliers.max(), (30, 1000))
    classes = np.repeat([*"ABCDE", "planted"], [194] * 5 + [30])
    return Fields(
        X=np.vstack([inliers, outliers]),
        feature_names=_numbered(1000),
        is_outlier=classes == "planted",
        classes=classes,
    )


def odds(path: Path) -> Fields:
    """A MAT or NPZ file in the ODDS layout: features ``X``, and ``y`` = 1 for an outlier."""
    data = loadmat(path) if path.suffix == ".mat" else _read_npz(path)
    return _two_classes(data["X"], data["y"].ravel() == 1, _numbered(data["X"].shape[1]))


def ionosphere(path: Path) -> Fields:
    X, names, classes = _read_arff(path)
    return _two_classes(X, classes == "b", names, ("good", "bad"))


def arrhythmia(path: Path) -> Fields:
    X, names, classes = _read_arff(path)
    complete = ~np.isnan(X).any(axis=0)
    return _two_classes(X[:, complete], classes != "1", names[complete], ("normal", "arrhythmia"))


def isolet(path: Path) -> Fields:
    data = loadmat(path)
    letters = np.array(list("ABCDEFGHIJKLMNOPQRSTUVWXYZ"))[data["Y"].ravel() - 1]
    return _subset(data["X"], letters, np.isin(letters, list("CDE")), letters == "Y")


def _two_classes(
    X: np.ndarray,
    is_outlier: Bools,
    feature_names: Iterable[str],
    class_names: tuple[str, str] = ("inlier", "outlier"),
) -> Fields:
    return Fields(
        X=np.ascontiguousarray(X, dtype=np.float64),
        feature_names=tuple(map(str, feature_names)),
        is_outlier=is_outlier,
        classes=np.where(is_outlier, class_names[1], class_names[0]),
    )


def _subset(
    X: np.ndarray,
    classes: np.ndarray,
    is_inlier: Bools,
    is_outlier: Bools,
    image_shape: tuple[int, int] | None = None,
) -> Fields:
    rows = is_inlier | is_outlier
    fields = Fields(
        X=np.ascontiguousarray(X[rows], dtype=np.float64),
        feature_names=_pixel_names(image_shape) if image_shape else _numbered(X.shape[1]),
        is_outlier=is_outlier[rows],
        classes=classes[rows],
    )
    if image_shape:
        fields["image_shape"] = image_shape
    return fields


def _first(classes: np.ndarray, wanted: Iterable[int], each: int | None = None) -> Bools:
    """Mark the first ``each`` rows (or all) of every wanted class."""
    marked = np.zeros(len(classes), dtype=bool)
    for label in wanted:
        marked[np.flatnonzero(classes == label)[:each]] = True
    return marked


def _numbered(p: int) -> tuple[str, ...]:
    return tuple(f"x{j + 1}" for j in range(p))


def _pixel_names(shape: tuple[int, int]) -> tuple[str, ...]:
    return tuple(f"pixel {row + 1},{column + 1}" for row, column in np.ndindex(shape))


def _read_npz(path: Path) -> dict[str, np.ndarray]:
    with np.load(path, allow_pickle=False) as file:
        return dict(file)


def _bundled(name: str) -> dict[str, np.ndarray]:
    return _read_npz(_BUNDLE / f"{name}.npz")


def _mnist_head(n: int) -> tuple[np.ndarray, np.ndarray]:
    """The first ``n`` images and their digits, without unpacking the rest of the 60,000."""
    with np.load(_BUNDLE / "mnist.npz") as file, file.zip.open("X.npy") as images:
        np.lib.format.read_magic(images)
        (_, p), _, dtype = np.lib.format.read_array_header_1_0(images)
        return np.frombuffer(images.read(n * p), dtype).reshape(n, p), file["classes"][:n]


def _read_arff(path: Path) -> tuple[Floats, np.ndarray, np.ndarray]:
    """Features, their names and the classes. The files' nominal features are all numerals."""
    rows, header = arff.loadarff(path)
    *names, label = header.names()
    X = np.column_stack([rows[name].astype(np.float64) for name in names])
    return X, np.array(names), rows[label].astype(str)
