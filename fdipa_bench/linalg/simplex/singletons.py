"""The pivots that are alone in their row or column. Most of a basis is triangular in this way."""

import numpy as np
from scipy import sparse

from ...jit import borrowing_kernel
from ...problems import Floats, Ints


def both_ways(matrix: sparse.csc_array) -> tuple[Ints, Ints, Floats]:
    """The lines of a matrix, compressed: its n columns, and then its rows, numbered from n."""
    by_row, columns = matrix.tocsr(), matrix.shape[1]
    start = np.concatenate([matrix.indptr[:-1], by_row.indptr + matrix.nnz], dtype=np.int64)
    index = np.concatenate([matrix.indices + columns, by_row.indices], dtype=np.int32)
    return start, index, np.concatenate([matrix.data, by_row.data])


def singleton_pivots(matrix: sparse.csc_array, smallest: float) -> tuple[Ints, Ints]:
    """Their rows and columns, in order. Of two columns that compete for a row, the first wins."""
    start, index, value = both_ways(matrix)
    count = np.diff(start)
    pivots = np.empty((min(matrix.shape), 2), np.int64)
    found = _peel(start, index, value, smallest, count, np.empty_like(count), pivots)
    return pivots[:found, 0] - matrix.shape[1], pivots[:found, 1]


@borrowing_kernel
def _peel(
    start: Ints, index: Ints, value: Floats, smallest: float, count: Ints, queue: Ints, pivots: Ints
) -> int:
    """A line's count is negative once it has its pivot."""
    found = taken = queued = 0
    for line in range(len(count)):
        if count[line] == 1:
            queue[queued] = line
            queued += 1
    while taken < queued:
        line = queue[taken]
        taken += 1
        if count[line] != 1:
            continue
        entry = start[line]
        while count[index[entry]] < 0:
            entry += 1
        if abs(value[entry]) < smallest:
            continue
        crossing = index[entry]
        count[line] = count[crossing] = -1
        pivots[found, 0], pivots[found, 1] = max(line, crossing), min(line, crossing)
        found += 1
        for entry in range(start[crossing], start[crossing + 1]):
            count[index[entry]] -= 1
            if count[index[entry]] == 1:
                queue[queued] = index[entry]
                queued += 1
    return found
