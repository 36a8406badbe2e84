"""The elementary steps of which every reduction is made, each beside its inverse.

Postsolve keeps a *value* and a *dual* for every line: xⱼ and the reduced cost cⱼ − aⱼᵀy for a
column, the activity and yᵢ for a row. Each inverse turns these, for the problem after its step,
into those for the problem before it. It goes by signs alone, never by which bounds are active, and
keeps the duality gap, so it serves an interior point as well as a vertex. For a ray, the costs and
the finite bounds count as zero.
"""

import math
from enum import IntEnum
from typing import NamedTuple

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Floats
from .arithmetic import ROUNDING, add, bound_for, clamp, divided, scaled, snap
from .matrix import delete, detach, find, insert, touch
from .workspace import Line, Step, Workspace


class Kind(IntEnum):
    REMOVE_ROW = 0
    REMOVE_COLUMN = 1
    TIGHTEN = 2
    WIDEN = 3
    ADD_ROW = 4
    PRICE_ROW = 5


class Restoring(NamedTuple):
    value: Floats
    dual: Floats
    is_ray: bool


@inner_kernel
def _record(lp: Workspace, kind: Kind, line: Line, other: Line, factor: float) -> Step:
    step = lp.steps[lp.state.steps_used]
    lp.state.steps_used += 1
    step.kind, step.line, step.other, step.factor = kind.value, line.index, other.index, factor
    return step


@inner_kernel
def _shift_bounds(row: Line, amount: float, terms: float, doubt: float) -> None:
    row.terms += terms
    row.doubt = max(row.doubt, max(row.terms, doubt))
    row.lower, row.upper = snap(row.lower + amount, row.terms), snap(row.upper + amount, row.terms)


@inner_kernel
def remove(lp: Workspace, line: Line) -> None:
    """Take out a row or a column. Its multiplier or value is zero, unless later steps move it."""
    detach(lp, line)
    _record(lp, Kind.REMOVE_ROW if line.is_row else Kind.REMOVE_COLUMN, line, line, 0.0)


@inner_kernel
def fix(lp: Workspace, column: Line, value: float) -> None:
    """Take out a column at the given value."""
    column.lower = column.upper = value
    if value != 0 or column.doubt != 0:
        lp.state.offset += column.cost * value
        for e in range(column.start, column.end):
            row, a = lp.lines[lp.entries[e].line], lp.entries[e].value
            _shift_bounds(row, -a * value, abs(a * value), abs(a) * column.doubt)
    remove(lp, column)


@inner_kernel
def _restore_row(lp: Workspace, row: Line, point: Restoring) -> None:
    value, dual, _ = point
    activity, y = 0.0, dual[row.index]
    for e in range(row.start, row.end):
        entry = lp.entries[e]
        activity = add(activity, entry.value * value[entry.line])
        dual[entry.line] = add(dual[entry.line], -entry.value * y)
    value[row.index] = activity


@inner_kernel
def _restore_column(lp: Workspace, column: Line, point: Restoring) -> None:
    value, dual, is_ray = point
    x = value[column.index]
    if not column.alive:
        x = clamp(x, bound_for(column.lower, is_ray), bound_for(column.upper, is_ray))
    reduced_cost = 0.0 if is_ray else column.cost
    for e in range(column.start, column.end):
        entry = lp.entries[e]
        reduced_cost = add(reduced_cost, -entry.value * dual[entry.line])
        value[entry.line] = add(value[entry.line], entry.value * x)
    value[column.index], dual[column.index] = x, reduced_cost


@inner_kernel
def tighten(lp: Workspace, line: Line, row: Line, a: float, bounds: tuple[float, float]) -> None:
    """Impose bounds on a line because of a row, just removed, in which its coefficient is `a`."""
    lower, upper = bounds
    raised, lowered = lower > line.lower, upper < line.upper
    if not (raised or lowered):
        return
    step = _record(lp, Kind.TIGHTEN, line, row, a)
    # The reduced costs that the old bounds can answer for.
    step.lower, step.upper = -math.inf if not lowered else 0.0, math.inf if not raised else 0.0
    lower, upper = clamp(lower, line.lower, line.upper), clamp(upper, line.lower, line.upper)
    if upper - lower < ROUNDING * abs(upper):
        lower = upper = upper if raised else lower
    line.lower, line.upper, line.moved = lower, upper, True
    line.doubt = max(line.doubt, row.doubt / abs(a))
    touch(lp, line)


