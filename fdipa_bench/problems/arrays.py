"""One memory layout for all problem data, so that each kernel compiles once."""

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
    vector = np.require(values, np.float64, ["C", "W", "E"])
    if vector.shape != (length,):
        raise ValueError(f"{name} has shape {vector.shape}, expected ({length},)")
    return vector


def as_csc(matrix: Any) -> sparse.csc_array:
    """Compressed columns of doubles, with sorted 32-bit indices and no stored zeros."""
    csc = sparse.csc_array(matrix, dtype=np.float64)
    if not (csc.has_canonical_format and csc.data.all()):
        csc = csc.copy()
        csc.sum_duplicates()
        csc.eliminate_zeros()
    csc.data = np.require(csc.data, np.float64, ["C", "W"])
    csc.indices = np.require(csc.indices, np.int32, ["C", "W"])
    csc.indptr = np.require(csc.indptr, np.int32, ["C", "W"])
    return csc
