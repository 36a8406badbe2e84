"""Rows, and columns, whose constraint follows from the bounds that the other constraints imply.

The two are one argument. A row constrains aᵢᵀx, with x in its bounds. A column constrains aⱼᵀy,
with y in its signs: to at most cⱼ if it has no upper bound, and to at least cⱼ if it has no lower
one. Each constraint implies bounds on its variables. A row that holds throughout those bounds goes,
and a column whose reduced cost keeps one sign throughout them is fixed. An implied bound counts
only while its source is still there, and lasts for one sweep.
"""

import math
from typing import NamedTuple

import numpy as np

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Floats, Ints
from .arithmetic import DOMINANT_TERM, ROUNDING, SMALL_SHARE, signed, snap
from .matrix import size
from .reductions import Reduction
from .steps import fix, remove
from .workspace import Line, Workspace, fire

# A bound that would magnify errors is first relaxed by this much, more than a solver's residual.
_MARGIN = 1e-6


class _Bounds(NamedTuple):
    """For line k, place 2k holds minus the lower bound and 2k + 1 the upper: both limit above."""

    given: Floats
    implied: Floats
    source: Ints


@inner_kernel
def remove_dominated(lp: Workspace, rows: bool) -> bool:
    """One sweep for dominated rows, or else for dominated columns. Says whether it found any."""
    count, before = 2 * len(lp.lines), lp.state.alive
    _sweep(lp, rows, _Bounds(np.empty(count), np.empty(count), np.empty(count, np.uint32)))
    return bool(lp.state.alive < before)


@borrowing_kernel
def _sweep(lp: Workspace, rows: bool, bounds: _Bounds) -> None:
    lines, (given, implied, source) = lp.lines, bounds
    for k in range(len(lines)):
        below, above = _limits(lines[k], rows)
        given[2 * k] = implied[2 * k] = below
        given[2 * k + 1] = implied[2 * k + 1] = above
        source[2 * k] = source[2 * k + 1] = k
    first, last = (lp.state.columns, len(lines)) if rows else (0, lp.state.columns)
    for singletons in (True, False):
        for k in range(first, last):
            if lines[k].alive and (size(lines[k]) == 1) == singletons:
                for side in range(2):
                    if given[2 * k + side] < math.inf:
                        _imply(lp, lines[k], 2.0 * side - 1, given[2 * k + side], bounds)
    for k in range(first, last):
        gave_bounds = min(given[2 * k], given[2 * k + 1]) < math.inf
        if lines[k].alive and size(lines[k]) > gave_bounds:
            if rows:
                _remove_if_slack(lp, lines[k], bounds)
            else:
                _fix_if_priced_out(lp, lines[k], bounds)


@inner_kernel
def _limits(line: Line, primal: bool) -> tuple[float, float]:
    """Minus the lower and the upper bound of x or aᵢᵀx, or else of y or aⱼᵀy."""
    if primal:
        return -line.lower, line.upper
    no_lower, no_upper = line.lower == -math.inf, line.upper == math.inf
    if line.is_row:
        return 0.0 if no_upper else math.inf, 0.0 if no_lower else math.inf
    return -line.cost if no_lower else math.inf, line.cost if no_upper else math.inf


@inner_kernel
def _place(line: int, upper: bool) -> np.uint64:
    return np.uint64(2 * signed(line) + upper)


@inner_kernel
def _imply(lp: Workspace, line: Line, sign: float, limit: float, bounds: _Bounds) -> None:
    """Bound the variables by sign · Σ av ≤ limit.

    A singleton that gives bounds stays, so they count as given, and others may build on them.
    """
    given, implied, source = bounds
    room, terms, open_terms = limit, abs(limit) + line.terms, 0
    for e in range(line.start, line.end):
        a = sign * lp.entries[e].value
        term = abs(a) * given[_place(lp.entries[e].line, a < 0)]
        if term < math.inf:
            room, terms = room + term, terms + abs(term)
        elif open_terms == 1:
            return
        else:
            open_terms = 1
    if open_terms == 0 and room < -ROUNDING * terms:  # nothing is feasible: the solver's to report
        return
    for e in range(line.start, line.end):
        a, variable = sign * lp.entries[e].value, lp.entries[e].line
        own = abs(a) * given[_place(variable, a < 0)]
        if open_terms == 1 and own < math.inf:
            continue
        most = snap(room if open_terms == 1 else room - own, terms)
        if abs(a) < SMALL_SHARE * line.largest or DOMINANT_TERM * (1 + abs(most)) < terms:
            most += _MARGIN * (1 + terms)
        place = _place(variable, a > 0)
        if most < abs(a) * implied[place]:
            implied[place], source[place] = most / abs(a), line.index
            if size(line) == 1:
                given[place] = implied[place]


@inner_kernel
def _is_at_most(lp: Workspace, line: Line, sign: float, limit: float, bounds: _Bounds) -> bool:
    """Whether sign · Σ av ≤ limit follows from the other constraints that are left."""
    given, implied, source = bounds
    excess, terms = -limit, abs(limit)
    for e in range(line.start, line.end):
        a = sign * lp.entries[e].value
        place = _place(lp.entries[e].line, a > 0)
        bound = implied[place]
        if bound < given[place]:
            giver = lp.lines[source[place]]
            if giver.index == line.index or not giver.alive:
                bound = given[place]
        if bound == math.inf:
            return False
        excess, terms = excess + abs(a) * bound, terms + abs(a * bound)
    return excess <= ROUNDING * terms


@inner_kernel
def _remove_if_slack(lp: Workspace, row: Line, bounds: _Bounds) -> None:
    if row.lower == row.upper:
        return
    for sign, limit in ((1.0, row.upper), (-1.0, -row.lower)):
        if limit < math.inf and not _is_at_most(lp, row, sign, limit, bounds):
            return
    fire(lp.state, Reduction.DOMINATED_ROWS)
    remove(lp, row)


@inner_kernel
def _fix_if_priced_out(lp: Workspace, column: Line, bounds: _Bounds) -> None:
    for sign, bound in ((1.0, column.lower), (-1.0, column.upper)):
        if abs(bound) < math.inf and _is_at_most(lp, column, sign, sign * column.cost, bounds):
            fire(lp.state, Reduction.DOMINATED_COLUMNS)
            fix(lp, column, bound)
            return
