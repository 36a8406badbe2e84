"""Finds values that a file gives twice."""

import numpy as np

from ..problems import Ints
from .source import Mask


def repeated(keys: Ints) -> Mask:
    """Marks each key that also occurs earlier."""
    marks = np.zeros(len(keys), dtype=bool)
    ordered = np.sort(keys)
    if (ordered[1:] == ordered[:-1]).any():
        marks[:] = True
        marks[np.unique(keys, return_index=True)[1]] = False
    return marks


def repeated_pairs(major: Ints, minor: Ints) -> Mask:
    """The same for pairs of non-negative integers, of which the major one has 32 bits."""
    if minor.max(initial=0) >= 2**32:
        minor = np.unique(minor, return_inverse=True)[1]
    return repeated(major.astype(np.int64) << 32 | minor)