@inner_kernel
def _undo_tighten(step: Step, point: Restoring) -> None:
    """If the line's dual leans on a bound that came from the row, the row takes it over."""
    dual = point.dual
    left = dual[step.line] - step.factor * dual[step.other]
    if left < step.lower or left > step.upper:
        dual[step.other] = dual[step.line] / step.factor


@inner_kernel
def widen(lp: Workspace, line: Line, column: Line, a: float, bounds: tuple[float, float]) -> None:
    """Let a line's bounds take up the term a·x of a costless column, just removed, with these."""
    step = _record(lp, Kind.WIDEN, line, column, a)
    step.lower, step.upper = line.lower, line.upper
    least, most = scaled(bounds[0], bounds[1], a)
    cancelled = max(_cancelled(line.lower, most), _cancelled(line.upper, least))
    line.doubt = max(line.doubt, max(cancelled, abs(a) * column.doubt))
    line.lower, line.upper, line.moved = add(line.lower, -most), add(line.upper, -least), True
    touch(lp, line)


@inner_kernel
def _cancelled(a: float, b: float) -> float:
    """The magnitude that cancels in a − b."""
    return min(abs(a), abs(b)) if a * b > 0 else 0.0


@inner_kernel
def _undo_widen(step: Step, point: Restoring) -> None:
    """Move the column no further than the line's old bounds demand."""
    value, _, is_ray = point
    below = add(bound_for(step.lower, is_ray), -value[step.line])
    above = add(bound_for(step.upper, is_ray), -value[step.line])
    lower, upper = divided(below, above, step.factor)
    value[step.other] = clamp(value[step.other], lower, upper)


@inner_kernel
def add_row(lp: Workspace, target: Line, equality: Line, factor: float, cleared: Line) -> None:
    """Add to a row the multiple of an equality that clears a column. The fill must have room."""
    _record(lp, Kind.ADD_ROW, target, equality, factor)
    shift = factor * equality.lower
    _shift_bounds(target, shift, abs(shift), abs(factor) * equality.doubt)
    for e in range(equality.start, equality.end):
        column, term = lp.lines[lp.entries[e].line], factor * lp.entries[e].value
        target.largest = max(target.largest, abs(term))
        column.largest = max(column.largest, abs(term))
        place = find(lp, target, column)
        if place >= 0:
            entry = lp.entries[place]
            entry.value = lp.entries[entry.twin].value = add(entry.value, term)
            if entry.value == 0 or column.index == cleared.index:
                delete(lp, entry)
        elif term != 0:
            insert(lp, target, column, term)
        touch(lp, target)


@inner_kernel
def _undo_add_row(step: Step, point: Restoring) -> None:
    value, dual, _ = point
    value[step.line] = add(value[step.line], -step.factor * value[step.other])
    dual[step.other] = add(dual[step.other], step.factor * dual[step.line])


@inner_kernel
def price_row(lp: Workspace, equality: Line, price: float) -> None:
    """Subtract a multiple of an equality from the objective."""
    _record(lp, Kind.PRICE_ROW, equality, equality, price)
    lp.state.offset += price * equality.lower
    for e in range(equality.start, equality.end):
        column, term = lp.lines[lp.entries[e].line], price * lp.entries[e].value
        column.terms += abs(term)
        column.cost = snap(column.cost - term, column.terms)


@inner_kernel
def _undo_price_row(step: Step, point: Restoring) -> None:
    if not point.is_ray:
        point.dual[step.line] = add(point.dual[step.line], step.factor)


@borrowing_kernel
def undo(lp: Workspace, point: Restoring) -> None:
    """Extend x and y on the lines that are left to all lines. The rest must start at zero."""
    for j in range(lp.state.columns):
        if lp.lines[j].alive:
            _restore_column(lp, lp.lines[j], point)
    for k in range(lp.state.steps_used - 1, -1, -1):
        step = lp.steps[k]
        if step.kind == Kind.REMOVE_ROW.value:
            _restore_row(lp, lp.lines[step.line], point)
        elif step.kind == Kind.REMOVE_COLUMN.value:
            _restore_column(lp, lp.lines[step.line], point)
        elif step.kind == Kind.TIGHTEN.value:
            _undo_tighten(step, point)
        elif step.kind == Kind.WIDEN.value:
            _undo_widen(step, point)
        elif step.kind == Kind.ADD_ROW.value:
            _undo_add_row(step, point)
        else:
            _undo_price_row(step, point)
