"""Reductions that follow from one row and the bounds of its columns."""

import math

from ...jit import inner_kernel
from .activity import mark_promising, measure
from .arithmetic import ACCEPTED, CLEAR, ROUNDING, noise
from .matrix import size, touch_crossing
from .reductions import Reduction
from .steps import fix, remove, tighten
from .substitution import gives_precise_bounds, is_precise, substitute_doubleton, to_bounds
from .workspace import Line, Workspace, fire, stop_at_ray


@inner_kernel
def examine_row(lp: Workspace, row: Line) -> None:
    measure(lp, row)
    least = row.least if row.least_open == 0 else -math.inf
    most = row.most if row.most_open == 0 else math.inf
    least_terms, most_terms = row.least_terms + row.terms, row.most_terms + row.terms
    if least - row.upper > ACCEPTED * least_terms + noise(row.doubt, row.terms):
        _report_violation(lp, row, row.upper - least, least_terms)
    elif row.lower - most > ACCEPTED * most_terms + noise(row.doubt, row.terms):
        _report_violation(lp, row, row.lower - most, most_terms)
    elif size(row) == 0:
        if fire(lp.state, Reduction.EMPTY_ROWS):
            remove(lp, row)
    elif least >= row.upper - ROUNDING * least_terms:
        _force(lp, row, -1.0)
    elif most <= row.lower + ROUNDING * most_terms:
        _force(lp, row, 1.0)
    else:
        lower_holds = least >= row.lower - ROUNDING * least_terms
        upper_holds = most <= row.upper + ROUNDING * most_terms
        mark_promising(lp, row)
        _reduce_satisfiable(lp, row, lower_holds, upper_holds)


@inner_kernel
def _report_violation(lp: Workspace, row: Line, shortfall: float, terms: float) -> None:
    if abs(shortfall) > CLEAR * (1 + terms) + ACCEPTED * row.doubt:
        stop_at_ray(lp.state, row, math.copysign(1.0, shortfall))


@inner_kernel
def _force(lp: Workspace, row: Line, direction: float) -> None:
    """The row holds only where its activity is greatest (direction 1) or least (−1)."""
    if size(row) == 1:
        is_equality = row.lower == row.upper
        rule = Reduction.SINGLETON_EQUALITIES if is_equality else Reduction.SINGLETON_INEQUALITIES
    elif (row.most_terms if direction > 0 else row.least_terms) == 0:
        rule = Reduction.FORCED_ZEROS
    else:
        rule = Reduction.FORCING_ROWS
    doubt = row.doubt + (row.most_terms if direction > 0 else row.least_terms)
    for e in range(row.start, row.end):
        column, a = lp.lines[lp.entries[e].line], lp.entries[e].value
        if not is_precise(column, column.upper if a * direction > 0 else column.lower, doubt / a):
            return
    if not fire(lp.state, rule):
        return
    remove(lp, row)
    for e in range(row.start, row.end):
        column, a = lp.lines[lp.entries[e].line], lp.entries[e].value
        value = column.upper if a * direction > 0 else column.lower
        tighten(lp, column, row, a, (value, value))
        fix(lp, column, value)


@inner_kernel
def _reduce_satisfiable(lp: Workspace, row: Line, lower_holds: bool, upper_holds: bool) -> None:
    """A row that can be met with room to spare. The flags say which sides always hold."""
    state, is_equality = lp.state, row.lower == row.upper
    is_range = row.upper - row.lower < math.inf
    if lower_holds and upper_holds:
        rule = Reduction.SINGLETON_INEQUALITIES if size(row) == 1 else Reduction.IMPLIED_ROWS
        if fire(state, rule):
            remove(lp, row)
    elif size(row) == 1:
        rule = Reduction.SINGLETON_EQUALITIES if is_equality else Reduction.SINGLETON_BOUNDS
        if gives_precise_bounds(lp, row) and fire(state, rule):
            to_bounds(lp, row)
    elif is_equality:
        if size(row) == 2:
            substitute_doubleton(lp, row)
    elif is_range and (lower_holds or upper_holds) and fire(state, Reduction.IMPLIED_ROWS):
        row.lower = -math.inf if lower_holds else row.lower
        row.upper = math.inf if upper_holds else row.upper
        touch_crossing(lp, row)
