"""What is left in the workspace, as a problem again."""

import numpy as np

from ...jit import inner_kernel, kernel
from ...problems import Floats, Ints, LinearProgram
from ...problems.arrays import unchecked_csc
from ...problems.linear import unchecked_program
from .arithmetic import noise
from .matrix import size
from .workspace import Line, Workspace

# A line whose bounds inherit rounding from numbers this much larger than what is left of it is
# relaxed by that error. Scaling would blow it up, and a solver could prove it to be infeasibility.
_SHRUNK = 1e4


def extract(lp: Workspace) -> tuple[LinearProgram, Ints, Ints]:
    """The reduced problem, and the lines that its columns and its rows stand for."""
    (data, indices, indptr), c, lower, upper, alive = _gather(lp)
    n = len(c)
    problem = unchecked_program(
        c=c,
        A=unchecked_csc(data, indices, indptr, len(alive) - n),
        row_lower=lower[n:],
        row_upper=upper[n:],
        lower=lower[:n],
        upper=upper[:n],
        offset=float(lp.state["offset"]),
    )
    return problem, alive[:n], alive[n:]


@kernel
def _gather(lp: Workspace) -> tuple[tuple[Floats, Ints, Ints], Floats, Floats, Floats, Ints]:
    count, n = lp.state.alive, 0
    lower, upper, c, alive = (
        np.empty(count),
        np.empty(count),
        np.empty(count),
        np.empty(count, np.int64),
    )
    indptr, cursor = np.zeros(count + 1, np.int32), np.empty(lp.state.columns, np.uint32)
    for j in range(lp.state.columns):
        column = lp.lines[j]
        if column.alive:
            (lower[n], upper[n]), c[n], alive[n] = _bounds(column, 1.0, 0.0), column.cost, j
            cursor[j], indptr[n + 1], n = indptr[n], indptr[n] + size(column), n + 1
    data, indices, k = np.empty(indptr[n]), np.empty(indptr[n], np.int32), n
    for i in range(lp.state.columns, len(lp.lines)):
        row, largest = lp.lines[i], 0.0
        if row.alive:
            for e in range(row.start, row.end):
                entry = lp.entries[e]
                place = cursor[entry.line]
                indices[place], data[place], cursor[entry.line] = k - n, entry.value, place + 1
                largest = max(largest, abs(entry.value))
            (lower[k], upper[k]), alive[k], k = _bounds(row, largest, row.terms), i, k + 1
    return (data, indices, indptr[: n + 1]), c[:n], lower, upper, alive


@inner_kernel
def _bounds(line: Line, largest: float, terms: float) -> tuple[float, float]:
    left = min(abs(line.lower), abs(line.upper)) + largest
    slack = noise(line.doubt, terms) if largest > 0 and line.doubt > _SHRUNK * left else 0.0
    return line.lower - slack, line.upper + slack
