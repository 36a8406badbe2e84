"""Applies the reductions of single rows and columns until no changed line is left."""

from ...jit import borrowing_kernel, inner_kernel
from .columns import examine_column, substitute_if_free
from .matrix import enqueue, size, touch_crossing
from .rows import examine_row
from .workspace import Line, Workspace


@borrowing_kernel
def simplify(lp: Workspace, aggregating: bool) -> None:
    """Examine every changed line, rows first. Then, if asked, try to substitute each column."""
    lines, columns = lp.lines, lp.state.columns
    for k in range(columns - len(lines), columns):
        line = lines[k]
        if line.alive and line.changes > 0 and not line.queued:
            enqueue(lp, line)
    candidate = 0 if aggregating else columns
    while not lp.state.stopped:
        if lp.state.first >= 0:
            line = _dequeue(lp)
            if line.alive and line.is_row:
                examine_row(lp, line)
            elif line.alive:
                examine_column(lp, line)
        elif candidate < columns:
            column = lines[candidate]
            if column.promising and column.alive and size(column) > 1 and not column.moved:
                substitute_if_free(lp, column)
            candidate += 1
        else:
            break


@inner_kernel
def _dequeue(lp: Workspace) -> Line:
    line = lp.lines[lp.state.first]
    lp.state.first, line.queued, line.changes = line.next, False, 0
    if line.alive and line.moved:
        line.moved = False
        touch_crossing(lp, line)
    return line
