"""NumPy's NPY and NPZ, and MATLAB's MAT. Arrays of Python objects are never loaded."""

import io
import math
import subprocess
import sys
import zipfile
from typing import IO

import numpy as np
import pyarrow as pa
import scipy.sparse

from kicviz.data.files import limits, mat_to_npz
from kicviz.data.files.choices import Reading
from kicviz.data.files.table import TEXT, Table
from kicviz.data.files.wording import quote, quote_all
from kicviz.errors import KicvizError

_PICKLED = "holds Python objects, which are never unpickled. Save an array of numbers instead."


def read_npy(data: bytes, reading: Reading) -> Table:
    array = _load(io.BytesIO(data), len(data))
    if array is None:
        raise KicvizError(f"The array {_PICKLED}")
    columns = _columns(array, None)
    return Table(list(columns), list(columns.values()))


def read_npz(data: bytes, reading: Reading) -> Table:
    arrays, left_out = {}, []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            name = member.filename.removesuffix(".npy")
            with archive.open(member) as file:
                array = _load(file, member.file_size)
            if array is None:
                left_out.append(name)
            else:
                arrays[name] = array
    if left_out and not arrays:
        raise KicvizError(f"The file only {_PICKLED}")
    if {"format", "shape", "data"} <= set(arrays):  # As scipy.sparse.save_npz writes it.
        limits.check_shape(*map(int, arrays["shape"]))
        matrix = scipy.sparse.load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format()
        arrays = {"X": matrix.toarray()}
    return _join(arrays, left_out, reading)


def read_mat(data: bytes, reading: Reading) -> Table:
    command = [sys.executable, "-P", mat_to_npz.__file__, str(limits.MAX_UNPACKED_BYTES // 8)]
    converted = subprocess.run(command, input=data, capture_output=True)
    if converted.returncode == mat_to_npz.TOO_LARGE:
        raise limits.unpacks_too_far()
    if converted.returncode:
        raise KicvizError(
            "The MAT file cannot be read: it is truncated, damaged, or holds MATLAB objects. "
            "Save a plain matrix with -v7."
        )
    return read_npz(converted.stdout, reading)


def _load(file: IO[bytes], size: int) -> np.ndarray | None:
    """Read an NPY stream of ``size`` bytes, once its header has passed. None means objects."""
    old = np.lib.format.read_magic(file) == (1, 0)
    read_header = (
        np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
    )
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        return None
    if math.prod(shape) * dtype.itemsize > size - file.tell():
        raise KicvizError(f"The file is truncated: it is too short for its array of shape {shape}.")
    file.seek(0)
    return np.lib.format.read_array(file, allow_pickle=False)


def _join(arrays: dict[str, np.ndarray], left_out: list[str], reading: Reading) -> Table:
    """Make a table of the chosen or largest array, and of the vectors that are as long."""
    names = [name for name, array in arrays.items() if array.ndim and array.dtype.kind in "biufV"]
    if not names:
        raise KicvizError("The file holds no array of real numbers.")
    if reading.sheet is not None and reading.sheet not in names:
        raise KicvizError(f"No array is named {quote(reading.sheet)}: only {quote_all(names)}.")
    main = reading.sheet or max(names, key=lambda name: arrays[name].size)
    X = arrays.pop(main)
    columns = _columns(X, main if X.ndim == 1 else None)
    headings = list(columns)
    for name, array in arrays.items():
        if array.shape == (len(columns),) and name in ("columns", "feature_names", "names"):
            headings[: len(columns)] = array.astype(str).tolist()
        elif array.shape in ((len(X),), (len(X), 1)) and array.dtype.kind in "biufUS":
            headings.append(name)
        else:
            left_out.append(name)
    cells = [
        *columns.values(),
        *(_cells(arrays[name].ravel()) for name in headings[len(columns) :]),
    ]
    table = Table(headings, cells, sheets=tuple(names), assumed={"sheet": main})
    if len(columns) > 1:
        table.extras = tuple(table.names[len(columns) :])
    if left_out:
        table.notes.append(f"Read the array {quote(main)}, and left out {quote_all(left_out)}.")
    return table


def _columns(array: np.ndarray, name: str | None) -> dict[str, pa.Array]:
    """An array's columns. Further dimensions, as of images, are flattened."""
    if not array.ndim or not array.size:
        raise KicvizError(f"The array has no rows of data: its shape is {array.shape}.")
    limits.check_shape(len(array), len(array.dtype.names or ()) or array.size // len(array))
    if array.dtype.names:
        return {field: _cells(array[field]) for field in array.dtype.names}
    by_column = np.ascontiguousarray(array.reshape(len(array), -1).T)
    return {name or f"column {j}": _cells(values) for j, values in enumerate(by_column, 1)}


def _cells(values: np.ndarray) -> pa.Array:
    if values.ndim != 1 or values.dtype.kind not in "biufUSM":
        raise KicvizError(f"Arrays of type {values.dtype} cannot be scored: use real numbers.")
    if values.dtype.kind in "USM":
        return pa.array(values.astype(str).tolist(), TEXT)
    unusual = values.dtype.kind == "f" and values.dtype.itemsize not in (4, 8)
    dtype = np.float64 if unusual else values.dtype.newbyteorder("=")
    return pa.array(values.astype(dtype, copy=False), from_pandas=True)
