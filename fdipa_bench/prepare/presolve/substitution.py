"""Reductions that solve an equality for one column and substitute it everywhere else.

Row operations first leave the column in that equality alone, and without cost. It is then a slack,
and the equality's bounds take it up.
"""

from ...jit import inner_kernel
from .arithmetic import add, divided
from .matrix import find, reserve, size, touch_crossing
from .reductions import Reduction
from .steps import add_row, fix, price_row, remove, tighten, widen
from .workspace import Line, Workspace, enabled, fire

# A derived bound may inherit rounding from numbers this many times its size,
_MAGNIFICATION = 1e5
# or from numbers that come to this size in the column's rows.
_HARMLESS = 1e6
# A pivot must be at least this share of the largest entry in its row or in its column.
_PIVOT_SHARE = 0.01
# And this share of the largest in both.
_LEAST_PIVOT_SHARE = 1e-4
# A new coefficient that is not zero must keep this share of the old one, or it has lost digits.
_KEPT_SHARE = 1e-4
# How many more nonzeros a substitution may leave in A than it found.
_GROWTH = 1
# With more products than this for each entry that goes, the fill is not worth counting.
_MOST_PRODUCTS = 3
# Rows that a substitution newly joins cost fill in AAᵀ. This limits the pairs, beyond those that
# take the place of the equality's own.
_NEW_PAIRS = 40


@inner_kernel
def is_precise(column: Line, bound: float, doubt: float) -> bool:
    """Whether the rounding error of a number of size `doubt` is harmless in the column's bound."""
    return abs(doubt) <= _MAGNIFICATION * abs(bound) + _HARMLESS / column.largest


@inner_kernel
def gives_precise_bounds(lp: Workspace, row: Line) -> bool:
    column, a = lp.lines[lp.entries[row.start].line], lp.entries[row.start].value
    return is_precise(column, min(abs(row.lower), abs(row.upper)) / a, row.doubt / a)


@inner_kernel
def to_bounds(lp: Workspace, row: Line) -> None:
    """Turn a row with one entry into bounds on its column."""
    column, a = lp.lines[lp.entries[row.start].line], lp.entries[row.start].value
    remove(lp, row)
    tighten(lp, column, row, a, divided(row.lower, row.upper, a))
    if row.lower == row.upper:
        fix(lp, column, column.lower)


@inner_kernel
def substitute_doubleton(lp: Workspace, row: Line) -> None:
    """a·xⱼ + b·xₖ = r: xⱼ goes, and its bounds pass to xₖ."""
    if not enabled(lp.state, Reduction.DOUBLETON_EQUALITIES):
        return
    first, second = lp.entries[row.start], lp.entries[row.start + 1]
    excess = size(lp.lines[first.line]) - size(lp.lines[second.line])
    if excess > 0 or (excess == 0 and abs(first.value) < abs(second.value)):
        first, second = second, first
    column, pivot = lp.lines[first.line], first.value
    if is_stable(row, column, pivot) and is_sparse(lp, row, column, pivot):
        fire(lp.state, Reduction.DOUBLETON_EQUALITIES)
        eliminate(lp, row, column, pivot, (column.lower, column.upper))
        if gives_precise_bounds(lp, row):
            to_bounds(lp, row)


@inner_kernel
def eliminate(
    lp: Workspace, row: Line, column: Line, pivot: float, bounds: tuple[float, float]
) -> None:
    while size(column) > 1:
        entry = lp.entries[column.start]
        if entry.line == row.index:
            entry = lp.entries[column.start + 1]
        add_row(lp, lp.lines[entry.line], row, -entry.value / pivot, column)
    if column.cost != 0:
        price_row(lp, row, column.cost / pivot)
    remove(lp, column)
    widen(lp, row, column, pivot, bounds)
    touch_crossing(lp, row)


@inner_kernel
def is_stable(row: Line, column: Line, pivot: float) -> bool:
    lesser, greater = min(row.largest, column.largest), max(row.largest, column.largest)
    return abs(pivot) >= max(_PIVOT_SHARE * lesser, _LEAST_PIVOT_SHARE * greater)


@inner_kernel
def is_sparse(lp: Workspace, row: Line, column: Line, pivot: float) -> bool:
    """Whether the substitution makes little fill. If so, the lines now have room for it."""
    others, targets = size(row) - 1, size(column) - 1
    if targets == 0:
        return True
    state = lp.state
    state.search_allowance -= others + targets
    if state.search_allowance < 0 or state.fill_allowance < others * targets:
        return False
    if others * targets > _MOST_PRODUCTS * (others + targets):
        return False
    fill = new_pairs = 0
    for e in range(row.start, row.end):
        other = lp.lines[lp.entries[e].line]
        if other.index != column.index:
            gained = _gain(lp, column, other, -lp.entries[e].value / pivot)
            if gained < 0:
                return False
            fill += gained
            new_pairs += max(gained - 1, 0) * (size(other) - 1)
    if fill > others + targets + 1 + _GROWTH or new_pairs > _NEW_PAIRS:
        return False
    return _reserve_crossing(lp, row, column) and _reserve_crossing(lp, column, row)


@inner_kernel
def _gain(lp: Workspace, column: Line, other: Line, factor: float) -> int:
    """The entries that `other` gains from a multiple of `column`; -1 if one would lose digits."""
    gained = 0
    for e in range(column.start, column.end):
        place = find(lp, lp.lines[lp.entries[e].line], other)
        if place < 0:
            gained += 1
        else:
            old = lp.entries[place].value
            if 0 < abs(add(old, factor * lp.entries[e].value)) < _KEPT_SHARE * abs(old):
                return -1
    return gained


@inner_kernel
def _reserve_crossing(lp: Workspace, line: Line, pivot_line: Line) -> bool:
    """Let each line that crosses `line` gain as many entries as `pivot_line` has."""
    for e in range(line.start, line.end):
        crossing = lp.lines[lp.entries[e].line]
        if crossing.index != pivot_line.index and not reserve(lp, crossing, size(pivot_line) - 1):
            return False
    return True
