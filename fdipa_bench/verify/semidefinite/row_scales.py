"""Factors for the rows and columns of all matrices that even out the data, so that a norm cannot
hide an error in a row with small entries."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from ...problems import Floats
from .matrices import Matrices, reciprocal

_WEIGHT_OF_CONSTANT, _WEIGHT_OF_BOUND = 0.3, 0.03


def by_largest_entry(data: Matrices) -> Floats:
    """1/√a for each row, where a is its largest entry in any Fᵢ/max|Fᵢ| with i ≥ 1."""
    largest, sizes = np.zeros(len(data.c) + 1), np.zeros(data.order)
    np.maximum.at(largest, data.matrix, np.abs(data.value))
    largest[0] = 0.0
    for index in (data.row, data.column):
        np.maximum.at(sizes, index, np.abs(data.value) * reciprocal(largest)[data.matrix])
    return np.where(sizes > 0, sizes, 1.0) ** -0.5


def by_logarithms(data: Matrices) -> Floats:
    """With a factor for each matrix too, they bring the entries' logarithms nearest to zero in
    the sense of least squares, which undoes any change of units. Constants count for less, and
    least those that may be idle bounds."""
    entries, first = np.arange(len(data.value)), len(data.c) + 1
    weights = np.where(data.on_diagonal & (data.value < 0), _WEIGHT_OF_BOUND, _WEIGHT_OF_CONSTANT)
    weights[data.matrix > 0] = 1.0
    unknowns = np.concatenate([data.matrix, first + data.row, first + data.column])
    design = sparse.csr_array(
        (np.tile(weights, 3), (np.tile(entries, 3), unknowns)),
        shape=(len(entries), first + data.order),
    )
    logarithms = lsqr(design, -weights * np.log(np.abs(data.value)), atol=1e-8, btol=1e-8)[0]
    return np.exp(logarithms[first:])
