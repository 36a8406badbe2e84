"""One memory layout for all problem data, so that each kernel compiles once."""

from collections.abc import Iterator
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]

_EMPTY = vars(sparse.csc_array((1, 1)))


def as_reals(values: ArrayLike, name: str) -> Floats:
    """A writable, contiguous array of doubles, of any shape."""
    if type(values) is np.ndarray and values.dtype == np.float64 and values.flags.carray:
        return values
    try:
        array = np.asarray(values)
        array = np.asarray(_real(array), np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of real numbers") from None
    return array if array.flags.writeable else array.copy()


def as_indices(values: ArrayLike, name: str) -> Ints:
    """The same, of 32-bit integers."""
    if isinstance(values, np.ndarray) and values.dtype == np.int32:
        return _plain(values, np.int32)
    reals = as_reals(list(values) if isinstance(values, Iterator) else values, name)
    if not ((np.abs(reals) < 2**31) & (reals == np.rint(reals))).all():
        raise InputError(f"{name} must hold whole numbers below 2³¹")
    return reals.astype(np.int32)


def as_vector(values: ArrayLike, length: int, name: str) -> Floats:
    """A writable, contiguous vector of doubles; a scalar is repeated."""
    vector = as_reals(values, name)
    if vector.ndim == 0:
        return np.full(length, vector)
    if vector.shape != (length,):
        raise InputError(f"{name} has shape {vector.shape}, expected ({length},)")
    return vector


def as_csc(matrix: Any, name: str = "A") -> sparse.csc_array:
    """Compressed columns of doubles, with sorted 32-bit indices and no stored zeros."""
    if type(matrix) is sparse.csc_array and _is_ready(matrix):
        return copy(matrix)
    try:
        given = matrix if sparse.issparse(matrix) or type(matrix) is tuple else np.asarray(matrix)
        if getattr(given, "format", "") in ("csc", "csr") and not _is_in_range(given):
            raise ValueError("its indices do not fit its shape")
        csc = sparse.csc_array(_real(given), dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as fault:
        raise InputError(f"{name} must be a matrix of real numbers: {fault}") from None
    if not (csc.has_canonical_format and csc.data.all()):
        csc = csc.copy()
        csc.sum_duplicates()
        csc.eliminate_zeros()
    csc.data = _plain(csc.data, np.float64)
    csc.indices, csc.indptr = _plain(csc.indices, np.int32), _plain(csc.indptr, np.int32)
    return csc


def unchecked_csc(data: Floats, indices: Ints, indptr: Ints, rows: int) -> sparse.csc_array:
    """For a kernel's own output. SciPy's constructor takes as long as an iteration on a small
    problem, and has no way to skip its checks."""
    csc = object.__new__(sparse.csc_array)
    vars(csc).update(_EMPTY, data=data, indices=indices, indptr=indptr)
    csc._shape = rows, len(indptr) - 1
    return csc


def _is_ready(csc: sparse.csc_array) -> bool:
    parts = (csc.data, np.float64), (csc.indices, np.int32), (csc.indptr, np.int32)
    is_plain = all(_plain(part, kind) is part for part, kind in parts)
    return bool(is_plain and _is_in_range(csc) and csc.has_canonical_format and csc.data.all())


def _is_in_range(compressed: Any) -> bool:
    """Neither SciPy's constructor nor any kernel checks this."""
    size = compressed.shape[0 if compressed.format == "csc" else -1]
    indices, starts = compressed.indices, compressed.indptr
    fits = not len(indices) or (indices.min() >= 0 and indices.max() < size)
    return bool(fits and (starts[:-1] <= starts[1:]).all())


def _real(array: Any) -> Any:
    """A cast would drop imaginary parts with only a warning."""
    if getattr(array, "dtype", np.dtype(float)).kind != "c":
        return array
    if abs(array.imag).max():
        raise ValueError("it is complex")
    return array.real


def _plain(values: ArrayLike, kind: type) -> NDArray[Any]:
    array: NDArray[Any] = np.ascontiguousarray(values, kind)
    return array if array.flags.writeable else array.copy()
