"""A sparse matrix by columns and by rows, and its products with vectors."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..jit import kernel
from ..problems import Floats, Ints

index = np.uint64


class Lines(NamedTuple):
    """Rows or columns. Line i has the entries from `start[i]` up to `start[i + 1]`."""

    start: Ints
    position: Ints
    value: Floats


class SparseOperator:
    """Made and applied in a tenth of SciPy's time when it is small, which most LPs are."""

    def __init__(self, A: sparse.csc_array) -> None:
        self.rows, self.columns = A.shape
        self.by_column = Lines(_unsigned(A.indptr), _unsigned(A.indices), A.data)
        self.nonzeros = int(A.indptr[-1])

    @cached_property
    def by_row(self) -> Lines:
        start, count = np.zeros(self.rows + 2, np.uint32), self.nonzeros
        _transpose(
            self.by_column, rows := Lines(start, np.empty(count, np.uint32), np.empty(count))
        )
        return Lines(start[:-1], rows.position, rows.value)

    def times(self, x: Floats) -> Floats:
        _dot_lines(*self.by_row, x, product := np.empty(self.rows))
        return product

    def transposed_times(self, y: Floats) -> Floats:
        _dot_lines(*self.by_column, y, product := np.empty(self.columns))
        return product

    def magnitudes_times(self, x: Floats) -> Floats:
        """|A|·|x|."""
        start, position, value = self.by_row
        _dot_lines(start, position, np.abs(value), np.abs(x), product := np.empty(self.rows))
        return product

    def squares_times(self, d: Floats) -> Floats:
        """The diagonal of A·diag(d)·Aᵀ."""
        start, position, value = self.by_row
        _dot_lines(start, position, value * value, d, diagonal := np.empty(self.rows))
        return diagonal


def _unsigned(indices: Ints) -> Ints:
    """Kernels index faster with these, since none can count from the end."""
    return indices.astype(np.int32, copy=False).view(np.uint32)


@kernel
def _transpose(columns: Lines, rows: Lines) -> None:
    """`rows.start` is zero and has a spare entry, so that it can serve as the cursors."""
    for k in range(len(rows.value)):
        rows.start[columns.position[k] + 2] += 1
    for i in range(2, len(rows.start)):
        rows.start[i] += rows.start[i - 1]
    for j in range(len(columns.start) - 1):
        for k in range(columns.start[j], columns.start[j + 1]):
            free = rows.start[columns.position[k] + 1]
            rows.start[columns.position[k] + 1] += 1
            rows.position[free], rows.value[free] = j, columns.value[k]


@kernel
def _dot_lines(start: Ints, position: Ints, value: Floats, x: Floats, product: Floats) -> None:
    """Two sums, so that one addition need not wait for the last. Lines are too short for SIMD."""
    k, one, two = index(0), index(1), index(2)
    for i in range(len(product)):
        even = odd = 0.0
        end = index(start[i + 1])
        while k + one < end:
            even += value[k] * x[position[k]]
            odd += value[k + one] * x[position[k + one]]
            k += two
        if k < end:
            even += value[k] * x[position[k]]
            k += one
        product[i] = even + odd
