"""Left-looking supernodal Cholesky with signed pivots, assembling ADAᵀ in the panels."""

from typing import NamedTuple

import numpy as np

from ...jit import inner_vector_kernel, kernel, vector_kernel
from ...problems import Floats, Ints
from ..blas import LOWER, NO, TRANSPOSE, at, gemm, syrk
from ..products import Compressed, SparseOperator
from .atomic import fetch_and_add, load
from .ordering import NO_COLUMNS
from .supernodes import Supernodes

# A pivot below this share of its diagonal entry is rounding error: its row is dependent.
LOST_PIVOT = 1e-15
BLOCK = 8
# Below this many multiplications, plain loops beat a call to BLAS.
SMALL_UPDATE = 400

index = np.uint64
ONE = index(1)


class Product(NamedTuple):
    """A with its rows in elimination order, by columns and by rows."""

    row_start: Ints
    column: Ints  # of each entry, row by row
    entry: Ints  # where that entry is in `row` and `value`
    column_end: Ints
    row: Ints
    value: Floats

    @classmethod
    def of(cls, A: SparseOperator, order: Ints, left_out: Ints = NO_COLUMNS) -> "Product":
        """Without the columns `left_out`. Nodes of the order beyond A's rows have no entries."""
        column, entry, row = np.empty((3, A.nonzeros), np.uint32)
        row_start, column_end = np.zeros(len(order) + 1, np.uint32), A.by_column.start[:-1].copy()
        product = cls(row_start, column, entry, column_end, row, np.empty(A.nonzeros))
        _reorder(A.by_row, order, left_out, product)
        return product


class Factor(NamedTuple):
    """The panels of L. A lost pivot has a column of the identity, and 0 in `kept`."""

    panels: Floats
    signs: Floats  # of the pivots
    inverse_diagonal: Floats
    kept: Floats  # the signs again
    diagonal: Floats  # of the matrix
    limits: Floats  # the share by which that is raised, and the least entry of L that is kept

    @classmethod
    def empty(cls, panels: Floats, rows: int) -> "Factor":
        signs, inverse_diagonal, kept, diagonal = np.ones((4, rows), panels.dtype)
        return cls(panels, signs, inverse_diagonal, kept, diagonal, np.zeros(2, panels.dtype))


@kernel
def _reorder(by_row: Compressed, order: Ints, left_out: Ints, product: Product) -> None:
    """Deal the rows out to the columns. `column_end` starts at each column's first entry."""
    k, is_left_out = 0, np.zeros(len(product.column_end), np.bool_)
    for column in left_out:
        is_left_out[column] = True
    for i in range(len(order)):
        if order[i] + 1 < len(by_row.start):
            for given in range(by_row.start[order[i]], by_row.start[order[i] + 1]):
                j = by_row.position[given]
                if not is_left_out[j]:
                    entry = product.column_end[j]
                    product.column_end[j] += 1
                    product.column[k], product.entry[k] = j, entry
                    product.row[entry], product.value[entry] = i, by_row.value[given]
                    k += 1
        product.row_start[i + 1] = k


@vector_kernel
def factor_tasks(
    nodes: Supernodes,
    product: Product,
    d: Floats,
    factor: Factor,
    tasks: Ints,
    done: Ints,
    is_loaded: bool,
) -> None:
    """Take ranges of supernodes from `tasks` until none is left. Any number of threads may.

    `done` flags each finished supernode; its last entry counts the tasks taken. If the factor
    `is_loaded`, its panels already hold a matrix that ADAᵀ is added to.
    """
    local_row = np.empty(len(factor.kept), np.uint64)
    relative = np.empty(len(factor.kept), np.uint64)
    largest = 0
    for s in range(len(done) - 1):
        largest = max(largest, nodes.panel_start[s + 1] - nodes.panel_start[s])
    buffer = np.empty(largest, factor.panels.dtype)
    while True:
        task = fetch_and_add(at(done, len(done) - 1), 1)
        if task >= len(tasks):
            return
        for s in range(tasks[task, 0], tasks[task, 1]):
            for k in range(nodes.row_start[s], nodes.row_start[s + 1]):
                local_row[nodes.rows[k]] = k - nodes.row_start[s]
            _assemble(nodes, s, product, d, factor, local_row, is_loaded)
            for k in range(nodes.update_start[s], nodes.update_start[s + 1]):
                while load(at(done, nodes.updates[k, 0])) == 0:
                    pass
                _update(nodes, s, k, factor.panels, local_row, relative, buffer, factor.signs)
            _factor_panel(nodes, s, factor)
            fetch_and_add(at(done, s), 1)


@inner_vector_kernel
def _assemble(
    nodes: Supernodes,
    s: int,
    A: Product,
    d: Floats,
    factor: Factor,
    local_row: Ints,
    is_loaded: bool,
) -> None:
    L, start = factor.panels, index(nodes.panel_start[s])
    if not is_loaded:
        for k in range(start, index(nodes.panel_start[s + 1])):
            L[k] = 0.0
    for i in range(nodes.first_column[s], nodes.first_column[s + 1]):
        diagonal = L[start + local_row[i]]
        for k in range(A.row_start[i], A.row_start[i + 1]):
            own, j = A.entry[k], A.column[k]
            weight = d[j] * A.value[own]
            diagonal += weight * A.value[own]
            for below in range(index(own + 1), index(A.column_end[j])):
                L[start + local_row[A.row[below]]] += weight * A.value[below]
        factor.diagonal[i] = diagonal
        L[start + local_row[i]] = diagonal * (1.0 + factor.limits[0])
        start += index(nodes.row_start[s + 1] - nodes.row_start[s])


