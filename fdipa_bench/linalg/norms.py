"""Norms and sums of vectors, for Python and for kernels. NumPy's take longer on a short one."""

import numpy as np

from ..jit import borrowing_kernel, jitable, vector_kernel
from ..problems import Floats


@vector_kernel
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@vector_kernel
def plus(a: Floats, weight: float, b: Floats) -> Floats:
    """a + weight·b."""
    total = np.empty(len(a))
    for i in range(len(a)):
        total[i] = a[i] + weight * b[i]
    return total


@vector_kernel
def less_product(constant: float, a: Floats, b: Floats) -> Floats:
    """constant − a·b, entry by entry."""
    rest = np.empty(len(a))
    for i in range(len(a)):
        rest[i] = constant - a[i] * b[i]
    return rest


@jitable
def norm(vector: Floats) -> float:
    return float(dot(vector, vector) ** 0.5)


@borrowing_kernel
def max_norm(vector: Floats) -> float:
    """NaN if an entry is."""
    largest = 0.0
    for value in vector:
        if np.isnan(value):
            return np.nan
        largest = max(largest, abs(value))
    return largest
