"""Finds rows in which every feasible Y vanishes, after Zhu, Pataki and Tran-Dinh's Sieve-SDP.

If Fᵢ is definite on the rows where it has entries and cᵢ = 0, then <Fᵢ, Y> = cᵢ makes those rows
of Y zero. They are deleted, and the test is repeated. If cᵢ has the opposite sign, there is no Y.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..semidefinite import SemidefiniteProgram
from .layout import NONNEGATIVE, Layout

_LARGEST_ORDER = 1000  # of a matrix that is factorised


class Face(NamedTuple):
    """`round_of_row` is 0 for a row that stays. The step of round k, `steps[k − 1]`, is
    positive definite on the rows that go, and zero on those left. `is_empty` if there is no Y."""

    round_of_row: Ints
    steps: list[tuple[Ints, Floats]]  # variables, and their signs
    is_empty: bool


def sieve(problem: SemidefiniteProgram, layout: Layout) -> Face:
    rounds, c = np.zeros(layout.order, dtype=np.int64), np.append(0.0, problem.c)
    steps: list[tuple[Ints, Floats]] = []
    if not (layout.sizes > 1).any():
        return Face(rounds, steps, False)
    (row, column), matrix, value = layout.rows_of(problem), problem.matrix, problem.value
    in_cone = layout.kinds[problem.block] > NONNEGATIVE
    barred = _any(matrix[in_cone & (value != 0)], len(c))
    live = (matrix > 0) & (value != 0) & ~barred[matrix]
    while True:
        matrix, row, column, value = matrix[live], row[live], column[live], value[live]
        on = np.flatnonzero(row == column)
        sign = 1.0 * _any(matrix[on[value[on] > 0]], len(c)) - _any(
            matrix[on[value[on] < 0]], len(c)
        )
        chosen = (sign != 0) & (sign * c <= 0)
        if len(own := np.flatnonzero(chosen[matrix])):
            chosen[
                _indefinite(matrix[own], row[own], column[own], value[own] * sign[matrix[own]])
            ] = False
        is_empty = bool(c[chosen | ~(barred | _any(matrix, len(c)))].any())
        if is_empty or not chosen.any():
            return Face(rounds, steps, is_empty)
        steps.append((np.flatnonzero(chosen) - 1, sign[chosen]))
        rounds[row[chosen[matrix]]] = rounds[column[chosen[matrix]]] = len(steps)
        live = (rounds[row] == 0) & (rounds[column] == 0)


def without_rows(problem: SemidefiniteProgram, gone: NDArray[np.bool_]) -> SemidefiniteProgram:
    """The rows keep their places, and lose their entries."""
    row, column = Layout.of(problem).rows_of(problem)
    return problem.with_entries(~(gone[row] | gone[column]))


def _any(indices: Ints, length: int) -> NDArray[np.bool_]:
    found = np.zeros(length, dtype=bool)
    found[indices] = True
    return found


def _indefinite(matrix: Ints, row: Ints, column: Ints, value: Floats) -> Ints:
    """Which of these matrices, whose diagonal entries are positive, are not surely definite."""
    on, off = np.flatnonzero(row == column), np.flatnonzero(row != column)
    base = matrix.astype(np.int64) << 32
    on = on[np.argsort(base[on] + row[on])]
    keys, scaled = base[on] + row[on], value[off]
    nodes = [
        np.searchsorted(keys, base[off] + index[off]) % max(len(on), 1) for index in (row, column)
    ]
    for node, index in zip(nodes, (row, column), strict=True):
        present = keys[node] == base[off] + index[off]
        scaled = np.where(present, scaled / np.sqrt(value[on[node]]), np.inf)
    failed = set(matrix[off[np.abs(scaled) >= 1]].tolist())
    for i in set(np.unique(matrix[off]).tolist()) - failed:
        own = matrix[off] == i
        used, local = np.unique([node[own] for node in nodes], return_inverse=True)
        n, (a, b) = len(used), local.reshape(2, -1)
        if n <= _LARGEST_ORDER:
            (block := np.eye(n))[b, a] = scaled[own]
            if np.linalg.eigvalsh(block)[0] > 4 * n * n * np.finfo(float).eps:
                continue
        failed.add(i)
    return np.array(sorted(failed), dtype=np.int64)
