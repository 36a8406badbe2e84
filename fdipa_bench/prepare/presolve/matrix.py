"""Changes to the sparse matrix, and the work list of the lines that they touch."""

from ...jit import inner_kernel
from .arithmetic import signed
from .workspace import Entry, Line, Workspace

# A line is looked at again once it has had a change for this many entries. Then a long line costs
# no more than its changes do.
PATIENCE = 32


@inner_kernel
def size(line: Line) -> int:
    return signed(line.end) - signed(line.start)


@inner_kernel
def enqueue(lp: Workspace, line: Line) -> None:
    state = lp.state
    if state.first < 0:
        state.first = line.index
    else:
        lp.lines[state.last].next = line.index
    state.last, line.next, line.queued = line.index, -1, True


@inner_kernel
def touch(lp: Workspace, line: Line) -> None:
    line.changes += 1
    line.unmeasured += 1
    line.code = 0
    if not line.queued and line.changes * PATIENCE >= size(line):
        enqueue(lp, line)


@inner_kernel
def touch_crossing(lp: Workspace, line: Line) -> None:
    for e in range(line.start, line.end):
        touch(lp, lp.lines[lp.entries[e].line])


@inner_kernel
def _take_out(lp: Workspace, line: Line, place: int) -> None:
    """Drop one of a line's entries. Its last entry fills the hole."""
    line.end -= 1
    if place != line.end:
        hole, last = lp.entries[place], lp.entries[line.end]
        hole.value, hole.line, hole.twin = last.value, last.line, last.twin
        lp.entries[hole.twin].twin = place
    touch(lp, line)


@inner_kernel
def delete(lp: Workspace, entry: Entry) -> None:
    """Remove a nonzero from both its lines."""
    twin = lp.entries[entry.twin]
    line, place = lp.lines[twin.line], twin.twin
    _take_out(lp, lp.lines[entry.line], entry.twin)
    _take_out(lp, line, place)


@inner_kernel
def detach(lp: Workspace, line: Line) -> None:
    """Remove a line from the matrix. Its own entries stay as they are."""
    for e in range(line.start, line.end):
        _take_out(lp, lp.lines[lp.entries[e].line], lp.entries[e].twin)
    line.alive = False
    lp.state.alive -= 1


@inner_kernel
def find(lp: Workspace, row: Line, column: Line) -> int:
    """Where the row stores its entry in this column, or -1."""
    along_row = size(row) <= size(column)
    line, wanted = (row, column.index) if along_row else (column, row.index)
    lp.state.search_allowance -= size(line)
    for e in range(signed(line.start), signed(line.end)):
        if lp.entries[e].line == wanted:
            return e if along_row else signed(lp.entries[e].twin)
    return -1


@inner_kernel
def reserve(lp: Workspace, line: Line, extra: int) -> bool:
    """Make room for more entries in a line, if there is any."""
    if line.end + extra <= line.limit:
        return True
    start, room = lp.state.entries_used, 3 * size(line) // 2 + extra
    if start + room > len(lp.entries):
        return False
    end = start
    for e in range(line.start, line.end):
        old, new = lp.entries[e], lp.entries[end]
        new.value, new.line, new.twin = old.value, old.line, old.twin
        lp.entries[old.twin].twin = end
        end += 1
    line.start, line.end, line.limit = start, end, start + room
    lp.state.entries_used += room
    return True


@inner_kernel
def insert(lp: Workspace, row: Line, column: Line, value: float) -> None:
    """Add a nonzero for which both lines have room."""
    entry, twin = lp.entries[row.end], lp.entries[column.end]
    entry.value, entry.line, entry.twin = value, column.index, column.end
    twin.value, twin.line, twin.twin = value, row.index, row.end
    row.end += 1
    column.end += 1
    lp.state.fill_allowance -= 1
