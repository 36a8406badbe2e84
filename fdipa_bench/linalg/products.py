"""A sparse matrix by columns and by rows, and its products with vectors."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..jit import kernel, record
from ..problems import Floats, Ints

index = np.uint64


class Compressed(NamedTuple):
    """Rows or columns. Number i has the entries from `start[i]` up to `start[i + 1]`."""

    start: Ints
    position: Ints
    value: Floats


@record
class Matrix(NamedTuple):
    """What a kernel needs of a `SparseOperator`."""

    by_row: Compressed
    by_column: Compressed

    def times(self, x: Floats) -> Floats:
        return _dot_lines(self.by_row, x)

    def transposed_times(self, y: Floats) -> Floats:
        return _dot_lines(self.by_column, y)


class SparseOperator:
    """Made and applied in a tenth of SciPy's time when it is small, which most LPs are."""

    def __init__(self, A: sparse.csc_array) -> None:
        self.rows, self.columns = A.shape
        self.by_column = Compressed(_unsigned(A.indptr), _unsigned(A.indices), A.data)
        self.nonzeros = int(A.indptr[-1])

    @cached_property
    def by_row(self) -> Compressed:
        start, count = np.zeros(self.rows + 2, np.uint32), self.nonzeros
        _transpose(
            self.by_column, rows := Compressed(start, np.empty(count, np.uint32), np.empty(count))
        )
        return Compressed(start[:-1], rows.position, rows.value)

    @cached_property
    def matrix(self) -> Matrix:
        return Matrix(self.by_row, self.by_column)

    def times(self, x: Floats) -> Floats:
        return _dot_lines(self.by_row, x)

    def transposed_times(self, y: Floats) -> Floats:
        return _dot_lines(self.by_column, y)

    def magnitudes_times(self, x: Floats) -> Floats:
        """|A|·|x|."""
        return _dot_lines(self.by_row._replace(value=np.abs(self.by_row.value)), np.abs(x))

    def squares_times(self, d: Floats) -> Floats:
        """The diagonal of A·diag(d)·Aᵀ."""
        return _dot_lines(self.by_row._replace(value=np.square(self.by_row.value)), d)


def _unsigned(indices: Ints) -> Ints:
    """Kernels index faster with these, since none can count from the end."""
    return indices.astype(np.int32, copy=False).view(np.uint32)


@kernel
def _transpose(columns: Compressed, rows: Compressed) -> None:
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
def _dot_lines(lines: Compressed, x: Floats) -> Floats:
    """Two sums, so that one addition need not wait for the last. They are too short for SIMD."""
    start, position, value = lines
    product = np.empty(len(start) - 1)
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
    return product
