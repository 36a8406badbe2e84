"""Solves with a basis and its transpose, while its columns are exchanged one at a time."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...jit import borrowing_kernel
from ...problems import Floats, Ints
from .elimination import Elimination

NEGLIGIBLE = 1e-14  # the matrix is scaled, and rounding errors would fill every sparse solution
LEAST_UPDATES = 100

Compressed = tuple[Ints, Ints, Floats]


class Sparse(NamedTuple):
    indices: Ints
    value: Floats

    @staticmethod
    def of(vector: Floats) -> "Sparse":
        index = np.flatnonzero(np.abs(vector) > NEGLIGIBLE)
        return Sparse(index, vector[index])


class BasisFactor:
    """The LU factors of a nonsingular matrix, and its later exchanges in product form."""

    def __init__(self, elimination: Elimination) -> None:
        self._rows, self._columns, factors = elimination
        self._diagonal, order = factors.diagonal(), len(self._rows)
        lower, upper = sparse.tril(factors, -1), sparse.triu(factors, 1)
        self._plain = _compressed(lower), _compressed(upper)
        self._transposed = _compressed(upper.T), _compressed(lower.T)

        self.updates, most = 0, max(LEAST_UPDATES, order // 50)
        self._position, self._pivot = np.zeros(most, np.int64), np.zeros(most)
        self._start, room = np.zeros(most + 1, np.int64), 30 * order + 2 * factors.nnz + 50_000
        self._index, self._value = np.empty(room, np.uint32), np.empty(room)

    @property
    def is_full(self) -> bool:
        """Whether the updates now cost so much, in time or accuracy, that it must be made anew."""
        room = len(self._index) - self._start[self.updates]
        return bool(self.updates == len(self._pivot) or room < len(self._rows))

    def solve(self, rhs: Floats) -> Floats:
        x = np.empty(len(rhs))
        x[self._columns] = self._through(self._plain, rhs[self._rows])
        _update(*self._exchanges(), x)
        return x

    def solve_transposed(self, rhs: Floats) -> Floats:
        y = rhs.copy()
        _update_transposed(*self._exchanges(), y)
        y[self._rows] = self._through(self._transposed, y[self._columns])
        return y

    def exchange(self, position: int, solved: Sparse) -> None:
        """Put in this position the column whose solution is `solved`."""
        k, others = self.updates, solved.indices != position
        self._position[k], self._pivot[k] = position, solved.value[~others][0]
        self._start[k + 1] = self._start[k] + len(others) - 1
        stretch = slice(self._start[k], self._start[k + 1])
        self._index[stretch], self._value[stretch] = solved.indices[others], solved.value[others]
        self.updates += 1

    def _through(self, triangles: tuple[Compressed, Compressed], x: Floats) -> Floats:
        _forward(*triangles[0], self._diagonal, x)
        _backward(*triangles[1], self._diagonal, x)
        return x

    def _exchanges(self) -> tuple[Ints, Floats, Ints, Ints, Floats]:
        return self._position[: self.updates], self._pivot, self._start, self._index, self._value


def _compressed(triangle: sparse.coo_array) -> Compressed:
    columns = triangle.tocsc()
    return columns.indptr.astype(np.uint32), columns.indices.astype(np.uint32), columns.data


@borrowing_kernel
def _forward(start: Ints, index: Ints, value: Floats, diagonal: Floats, x: Floats) -> None:
    """x ← D (D + L)⁻¹ x."""
    for j in range(len(x)):
        if abs(x[j]) > NEGLIGIBLE * abs(diagonal[j]):
            multiple = x[j] / diagonal[j]
            for entry in range(start[j], start[j + 1]):
                x[index[entry]] -= value[entry] * multiple


@borrowing_kernel
def _backward(start: Ints, index: Ints, value: Floats, diagonal: Floats, x: Floats) -> None:
    """x ← (D + U)⁻¹ x."""
    for j in range(len(x) - 1, -1, -1):
        if abs(x[j]) > NEGLIGIBLE * abs(diagonal[j]):
            x[j] = multiple = x[j] / diagonal[j]
            for entry in range(start[j], start[j + 1]):
                x[index[entry]] -= value[entry] * multiple
        else:
            x[j] = 0.0


@borrowing_kernel
def _update(
    position: Ints, pivot: Floats, start: Ints, index: Ints, value: Floats, x: Floats
) -> None:
    for k in range(len(position)):
        x[position[k]] = multiple = x[position[k]] / pivot[k]
        if abs(multiple) > NEGLIGIBLE:
            for entry in range(start[k], start[k + 1]):
                x[index[entry]] -= value[entry] * multiple


@borrowing_kernel
def _update_transposed(
    position: Ints, pivot: Floats, start: Ints, index: Ints, value: Floats, y: Floats
) -> None:
    for k in range(len(position) - 1, -1, -1):
        total = y[position[k]]
        for entry in range(start[k], start[k + 1]):
            total -= value[entry] * y[index[entry]]
        y[position[k]] = total / pivot[k]
