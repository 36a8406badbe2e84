"""Reductions that follow from one column, its cost and the rows that it crosses."""

import math

from ...jit import inner_kernel
from .activity import implied_bounds
from .arithmetic import CLEAR, clamp, signed
from .matrix import size, touch, touch_crossing
from .reductions import Reduction
from .steps import fix, remove, widen
from .substitution import eliminate, is_sparse, is_stable
from .workspace import Line, Workspace, enabled, fire, stop_at_ray

# What stands in the way of a move, unless it is exactly one inequality.
_NOTHING, _MORE = -1, -2


@inner_kernel
def examine_column(lp: Workspace, column: Line) -> None:
    if column.lower == column.upper:
        if fire(lp.state, Reduction.FIXED_COLUMNS):
            fix(lp, column, column.lower)
        return
    column.promising |= column.lower == -math.inf and column.upper == math.inf
    below, above = _obstacles(lp, column)
    if below == _NOTHING or above == _NOTHING:
        _move_unopposed(lp, column, below == _NOTHING, above == _NOTHING)
    elif size(column) == 1 and column.cost == 0 and fire(lp.state, Reduction.SLACK_COLUMNS):
        _absorb(lp, column)
    elif size(column) == 1 and substitute_if_free(lp, column):
        return
    elif max(below, above) >= 0:
        _press_if_unbounded(lp, column, below, above)


@inner_kernel
def _obstacles(lp: Workspace, column: Line) -> tuple[int, int]:
    """What opposes a fall and a rise of the column: `_NOTHING`, one inequality's entry, or `_MORE`.

    Its own bounds do not count. A cost that the move would raise is `_MORE`.
    """
    below = signed(_NOTHING if column.cost >= 0 else _MORE)
    above = signed(_NOTHING if column.cost <= 0 else _MORE)
    for e in range(signed(column.start), signed(column.end)):
        row, positive = lp.lines[lp.entries[e].line], lp.entries[e].value > 0
        floor, ceiling = row.lower > -math.inf, row.upper < math.inf
        if floor if positive else ceiling:
            below = e if below == _NOTHING else _MORE
        if ceiling if positive else floor:
            above = e if above == _NOTHING else _MORE
        if row.lower == row.upper or below == above == _MORE:
            return _MORE, _MORE
    return below, above


@inner_kernel
def _move_unopposed(lp: Workspace, column: Line, may_fall: bool, may_rise: bool) -> None:
    """Neither the cost nor any row opposes a move, so the column goes as far as it can."""
    value = column.lower if may_fall else column.upper
    if may_fall and may_rise:
        value = clamp(0.0, column.lower, column.upper)
    rule = Reduction.DUAL_SINGLETONS if size(column) == 1 else Reduction.DOMINATED_COLUMNS
    if size(column) == 0:
        rule = Reduction.EMPTY_COLUMNS
    if abs(value) < math.inf:
        if fire(lp.state, rule):
            fix(lp, column, value)
    elif column.cost == 0:
        if fire(lp.state, rule):
            _absorb(lp, column)
    elif abs(column.cost) > CLEAR * (1 + column.terms):
        stop_at_ray(lp.state, column, -1.0 if may_fall else 1.0)


@inner_kernel
def _absorb(lp: Workspace, column: Line) -> None:
    """The rows' bounds take up a costless column: one row, or rows that it can always satisfy."""
    remove(lp, column)
    for e in range(column.start, column.end):
        row = lp.lines[lp.entries[e].line]
        widen(lp, row, column, lp.entries[e].value, (column.lower, column.upper))
        if row.lower == -math.inf and row.upper == math.inf:
            remove(lp, row)


@inner_kernel
def _press_if_unbounded(lp: Workspace, column: Line, below: int, above: int) -> None:
    """One inequality alone stops the column, if its own bound on that side is absent or implied.

    The second is how z meets x ≤ Mz, in the relaxation of a fixed charge.
    """
    falls, rises = column.lower == -math.inf, column.upper == math.inf
    rule = Reduction.TIGHT_ROWS
    if not ((falls and below >= 0) or (rises and above >= 0)):
        rule, row = Reduction.FIXED_CHARGES, lp.lines[lp.entries[max(below, above)].line]
        if not (enabled(lp.state, rule) and (size(column) == 1 or size(row) == 2)):
            return
        falls, rises = implied_bounds(lp, column)
    falls &= below >= 0
    if not (falls or (rises and above >= 0)):
        return
    entry = lp.entries[below if falls else above]
    row = lp.lines[entry.line]
    if is_stable(row, column, entry.value) and fire(lp.state, rule):
        if rule == Reduction.FIXED_CHARGES:
            column.lower = -math.inf if falls else column.lower
            column.upper = column.upper if falls else math.inf
            touch_crossing(lp, column)
        _press(row, -entry.value if falls else entry.value)
        touch(lp, row)


@inner_kernel
def _press(row: Line, direction: float) -> None:
    """A column can push this row's activity to its bound at no loss, so it becomes an equality.

    The column's reduced cost gives the row's multiplier its sign, so there is nothing to undo.
    """
    row.lower = row.upper = row.upper if direction > 0 else row.lower
    row.moved = True


@inner_kernel
def substitute_if_free(lp: Workspace, column: Line) -> bool:
    """Substitute a column whose bounds follow from its rows, by the shortest that can be tight."""
    rule = Reduction.FREE_SINGLETONS if size(column) == 1 else Reduction.AGGREGATION
    lower_implied, upper_implied = implied_bounds(lp, column)
    column.promising = lower_implied and upper_implied
    if not (column.promising and enabled(lp.state, rule)):
        return False
    below, above = _obstacles(lp, column)
    best, shortest = -1, len(lp.lines)
    for e in range(signed(column.start), signed(column.end)):
        row = lp.lines[lp.entries[e].line]
        can_be_tight = row.lower == row.upper or e in (below, above)
        if can_be_tight and size(row) < shortest and is_stable(row, column, lp.entries[e].value):
            best, shortest = e, size(row)
    if best < 0:
        return False
    row, pivot = lp.lines[lp.entries[best].line], lp.entries[best].value
    if not (is_sparse(lp, row, column, pivot) and fire(lp.state, rule)):
        return False
    _press(row, pivot if best == above else -pivot)
    eliminate(lp, row, column, pivot, (-math.inf, math.inf))
    remove(lp, row)
    return True
