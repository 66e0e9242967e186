"""A script that turns a MAT file on standard input into an NPZ file on standard output.

SciPy's reader can crash its process on a damaged file, so it gets a process of its own. The one
argument is the most cells to load. Arrays that are not numbers become a single zero.
"""

import io
import math
import sys
import zipfile

import numpy as np
import scipy.io
import scipy.sparse

TOO_LARGE = 3

_NOT_NUMBERS = ("cell", "struct", "object", "function", "opaque", "char", "unknown")


def convert(data: bytes, most_cells: int) -> bytes:
    listed = scipy.io.whosmat(io.BytesIO(data))
    shapes = {name: shape for name, shape, kind in listed if kind not in _NOT_NUMBERS}
    if sum(map(math.prod, shapes.values())) > most_cells:
        sys.exit(TOO_LARGE)
    loaded = scipy.io.loadmat(io.BytesIO(data), variable_names=list(shapes))
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as archive:
        for name, _, _ in listed:
            array = loaded.get(name, np.array(0))
            array = array.toarray() if scipy.sparse.issparse(array) else array
            is_vector = array.ndim == 2 and 1 in array.shape
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array.ravel() if is_vector else array, allow_pickle=False)
    return result.getvalue()


if __name__ == "__main__":
    sys.stdout.buffer.write(convert(sys.stdin.buffer.read(), int(sys.argv[1])))
