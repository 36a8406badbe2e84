"""Reductions that follow from one column, its cost and the rows that it crosses."""

import math

import numpy as np

from ...jit import inner_kernel
from .activity import implied_bounds
from .arithmetic import clamp
from .matrix import size, touch
from .reductions import Reduction
from .steps import fix, remove, widen
from .substitution import is_substitutable, substitute_free
from .workspace import Line, Workspace, fire


@inner_kernel
def examine_column(lp: Workspace, column: Line) -> None:
    if column.lower == column.upper:
        if fire(lp.state, Reduction.FIXED_COLUMNS):
            fix(lp, column, column.lower)
        return
    _move_unopposed(lp, column)
    if column.alive and size(column) == 1:
        _examine_singleton(lp, column)


@inner_kernel
def _move_unopposed(lp: Workspace, column: Line) -> None:
    """If neither the cost nor any row opposes a move, the column goes as far as it can."""
    may_fall, may_rise = column.cost >= 0, column.cost <= 0
    for e in range(column.start, column.end):
        row, positive = lp.lines[lp.entries[e].line], lp.entries[e].value > 0
        no_floor, no_ceiling = row.lower == -math.inf, row.upper == math.inf
        may_fall &= no_floor if positive else no_ceiling
        may_rise &= no_ceiling if positive else no_floor
        if not (may_fall or may_rise):
            return
    value = column.lower if may_fall else column.upper
    if may_fall and may_rise:
        value = clamp(0.0, column.lower, column.upper)
    rule = Reduction.DUAL_SINGLETONS if size(column) == 1 else Reduction.DOMINATED_COLUMNS
    if size(column) == 0:
        rule = Reduction.EMPTY_COLUMNS
    # With a cost and no bound this is an improving ray, which is the solver's to report.
    if abs(value) < math.inf:
        if fire(lp.state, rule):
            fix(lp, column, value)
    elif column.cost == 0 and fire(lp.state, rule):
        _absorb(lp, column)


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
def _examine_singleton(lp: Workspace, column: Line) -> None:
    state = lp.state
    row, a = lp.lines[lp.entries[column.start].line], lp.entries[column.start].value
    if column.cost == 0 and fire(state, Reduction.SLACK_COLUMNS):
        _absorb(lp, column)
        return
    lower_implied, upper_implied = implied_bounds(lp, column)
    # The bound of the row against which the cost presses the column.
    pressed = row.lower if column.cost * a > 0 or row.upper == math.inf else row.upper
    if column.cost * a < 0:
        pressed = row.upper
    if abs(pressed) == math.inf:
        return
    if lower_implied and upper_implied:
        if fire(state, Reduction.FREE_SINGLETONS):
            row.lower = row.upper = pressed
            substitute_free(lp, row, column, a)
    elif row.lower < row.upper and column.cost != 0:
        falls = column.cost > 0
        if (lower_implied if falls else upper_implied) and fire(state, Reduction.TIGHT_ROWS):
            column.lower = -math.inf if falls else column.lower
            column.upper = column.upper if falls else math.inf
            row.lower = row.upper = pressed
            touch(lp, row)
            touch(lp, column)


@inner_kernel
def aggregate(lp: Workspace, column: Line) -> None:
    """Substitute a column whose bounds follow from its rows, by the shortest equality."""
    best, shortest = -1, len(lp.lines)
    for e in range(np.int64(column.start), np.int64(column.end)):
        row = lp.lines[lp.entries[e].line]
        if row.lower == row.upper and size(row) < shortest:
            best, shortest = e, size(row)
    if best < 0:
        return
    lower_implied, upper_implied = implied_bounds(lp, column)
    row, pivot = lp.lines[lp.entries[best].line], lp.entries[best].value
    if lower_implied and upper_implied and is_substitutable(lp, row, column, pivot):
        fire(lp.state, Reduction.AGGREGATION)
        substitute_free(lp, row, column, pivot)
