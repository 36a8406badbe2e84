"""Applies the reductions of single rows and columns until no changed line is left."""

from ...jit import inner_kernel
from .columns import aggregate, examine_column
from .matrix import enqueue, size, touch_crossing
from .rows import examine_row
from .workspace import Workspace, borrowing_kernel


@borrowing_kernel
def simplify(lp: Workspace, aggregating: bool) -> None:
    """Examine every changed line, rows first. Then, if asked, try to substitute each column."""
    lines, columns = lp.lines, lp.state.columns
    for k in range(len(lines)):
        line = lines[(k + columns) % len(lines)]
        if line.alive and line.changes > 0 and not line.queued:
            enqueue(lp, line)
    candidate = 0 if aggregating else columns
    while not lp.state.infeasible:
        if lp.state.first >= 0:
            _examine_next(lp)
        elif candidate < columns:
            column = lines[candidate]
            if column.alive and size(column) > 1 and not column.moved:
                aggregate(lp, column)
            candidate += 1
        else:
            break


@inner_kernel
def _examine_next(lp: Workspace) -> None:
    line = lp.lines[lp.state.first]
    lp.state.first, line.queued, line.changes = line.next, False, 0
    if not line.alive:
        return
    if line.moved:
        line.moved = False
        touch_crossing(lp, line)
    if line.is_row:
        examine_row(lp, line)
    else:
        examine_column(lp, line)
