"""Rows, or columns, that are multiples of one another.

If line k is λ times line j, then k is in effect a line with the single entry λ in j. A duplicate
row is then a bound on row j, and a duplicate column is a slack of column j.
"""

import math

import numpy as np

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Floats, Ints
from .arithmetic import ACCEPTED, CLEAR, ROUNDING, divided, signed, snap
from .matrix import size, touch_crossing
from .reductions import Reduction
from .steps import fix, remove, tighten, widen
from .workspace import Line, Workspace, enabled, fire, stop_at_ray

# A line is compared with at most this many earlier lines of the same hash.
_COMPARISONS = 8
_MIX = 0x2545F4914F6CDD1D


@inner_kernel
def merge_parallel(lp: Workspace) -> None:
    count, room = len(lp.lines), 1
    while room <= count:
        room *= 2
    buckets = np.full(room, -1, np.int32)
    _merge_parallel(lp, buckets, np.empty(count, np.int32), np.zeros(count))


@borrowing_kernel
def _merge_parallel(lp: Workspace, buckets: Ints, chain: Ints, spread: Floats) -> None:
    """`chain` holds, for each line, the one before it in its bucket."""
    for k in range(len(lp.lines)):
        line = lp.lines[k]
        rule = Reduction.DUPLICATE_ROWS if line.is_row else Reduction.PARALLEL_COLUMNS
        if not (line.alive and size(line) > 0 and enabled(lp.state, rule)):
            continue
        if line.code == 0:
            line.code = _hash(lp, line)
        bucket = line.code & (len(buckets) - 1)
        earlier = buckets[bucket]
        for _ in range(_COMPARISONS):
            if earlier < 0 or not line.alive:
                break
            other = lp.lines[earlier]
            ratio = _ratio(lp, line, other, spread) if other.code == line.code else 0.0
            if ratio != 0 and line.is_row:
                _merge_rows(lp, line, other, ratio)
            elif ratio != 0:
                _merge_columns(lp, line, other, ratio)
            if lp.state.stopped:
                return
            earlier = chain[earlier]
        if line.alive:
            chain[k], buckets[bucket] = buckets[bucket], k


@inner_kernel
def _hash(lp: Workspace, line: Line) -> int:
    """A 31-bit code that depends neither on the line's scale nor on the order of its entries."""
    pattern, weighted, terms = 0, 0.0, 0.0
    for e in range(line.start, line.end):
        mixed = (signed(lp.entries[e].line) + 1) * _MIX
        mixed = (mixed ^ mixed >> 29) * _MIX
        pattern += mixed
        weighted += (mixed >> 32) * lp.entries[e].value
        terms += abs(lp.entries[e].value)
    shape = int(abs(weighted) / terms / 1021.7)
    return (pattern + shape) * _MIX >> 32 & 0x7FFFFFFF


@inner_kernel
def _ratio(lp: Workspace, line: Line, other: Line, spread: Floats) -> float:
    """The λ with line = λ · other, or zero if there is none. `spread` is left all zero."""
    if not other.alive or size(line) != size(other):
        return 0.0
    for e in range(other.start, other.end):
        spread[lp.entries[e].line] = lp.entries[e].value
    first = lp.entries[line.start]
    ratio = first.value / spread[first.line]
    for e in range(line.start, line.end):
        value = lp.entries[e].value
        if not abs(value - ratio * spread[lp.entries[e].line]) <= ROUNDING * abs(value):
            ratio = 0.0
    for e in range(other.start, other.end):
        spread[lp.entries[e].line] = 0.0
    return ratio


@inner_kernel
def _remove_as_singleton(lp: Workspace, line: Line, other: Line, a: float) -> None:
    remove(lp, line)
    line.end = line.start + 1
    lp.entries[line.start].line, lp.entries[line.start].value = other.index, a


@inner_kernel
def _merge_rows(lp: Workspace, row: Line, kept: Line, ratio: float) -> None:
    lower, upper = divided(row.lower, row.upper, ratio)
    floor, ceiling = max(lower, kept.lower), min(upper, kept.upper)
    inherited = kept.terms + row.terms / abs(ratio)
    terms = inherited + abs(floor) + abs(ceiling)
    state, doubt = lp.state, kept.doubt + row.doubt / abs(ratio)
    if floor - ceiling > CLEAR * (1 + terms) + ACCEPTED * doubt:
        sign = 1.0 if kept.lower > upper else -1.0
        stop_at_ray(state, kept, sign)
        stop_at_ray(state, row, -sign / ratio)
    elif floor - ceiling <= ACCEPTED * terms and fire(state, Reduction.DUPLICATE_ROWS):
        _remove_as_singleton(lp, row, kept, ratio)
        tighten(lp, kept, row, ratio, (lower, upper))


@inner_kernel
def _merge_columns(lp: Workspace, column: Line, other: Line, ratio: float) -> None:
    """The reduced costs obey z = surplus + λ · (the other's z)."""
    terms = abs(column.cost) + column.terms + abs(ratio) * other.terms
    surplus = snap(column.cost - ratio * other.cost, terms)
    if surplus == 0:
        fire(lp.state, Reduction.PARALLEL_COLUMNS)
        column.cost = 0.0
        _remove_as_singleton(lp, column, other, -ratio)
        widen(lp, other, column, -ratio, (column.lower, column.upper))
        touch_crossing(lp, other)
    elif not _fix_if_dominated(lp, column, other, ratio, surplus):
        _fix_if_dominated(lp, other, column, 1 / ratio, -surplus / ratio)


@inner_kernel
def _fix_if_dominated(
    lp: Workspace, column: Line, other: Line, ratio: float, surplus: float
) -> bool:
    """Fix the column at its cheaper bound if the other can always make up for that move."""
    bound = column.lower if surplus > 0 else column.upper
    room = other.upper if (surplus > 0) == (ratio > 0) else other.lower
    if abs(bound) == math.inf or abs(room) < math.inf:
        return False
    fire(lp.state, Reduction.PARALLEL_COLUMNS)
    fix(lp, column, bound)
    return True
