"""Gaussian elimination with Markowitz's pivots and a threshold, until what is left is dense.

A line is a column j or a row n + i. Each has a stretch of one pool, which lists the lines that
cross it; only columns hold values. Lines of one kind and one count form a ring, whose head is a
further entry of `lines`.
"""

import numpy as np
from scipy import sparse

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Floats, Ints
from .singletons import both_ways

THRESHOLD = 0.1  # of a pivot, against the largest entry of its column
CANCELLED = 1e-14  # of a difference, against its terms
LINES_SEARCHED = 4
DENSE_SHARE, DENSE_ORDER = 0.3, 40

Line = int | np.int64  # widened, so that each kernel compiles once

START, COUNT, ROOM, NEXT, PREVIOUS, MARK = range(6)  # of `lines`
POOL_END, FINAL, PIVOTS, NONZEROS, ROWS, COLUMNS = range(6)  # of `tally`


def markowitz_pivots(
    matrix: sparse.csc_array, smallest: float
) -> tuple[Ints, Ints, sparse.coo_array, sparse.coo_array]:
    """The pivots' rows and columns, the entries of both as they were taken, and what is left.

    A column whose entries all fall below `smallest` depends on those before it, and is dropped.
    """
    m, n = matrix.shape
    start, index, value = both_ways(matrix)
    lines = np.zeros((m + n + 2 * max(m, n) + 2, 6), np.int64)
    lines[:, NEXT] = lines[:, PREVIOUS] = np.arange(len(lines))
    lines[: m + n, START] = start[:-1]
    lines[: m + n, COUNT] = lines[: m + n, ROOM] = np.diff(start)
    tally = np.array([len(index), 0, 0, matrix.nnz, m, n], np.int64)
    pivots, work = np.empty((min(m, n), 2), np.int64), np.zeros(m + n)
    places, finals, size = np.empty((0, 2), np.int32), np.empty(0), len(index) + m + n
    _enlist(lines, value, work, n)
    finished = False
    while not finished:
        size *= 3
        index, value, places, finals = (_grown(a, size) for a in (index, value, places, finals))
        finished = _eliminate(lines, index, value, work, n, smallest, tally, pivots, places, finals)

    pivots, places, finals = pivots[: tally[PIVOTS]], places[: tally[FINAL]], finals[: tally[FINAL]]
    count = lines[:n, COUNT]
    columns = np.repeat(np.arange(n), count)
    entries = np.arange(len(columns)) + (lines[:n, START] - np.cumsum(count) + count)[columns]
    taken = sparse.coo_array((finals, (places[:, 0] - n, places[:, 1])), (m, n))
    left = sparse.coo_array((value[entries], (index[entries] - n, columns)), (m, n))
    return pivots[:, 0] - n, pivots[:, 1], taken, left


