"""Norms of vectors. On a short one, NumPy's take ten times as long."""

from math import sqrt

import numpy as np

from ..jit import borrowing_kernel
from ..problems import Floats


def norm(vector: Floats) -> float:
    return sqrt(vector.dot(vector))


@borrowing_kernel
def max_norm(vector: Floats) -> float:
    """NaN if an entry is."""
    largest = 0.0
    for value in vector:
        if np.isnan(value):
            return np.nan
        largest = max(largest, abs(value))
    return largest
