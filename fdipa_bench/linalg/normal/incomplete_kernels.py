"""The compiled loops of the incomplete Cholesky factorisation."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...jit import inner_kernel, kernel
from ...problems import Floats, Ints


class Columns(NamedTuple):
    """Sparse columns with sorted rows; column k lies in `start[k]:end[k]`.

    A left-looking sweep meets each column once per entry. `cursor` is the entry it meets next,
    and `first` and `link` chain the columns that wait at the same row.
    """

    start: Ints
    end: Ints
    rows: Ints
    values: Floats
    cursor: Ints
    first: Ints
    link: Ints

    @classmethod
    def like(cls, pattern: sparse.csc_array) -> "Columns":
        """Room for the entries of `pattern`."""
        height, width = pattern.shape
        start, end = pattern.indptr[:-1].astype(np.uint64), pattern.indptr[1:].astype(np.uint64)
        rows, values = pattern.indices.astype(np.uint32), np.zeros(pattern.nnz)
        chains = np.empty(height, np.int64), np.empty(width, np.int64)
        return cls(start, end, rows, values, start.copy(), *chains)


@kernel
def list_fill(indptr: Ints, indices: Ints, parent: Ints, position: Ints, rows: Ints) -> None:
    """Write the rows below the diagonal of a complete factor's column j from `position[j]` on.

    Row i of the factor holds what the elimination tree reaches from row i of the symmetric matrix.
    """
    visited = np.full(len(position), -1, np.int64)
    for i in range(len(indptr) - 1):
        limit = min(i, len(position))
        for p in range(indptr[i], indptr[i + 1]):
            j = indices[p]
            while j < limit and visited[j] != i:
                visited[j] = i
                rows[position[j]] = i
                position[j] += 1
                j = parent[j]


@kernel
def spread_to_ancestors(parent: Ints, values: Ints) -> None:
    """Raise each node's value to the largest in its subtree."""
    for j in range(len(parent)):
        if parent[j] >= 0:
            values[parent[j]] = max(values[parent[j]], values[j])


@inner_kernel
def _enqueue(columns: Columns, k: int, position: int) -> None:
    columns.cursor[k] = position
    if position < columns.end[k]:
        row = columns.rows[position]
        columns.link[k] = columns.first[row]
        columns.first[row] = k


@inner_kernel
def _add_product_column(columns: Columns, j: int, sign: float, work: Floats) -> None:
    """Add column j of ±C·Cᵀ, from the diagonal down, to `work`."""
    rows, values = columns.rows, columns.values
    k = columns.first[j]
    while k >= 0:
        following, position = columns.link[k], columns.cursor[k]
        weight = sign * values[position]
        for p in range(position, columns.end[k]):
            work[rows[p]] += weight * values[p]
        _enqueue(columns, k, position + np.uint64(1))
        k = following


@kernel
def factor_head(
    B: Columns, L: Columns, pattern: Columns, diagonal: Floats, tail: Floats, tolerance: float
) -> bool:
    """Factor the sparse columns of B·Bᵀ + diag(diagonal), and leave the rest of it in `tail`.

    `L` takes the entries of `pattern` that are not dropped, and `diagonal` the pivots' roots.
    Row j of `tail` is column j of the Schur complement. False means that a pivot was not positive.
    """
    size, head = len(diagonal), len(L.start)
    work = np.zeros(size)
    for k in range(len(B.start)):
        _enqueue(B, k, B.start[k])
    for j in range(head):
        work[j] = 0.0
        for p in range(pattern.start[j], pattern.end[j]):
            work[pattern.rows[p]] = 0.0
        _add_product_column(B, j, 1.0, work)
        norm = work[j]
        for p in range(pattern.start[j], pattern.end[j]):
            norm += abs(work[pattern.rows[p]])
        _add_product_column(L, j, -1.0, work)
        pivot, end = diagonal[j] + work[j], L.start[j]
        for p in range(pattern.start[j], pattern.end[j]):
            i = pattern.rows[p]
            if abs(work[i]) > tolerance * norm:
                L.rows[end] = i
                end += np.uint64(1)
            else:  # Ajiz and Jennings: with this, dropping cannot cause a breakdown
                pivot += abs(work[i])
                diagonal[i] += abs(work[i])
        if not pivot > 0.0:
            return False
        root = np.sqrt(pivot)
        diagonal[j], L.end[j] = root, end
        for p in range(L.start[j], end):
            L.values[p] = work[L.rows[p]] / root
        _enqueue(L, j, L.start[j])
    for i in range(head, size):
        work[i] = 0.0
    for j in range(head, size):
        work[j] = diagonal[j]
        _add_product_column(B, j, 1.0, work)
        _add_product_column(L, j, -1.0, work)
        column, rest = tail[j - head, j - head :], work[j:]
        for i in range(len(rest)):
            column[i], rest[i] = rest[i], 0.0
    return True


@kernel
def forward_head(L: Columns, diagonal: Floats, vector: Floats) -> None:
    for j in range(len(L.start)):
        value = vector[j] / diagonal[j]
        vector[j] = value
        for p in range(L.start[j], L.end[j]):
            vector[L.rows[p]] -= value * L.values[p]


@kernel
def backward_head(L: Columns, diagonal: Floats, vector: Floats) -> None:
    for j in range(len(L.start) - 1, -1, -1):
        value = vector[j]
        for p in range(L.start[j], L.end[j]):
            value -= L.values[p] * vector[L.rows[p]]
        vector[j] = value / diagonal[j]
