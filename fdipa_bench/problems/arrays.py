"""One memory layout for all problem data, so that each kernel compiles once."""

from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]


def as_vector(values: ArrayLike, length: int, name: str) -> Floats:
    """A writable, contiguous vector of doubles; a scalar is repeated."""
    if np.ndim(values) == 0:
        return np.full(length, values, dtype=np.float64)
    vector = _plain(values, np.float64)
    if vector.shape != (length,):
        raise ValueError(f"{name} has shape {vector.shape}, expected ({length},)")
    return vector


def as_csc(matrix: Any) -> sparse.csc_array:
    """Compressed columns of doubles, with sorted 32-bit indices and no stored zeros."""
    if type(matrix) is sparse.csc_array and _is_ready(matrix):
        return copy(matrix)
    csc = sparse.csc_array(matrix, dtype=np.float64)
    if not (csc.has_canonical_format and csc.data.all()):
        csc = csc.copy()
        csc.sum_duplicates()
        csc.eliminate_zeros()
    csc.data = _plain(csc.data, np.float64)
    csc.indices, csc.indptr = _plain(csc.indices, np.int32), _plain(csc.indptr, np.int32)
    return csc


def _is_ready(csc: sparse.csc_array) -> bool:
    """SciPy's constructor takes as long as an iteration on a small problem."""
    parts = (csc.data, np.float64), (csc.indices, np.int32), (csc.indptr, np.int32)
    is_plain = all(_plain(part, kind) is part for part, kind in parts)
    return bool(is_plain and csc.has_canonical_format and csc.data.all())


def _plain(values: ArrayLike, kind: type) -> NDArray[Any]:
    array: NDArray[Any] = np.ascontiguousarray(values, kind)
    return array if array.flags.writeable else array.copy()