def _grown(array: np.ndarray, size: int) -> np.ndarray:
    larger = np.empty((size, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


@borrowing_kernel
def _enlist(lines: Ints, value: Floats, work: Floats, n: int) -> None:
    for line in range(len(work) - 1, -1, -1):
        _refile(lines, value, work, n, line)


@borrowing_kernel
def _eliminate(
    lines: Ints,
    index: Ints,
    value: Floats,
    work: Floats,
    n: int,
    smallest: float,
    tally: Ints,
    pivots: Ints,
    places: Ints,
    finals: Floats,
) -> bool:
    """False if the pool must grow first. `work` has columns' largest entries, and multipliers."""
    while True:
        order, area = min(tally[ROWS], tally[COLUMNS]), tally[ROWS] * tally[COLUMNS]
        if order == 0 or (order >= DENSE_ORDER and tally[NONZEROS] > DENSE_SHARE * area):
            return True
        row, column = _choose(lines, index, value, work, n, smallest)
        if row >= 0 and column >= 0:
            needed = _space(lines, index, row, column) + _space(lines, index, column, row)
            if max(tally[POOL_END], tally[FINAL]) + needed > len(index):
                return False
            pivots[tally[PIVOTS], 0], pivots[tally[PIVOTS], 1] = row, column
            tally[PIVOTS] += 1
            _pivot(lines, index, value, work, tally, places, finals, row, column)
        if column >= 0:
            tally[COLUMNS] -= 1
            tally[NONZEROS] -= lines[column, COUNT]
            for entry in _entries(lines, column):
                _remove(lines, index, value, np.int64(index[entry]), column)
        if row >= 0:
            tally[ROWS] -= 1
        for line in (column, row):
            if line >= 0:
                for entry in _entries(lines, line):
                    _refile(lines, value, work, n, np.int64(index[entry]))
                _unlink(lines, line)
                lines[line, COUNT] = 0


@inner_kernel
def _choose(
    lines: Ints, index: Ints, value: Floats, work: Floats, n: int, smallest: float
) -> tuple[int, int]:
    """A pivot's row and column; or a line to drop, and −1 for the other."""
    best_row = best_column = -1
    least_fill, best_size, searched = np.inf, 0.0, 0
    for head in range(len(work), len(lines)):
        line = lines[head, NEXT]
        while line != head:
            if line < n and work[line] < smallest:
                return -1, line
            if lines[line, COUNT] == 0:
                return line, -1
            for entry in _entries(lines, line):
                row, column = max(line, index[entry]), min(line, index[entry])
                fill = (lines[row, COUNT] - 1) * (lines[column, COUNT] - 1)
                if fill > least_fill:
                    continue
                size = abs(value[entry if line < n else _find(lines, index, column, row)])
                stable = size >= max(smallest, THRESHOLD * work[column])
                if stable and (fill < least_fill or size > best_size):
                    best_row, best_column, least_fill, best_size = row, column, fill, size
            searched += 1
            if best_row >= 0 and (searched >= LINES_SEARCHED or least_fill == 0):
                return best_row, best_column
            line = lines[line, NEXT]
    return best_row, best_column


@inner_kernel
def _pivot(
    lines: Ints,
    index: Ints,
    value: Floats,
    work: Floats,
    tally: Ints,
    places: Ints,
    finals: Floats,
    row: int,
    column: int,
) -> None:
    """Record the pivot's row and column, and subtract their product from the other columns."""
    pivot = _remove(lines, index, value, column, row)
    _remove(lines, index, value, row, column)
    _record(tally, places, finals, row, column, pivot)
    tally[NONZEROS] -= 1 + lines[row, COUNT]
    for entry in _entries(lines, column):
        i = np.int64(index[entry])
        _record(tally, places, finals, i, column, value[entry])
        _reserve(lines, index, value, tally, i, lines[row, COUNT])
        work[i] = value[entry] / pivot
    for place in _entries(lines, row):
        j = np.int64(index[place])
        factor = _remove(lines, index, value, j, row)
        _record(tally, places, finals, row, j, factor)
        _reserve(lines, index, value, tally, j, lines[column, COUNT])
        tally[NONZEROS] -= lines[j, COUNT]
        stamp = tally[FINAL]
        for entry in range(lines[j, START] + lines[j, COUNT] - 1, lines[j, START] - 1, -1):
            i = np.int64(index[entry])
            if work[i] != 0:
                lines[i, MARK] = stamp
                value[entry] -= factor * work[i]
                if abs(value[entry]) <= CANCELLED * abs(factor * work[i]):
                    _remove(lines, index, value, j, i)
                    _remove(lines, index, value, i, j)
        for entry in _entries(lines, column):
            i = np.int64(index[entry])
            if lines[i, MARK] != stamp and work[i] != 0:
                end = lines[j, START] + lines[j, COUNT]
                index[end], value[end] = i, -factor * work[i]
                index[lines[i, START] + lines[i, COUNT]] = j
                lines[i, COUNT] += 1
                lines[j, COUNT] += 1
        tally[NONZEROS] += lines[j, COUNT]
    for entry in _entries(lines, column):
        work[index[entry]] = 0.0


@inner_kernel
def _entries(lines: Ints, line: Line) -> range:
    return range(lines[line, START], lines[line, START] + lines[line, COUNT])


@inner_kernel
def _find(lines: Ints, index: Ints, line: Line, crossing: Line) -> int:
    entry = lines[line, START]
    while index[entry] != crossing:
        entry += 1
    return entry


@inner_kernel
def _remove(lines: Ints, index: Ints, value: Floats, line: Line, crossing: Line) -> float:
    entry = _find(lines, index, line, crossing)
    lines[line, COUNT] -= 1
    last, removed = lines[line, START] + lines[line, COUNT], value[entry]
    index[entry], value[entry] = index[last], value[last]
    return removed


@inner_kernel
def _record(
    tally: Ints, places: Ints, finals: Floats, row: Line, column: Line, final: float
) -> None:
    k = tally[FINAL]
    places[k, 0], places[k, 1], finals[k] = row, column, final
    tally[FINAL] += 1


@inner_kernel
def _space(lines: Ints, index: Ints, line: Line, other: int) -> int:
    """The most that `_reserve` takes if all that cross a line grow by the other's count."""
    total = 0
    for entry in _entries(lines, line):
        total += 2 * (lines[index[entry], COUNT] + lines[other, COUNT])
    return total


@inner_kernel
def _reserve(lines: Ints, index: Ints, value: Floats, tally: Ints, line: Line, more: int) -> None:
    count, old, new = lines[line, COUNT], lines[line, START], tally[POOL_END]
    if count + more > lines[line, ROOM]:
        for k in range(count):
            index[new + k], value[new + k] = index[old + k], value[old + k]
        lines[line, START], lines[line, ROOM] = new, 2 * (count + more)
        tally[POOL_END] += lines[line, ROOM]


@inner_kernel
def _unlink(lines: Ints, line: Line) -> None:
    lines[lines[line, PREVIOUS], NEXT] = lines[line, NEXT]
    lines[lines[line, NEXT], PREVIOUS] = lines[line, PREVIOUS]


@inner_kernel
def _refile(lines: Ints, value: Floats, work: Floats, n: int, line: Line) -> None:
    """Put a line that has changed first in the ring of its count."""
    _unlink(lines, line)
    head = len(work) + 2 * lines[line, COUNT] + (line >= n)
    lines[line, PREVIOUS], lines[line, NEXT] = head, lines[head, NEXT]
    lines[lines[head, NEXT], PREVIOUS] = line
    lines[head, NEXT] = line
    if line < n:
        largest = 0.0
        for entry in _entries(lines, line):
            largest = max(largest, abs(value[entry]))
        work[line] = largest
