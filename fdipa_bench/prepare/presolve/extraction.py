"""What is left in the workspace, as a problem again."""

import numpy as np
from scipy import sparse

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Floats, Ints, LinearProgram
from .arithmetic import noise
from .matrix import size
from .workspace import Line, Workspace

# A line whose bounds inherit rounding from numbers this much larger than what is left of it is
# relaxed by that error. Scaling would blow it up, and a solver could prove it to be infeasibility.
_SHRUNK = 1e4


def extract(lp: Workspace) -> tuple[LinearProgram, Ints, Ints]:
    """The reduced problem, and the lines that its columns and its rows stand for."""
    alive = np.flatnonzero(lp.lines["alive"])
    split = int(np.searchsorted(alive, lp.state["columns"]))
    lower, upper, c = np.empty(len(alive)), np.empty(len(alive)), np.empty(split)
    indptr, cursor = np.zeros(split + 1, np.int32), np.empty(len(lp.lines), np.uint32)
    _gather_columns(lp, alive, (lower, upper, c), indptr, cursor)
    indices, data = np.empty(indptr[-1], np.int32), np.empty(indptr[-1])
    _gather_rows(lp, alive[split:], (lower[split:], upper[split:], data), indices, cursor)
    A = sparse.csc_array((data, indices, indptr), shape=(len(alive) - split, split))
    problem = LinearProgram(
        c=c,
        A=A,
        row_lower=lower[split:],
        row_upper=upper[split:],
        lower=lower[:split],
        upper=upper[:split],
        offset=float(lp.state["offset"]),
    )
    return problem, alive[:split], alive[split:]


@borrowing_kernel
def _gather_columns(
    lp: Workspace, alive: Ints, vectors: tuple[Floats, Floats, Floats], indptr: Ints, cursor: Ints
) -> None:
    lower, upper, c = vectors
    for j in range(len(c)):
        column = lp.lines[alive[j]]
        (lower[j], upper[j]), c[j] = _bounds(column, 1.0, 0.0), column.cost
        cursor[column.index], indptr[j + 1] = indptr[j], indptr[j] + size(column)


@borrowing_kernel
def _gather_rows(
    lp: Workspace, rows: Ints, vectors: tuple[Floats, Floats, Floats], indices: Ints, cursor: Ints
) -> None:
    lower, upper, data = vectors
    for i in range(len(rows)):
        row, largest = lp.lines[rows[i]], 0.0
        for e in range(row.start, row.end):
            entry = lp.entries[e]
            place = cursor[entry.line]
            indices[place], data[place], cursor[entry.line] = i, entry.value, place + 1
            largest = max(largest, abs(entry.value))
        lower[i], upper[i] = _bounds(row, largest, row.mass)


@inner_kernel
def _bounds(line: Line, largest: float, mass: float) -> tuple[float, float]:
    left = min(abs(line.lower), abs(line.upper)) + largest
    slack = noise(line.doubt, mass) if largest > 0 and line.doubt > _SHRUNK * left else 0.0
    return line.lower - slack, line.upper + slack
