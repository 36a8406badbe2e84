"""SciPy's statement of an LP as ours. A fault raises the type of exception that SciPy raises."""

from typing import Any

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..problems import Floats, Ints, LinearProgram

Entries = tuple[Ints, Ints, Floats]


def linear_program(
    c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any
) -> tuple[LinearProgram, int]:
    """The LP, and the number of its inequalities, which are its first rows."""
    costs = _vector(c, "c")
    if not (n := len(costs)):
        raise InputError("c must not be empty")
    above, ceilings = _rows(A_ub, b_ub, n, "ub")
    below, levels = _rows(A_eq, b_eq, n, "eq")
    k = len(ceilings)
    below = below[0] + k, *below[1:]
    row, column, value = map(np.concatenate, zip(above, below, strict=True))
    # sparse.vstack would take as long as a small solve.
    order = column.argsort(kind="stable")
    starts = column[order].searchsorted(np.arange(n + 1)).astype(np.int32)
    A = sparse.csc_array(
        (value[order], row[order].astype(np.int32), starts), shape=(k + len(levels), n)
    )
    lower, upper = _bounds(bounds, n)
    row_lower = np.concatenate([np.full(k, -np.inf), levels])
    row_upper = np.concatenate([ceilings, levels])
    sides: dict[str, Any] = {"row_lower": row_lower, "row_upper": row_upper}
    return LinearProgram(c=costs, A=A, lower=lower, upper=upper, **sides), k


def _numbers(values: Any, name: str) -> Floats:
    try:
        return np.asarray(values, np.float64)
    except ValueError:
        raise TypeError(f"{name} must be an array of numbers") from None


def _vector(values: Any, name: str) -> Floats:
    vector = np.atleast_1d(_numbers(() if values is None else values, name).squeeze())
    if vector.ndim != 1:
        raise InputError(f"{name} must be a vector, but has shape {vector.shape}")
    if not np.isfinite(vector).all():
        raise InputError(f"{name} must not hold inf, NaN or None")
    return vector


def _rows(A: Any, b: Any, n: int, kind: str) -> tuple[Entries, Floats]:
    matrix = np.zeros((0, n)) if A is None else A
    if not sparse.issparse(matrix):
        matrix = _numbers(matrix, f"A_{kind}")
    sides = _vector(b, f"b_{kind}")
    if matrix.shape != (len(sides), n):
        expected = f"({len(sides)}, {n}) from b_{kind} and c"
        raise InputError(f"A_{kind} has shape {matrix.shape}, expected {expected}")
    row, column, value = _entries(matrix)
    if not np.isfinite(value).all():
        raise InputError(f"A_{kind} must not hold inf, NaN or None")
    return (row, column, value), sides


def _entries(matrix: Any) -> Entries:
    if isinstance(matrix, np.ndarray):
        row, column = matrix.nonzero()
        return row, column, matrix[row, column]
    if matrix.format not in ("csr", "csc"):
        matrix = matrix.tocoo()
        return matrix.row, matrix.col, matrix.data
    starts = matrix.indptr
    major = np.arange(len(starts) - 1).repeat(starts[1:] - starts[:-1])
    minor, value = matrix.indices[: len(major)], matrix.data[: len(major)]
    return (major, minor, value) if matrix.format == "csr" else (minor, major, value)


def _bounds(bounds: Any, n: int) -> tuple[Floats, Floats]:
    """One pair serves all variables. None, which becomes NaN, is no bound."""
    try:
        pairs = np.atleast_2d(np.asarray(() if bounds is None else bounds, np.float64))
    except ValueError:
        raise InputError("bounds must be pairs of numbers or None") from None
    if not pairs.size:
        pairs = np.array([[0, np.inf]])
    if pairs.shape in ((1, 2), (2, 1)):
        pairs = pairs.reshape(1, 2).repeat(n, axis=0)
    if pairs.shape != (n, 2):
        raise InputError(f"bounds has shape {pairs.shape}, expected one pair or ({n}, 2)")
    return np.fmax(pairs[:, 0], -np.inf), np.fmin(pairs[:, 1], np.inf)
