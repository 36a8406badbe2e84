"""Columns whose reduced cost keeps one sign for all feasible multipliers.

A column with no upper bound demands cⱼ − aⱼᵀy ≥ 0, and one with no lower bound ≤ 0. These
constraints give bounds on y, and those bound the other reduced costs. A column that has given a
bound stays, since the argument rests on it. The bounds last for one sweep only.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...jit import inner_kernel
from ...problems import Floats
from .arithmetic import scaled, snap
from .matrix import size
from .reductions import Reduction
from .steps import fix
from .workspace import Line, Workspace, borrowing_kernel, fire

# A coefficient below this share of its column's largest would magnify the solver's errors.
_PIVOT_SHARE = 1e-3
# A bound must improve by this share to be worth keeping a column for.
_PROGRESS = 1e-3


def fix_dominated(lp: Workspace) -> None:
    count = len(lp.lines)
    _fix_dominated(lp, np.empty((count, 2)), np.zeros(count, np.bool_))


@borrowing_kernel
def _fix_dominated(lp: Workspace, y: Floats, needed: NDArray[np.bool_]) -> None:
    """`y` holds the lower and the upper bound of each row's multiplier."""
    lines, columns = lp.lines, lp.state.columns
    for i in range(columns, len(lines)):
        y[i, 0] = 0.0 if lines[i].upper == math.inf else -math.inf
        y[i, 1] = 0.0 if lines[i].lower == -math.inf else math.inf
    for sweep in range(3):  # singleton columns give the sharpest bounds, so they go first
        for j in range(columns):
            column = lines[j]
            if not column.alive or size(column) == 0 or (sweep == 0 and size(column) > 1):
                continue
            for sign in (1.0, -1.0):
                near, far = scaled(column.lower, column.upper, sign)
                if near > -math.inf and not needed[j] and _least_cost(lp, column, sign, y) >= 0:
                    fire(lp.state, Reduction.DOMINATED_COLUMNS)
                    fix(lp, column, sign * near)
                    break
                if far == math.inf and sweep < 2:
                    needed[j] |= _bound_multipliers(lp, column, sign, y)


@inner_kernel
def _least_cost(lp: Workspace, column: Line, sign: float, y: Floats) -> float:
    """The least value of sign · (cⱼ − aⱼᵀy)."""
    least, mass = sign * column.cost, abs(column.cost)
    for e in range(column.start, column.end):
        a = sign * lp.entries[e].value
        term = a * y[lp.entries[e].line, int(a > 0)]
        if term == math.inf:
            return -math.inf
        least -= term
        mass += abs(term)
    return snap(least, mass)


@inner_kernel
def _bound_multipliers(lp: Workspace, column: Line, sign: float, y: Floats) -> bool:
    """Tighten y by sign · (cⱼ − aⱼᵀy) ≥ 0, and say whether any bound has moved."""
    room, mass, largest, open_terms = sign * column.cost, abs(column.cost), 0.0, 0
    for e in range(column.start, column.end):
        a = sign * lp.entries[e].value
        term = a * y[lp.entries[e].line, int(a < 0)]
        largest = max(largest, abs(a))
        if term > -math.inf:
            room -= term
            mass += abs(term)
        elif open_terms == 1:
            return False
        else:
            open_terms = 1
    room = snap(room, mass)
    if open_terms == 0 and room < 0:  # no y is feasible, which is the solver's to report
        return False
    moved = False
    for e in range(column.start, column.end):
        i, a = lp.entries[e].line, sign * lp.entries[e].value
        least, most = scaled(y[i, 0], y[i, 1], a)
        if abs(a) >= _PIVOT_SHARE * largest and (open_terms == 0 or least == -math.inf):
            limit = snap(room + least, mass) if open_terms == 0 else room
            if limit + _PROGRESS * abs(limit) < most:
                y[i, int(a > 0)], moved = limit / a, True
    return moved
