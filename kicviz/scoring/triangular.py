"""LAPACK and BLAS on lower triangles, mostly in place, while other threads go on running.

SciPy's Python wrappers hold the interpreter's lock, and copy any part of a matrix that they are
given. These call the same routines through the pointers that SciPy publishes for Cython. A matrix
may be a block of a larger one, in either order. The upper triangle is neither read nor written.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import LowLevelCallable
from scipy.linalg import cython_blas, cython_lapack

from kicviz.arrays import Floats

_pointer_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def factorise(A: Floats) -> bool:
    """Overwrite ``A`` with L, where L Lᵀ = A. False if there is none."""
    stored, half = _triangle(_writable(A))
    return not _call(cython_lapack, "dpotrf", half, len(A), stored, 0)


def invert(L: Floats) -> None:
    """Overwrite ``L`` with its inverse."""
    stored, half = _triangle(_writable(L))
    _call(cython_lapack, "dtrtri", half, b"N", len(L), stored, 0)


def square(L: Floats) -> None:
    """Overwrite ``L`` with the lower triangle of Lᵀ L."""
    stored, half = _triangle(_writable(L))
    _call(cython_lapack, "dlauum", half, len(L), stored, 0)


def solve(L: Floats, B: Floats, *, transposed: bool = False) -> Floats:
    """L⁻¹ B, or L⁻ᵀ B. It overwrites ``B``."""
    return _apply("dtrsm", L, B, transposed)


def multiply(L: Floats, B: Floats) -> Floats:
    """L B. It overwrites ``B``."""
    return _apply("dtrmm", L, B)


def add_outer(A: Floats, scale: float, B: Floats) -> None:
    """Add scale · B Bᵀ to the symmetric ``A``."""
    _check_shapes(A, B)
    stored, half = _triangle(_writable(A))
    turn, factor = (b"T", B.T) if _by_columns(B.T) else (b"N", np.asfortranarray(B, float))
    _call(cython_blas, "dsyrk", half, turn, *B.shape, float(scale), factor, 1.0, stored)


def symmetric_product(A: Floats, B: Floats) -> Floats:
    """A B for the symmetric ``A``, as a new array."""
    _check_shapes(A, B)
    stored, half = _triangle(np.asfortranarray(A, float))
    right, result = np.asfortranarray(B, float), np.empty(B.shape, order="F")
    _call(cython_blas, "dsymm", b"L", half, *B.shape, 1.0, stored, right, 0.0, result)
    return result


def _check_shapes(A: Floats, B: Floats) -> None:
    if B.ndim != 2 or len(B) != len(A):
        raise ValueError(f"Shapes {A.shape} and {B.shape} do not go together.")


def _apply(name: str, L: Floats, B: Floats, transposed: bool = False) -> Floats:
    _check_shapes(L, B)
    stored, half = _triangle(L if _by_columns(L) or _by_columns(L.T) else np.array(L, float))
    side, right = (b"L", B) if _by_columns(_writable(B)) else (b"R", B.T)
    turn = b"N" if ((half == b"L") == (side == b"L")) != transposed else b"T"
    _call(cython_blas, name, side, half, turn, b"N", *right.shape, 1.0, stored, right)
    return B


def _by_columns(A: Floats) -> bool:
    """Whether Fortran can use ``A`` as it is."""
    (rows, columns), (down, across) = A.shape, A.strides
    spaced = (rows < 2 or down == 8) and (columns < 2 or across >= 8 * rows)
    return A.dtype == np.float64 and A.flags.aligned and (spaced or not A.size)


def _writable(A: Floats) -> Floats:
    if not (A.flags.writeable and (_by_columns(A) or _by_columns(A.T))):
        raise ValueError("Only a block of a float64 matrix can be overwritten.")
    return A


def _triangle(L: Floats) -> tuple[Floats, bytes]:
    """``L`` in Fortran's order, and which half of it is then the lower triangle."""
    if L.shape != (len(L), len(L)):
        raise ValueError(f"A matrix of shape {L.shape} is not square.")
    return (L, b"L") if _by_columns(L) else (L.T, b"U")


def _call(module: Any, name: str, *given: bytes | int | float | Floats) -> int:
    """A matrix stands for its address and its stride. Returns LAPACK's last argument."""
    function, integer = _routine(module, name)
    arguments: list[Any] = []
    for value in given:
        if isinstance(value, np.ndarray):
            stride = value.strides[1] // 8 if value.shape[1] > 1 else 1
            arguments += [ctypes.c_void_p(value.ctypes.data)]
            arguments += [ctypes.pointer(integer(max(stride, len(value), 1)))]
        elif isinstance(value, bytes):
            arguments.append(value)
        else:
            kind = integer if isinstance(value, int) else ctypes.c_double
            arguments.append(ctypes.pointer(kind(value)))
    function(*arguments)
    return int(arguments[-1].contents.value)


@cache
def _routine(module: Any, name: str) -> tuple[Callable[..., None], Any]:
    """The function, and the type of its integers."""
    routine = LowLevelCallable.from_cython(module, name)
    address = _pointer_in(routine.function, routine.signature.encode())
    integer = ctypes.c_int64 if "int64" in routine.signature else ctypes.c_int
    return ctypes.CFUNCTYPE(None)(address), integer