@inner_vector_kernel
def _update(
    nodes: Supernodes,
    s: int,
    update: int,
    L: Floats,
    local_row: Ints,
    relative: Ints,
    buffer: Floats,
    signs: Floats,
) -> None:
    """Subtract one descendant's contribution from the panel of s."""
    source, low = nodes.updates[update, 0], nodes.updates[update, 1]
    depth = nodes.first_column[source + 1] - nodes.first_column[source]
    stride = nodes.row_start[source + 1] - nodes.row_start[source]
    m, n = stride - low, nodes.updates[update, 2] - low
    block, panel = nodes.panel_start[source] + low, nodes.panel_start[s]
    height = nodes.row_start[s + 1] - nodes.row_start[s]
    first_row = index(nodes.row_start[source] + low)
    column = nodes.first_column[source]
    for i in range(index(m)):
        relative[i] = local_row[nodes.rows[first_row + i]]

    if depth <= 2 or m * n * depth < SMALL_UPDATE:
        # Two columns at a time halve the scattered writes. An odd one is paired with itself.
        for k in range(0, depth, 2):
            other = min(k + 1, depth - 1)
            left, right = index(block + k * stride), index(block + other * stride)
            left_sign, right_sign = signs[index(column + k)], signs[index(column + other)]
            right_sign *= left != right
            for j in range(index(n)):
                target, row = index(panel) + relative[j] * index(height), index(j)
                first, second = L[left + j] * left_sign, L[right + j] * right_sign
                while row < index(m):
                    L[target + relative[row]] -= first * L[left + row] + second * L[right + row]
                    row += ONE
    elif np.int64(relative[m - 1] - relative[0]) == m - 1:
        corner = panel + np.int64(relative[0]) * (height + 1)
        _subtract_outer(L, block, stride, (m, n, depth), 1.0, L, corner, height, signs, column)
    else:
        _subtract_outer(L, block, stride, (m, n, depth), 0.0, buffer, np.int64(0), m, signs, column)
        for j in range(index(n)):
            target, top = index(panel) + relative[j] * index(height), j * index(m)
            for i in range(j, index(m)):
                L[target + relative[i]] += buffer[top + i]


@inner_vector_kernel
def _subtract_outer(
    L: Floats,
    block: int,
    stride: int,
    shape: tuple[int, int, int],
    keep: float,
    out: Floats,
    corner: int | np.int64,
    height: int,
    signs: Floats,
    column: int,
) -> None:
    """out = keep·out − B·diag(signs)·B[:n]ᵀ on and below the diagonal, for the m × depth block B
    of L that begins in that column."""
    m, n, depth = shape
    skip, done = n if n >= 64 else 0, 0
    while done < depth:
        alpha, run = -float(signs[index(column + done)]), 1
        while done + run < depth and signs[index(column + done + run)] == -alpha:
            run += 1
        B = at(L, block + done * stride)
        if skip:
            syrk(LOWER, NO, n, run, alpha, B, stride, keep, at(out, corner), height)
        if m > skip:
            below, C = at(L, block + done * stride + skip), at(out, corner + skip)
            gemm(NO, TRANSPOSE, m - skip, n, run, alpha, below, stride, B, stride, keep, C, height)
        done, keep = done + run, 1.0


@inner_vector_kernel
def _factor_panel(nodes: Supernodes, s: int, factor: Factor) -> None:
    L, signs, first, panel = (
        factor.panels,
        factor.signs,
        nodes.first_column[s],
        nodes.panel_start[s],
    )
    width, height = nodes.first_column[s + 1] - first, nodes.row_start[s + 1] - nodes.row_start[s]
    for j in range(width):
        top, length = index(panel + j * height + j), index(height - j)
        if j > 0 and j % BLOCK == 0:
            # Recursive halving, unrolled: a finished run of columns updates the next as long.
            run = j & -j
            shape = (height - j, min(run, width - j), run)
            block = panel + (j - run) * height + j
            _subtract_outer(
                L, block, height, shape, 1.0, L, np.int64(top), height, signs, first + j - run
            )
        for k in range(j - j % BLOCK, j):
            beside = panel + k * height + j
            add_multiple(at(L, top), -L[beside] * signs[first + k], at(L, beside), length)
        pivot = L[top] * signs[first + j]
        kept = pivot > LOST_PIVOT * abs(factor.diagonal[first + j])
        factor.kept[first + j] = signs[first + j] if kept else 0.0
        factor.inverse_diagonal[first + j] = 1.0 / np.sqrt(pivot) if kept else 1.0
        inverse = factor.inverse_diagonal[first + j] * factor.kept[first + j]
        least, zero = factor.limits[1], inverse - inverse
        for i in range(top, top + length):
            entry = L[i] * inverse
            L[i] = zero if abs(entry) < least else entry


@inner_vector_kernel
def add_multiple(target: Floats, multiplier: float, source: Floats, length: np.uint64) -> None:
    for i in range(length):
        target[i] += multiplier * source[i]
