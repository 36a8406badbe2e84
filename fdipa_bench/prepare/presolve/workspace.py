"""The problem while it is being reduced.

Columns and rows are both *lines*: columns come first, then rows. A column's bounds hold for xⱼ and
a row's for its activity. Each nonzero is stored twice, once in either line, and each copy knows its
twin. A removed line keeps its entries and bounds as they were, which is what postsolve needs.
"""

import math
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Floats, Ints, LinearProgram
from .reductions import Reduction, Reductions

# Elements of arrays of the record types below.
Line: TypeAlias = Any
Entry: TypeAlias = Any
Step: TypeAlias = Any


def record_type(fields: list[Any]) -> np.dtype[Any]:
    """Its fields are attributes in Python too, as they are in a kernel."""
    return np.dtype((np.record, np.dtype(fields, align=True)))


_LINE = record_type(
    [
        ("lower", "f8"),
        ("upper", "f8"),
        ("index", "u4"),
        ("start", "u4"),  # its entries are start..end, with room up to limit
        ("end", "u4"),
        ("limit", "u4"),
        ("changes", "i4"),  # since it was last examined
        ("unmeasured", "i4"),  # changes since its activity was last measured
        ("next", "i4"),  # in the work list
        ("code", "i4"),  # its hash, or 0 if it has changed since that was taken
        ("alive", "?"),
        ("promising", "?"),  # a column that may have come to be free since it was last tried
        ("is_row", "?"),
        ("queued", "?"),
        ("moved", "?"),  # its bounds have changed, and the lines that cross it do not know yet
        ("cost", "f8"),
        ("terms", "f8"),  # of all that was added to a column's cost or to a row's bounds
        ("doubt", "f8"),  # the largest magnitude whose rounding error its bounds have inherited
        ("largest", "f8"),  # of the coefficients that it has ever had
        ("least", "f8"),  # the finite part of a row's least activity,
        ("least_terms", "f8"),  # the sum of its terms' magnitudes,
        ("most", "f8"),
        ("most_terms", "f8"),
        ("least_open", "i4"),  # and the number of infinite terms
        ("most_open", "i4"),
    ]
)
_ENTRY = record_type([("value", "f8"), ("line", "u4"), ("twin", "u4")])
_STEP = record_type(
    [
        ("factor", "f8"),
        ("lower", "f8"),
        ("upper", "f8"),
        ("line", "u4"),
        ("other", "u4"),
        ("kind", "u1"),
    ]
)
_STATE = record_type(
    [
        ("offset", "f8"),
        ("columns", "i8"),
        ("enabled", "i8"),  # a bit for each reduction
        ("entries_used", "i8"),
        ("steps_used", "i8"),
        ("first", "i8"),  # of the work list
        ("last", "i8"),
        ("fill_allowance", "i8"),
        ("search_allowance", "i8"),
        ("alive", "i8"),  # lines
        ("stopped", "?"),  # at a ray: of y if its lines are rows, and else of x
        ("ray_lines", "i8", (2,)),
        ("ray", "f8", (2,)),
        ("counts", "i8", (len(Reduction),)),
    ]
)
# Substitutions and the matching stop once they have looked at this many entries for each nonzero.
_SEARCH_PER_NONZERO = 200
_HUGE = 1e60


class Workspace(NamedTuple):
    """Records keep this to four members, so that it is cheap to pass between kernels."""

    lines: NDArray[Any]
    entries: NDArray[Any]
    steps: NDArray[Any]
    state: Any


def line_bounds(problem: LinearProgram) -> tuple[Floats, Floats]:
    """The lower and the upper bounds of the columns, then the rows."""
    return (
        np.concatenate((problem.lower, problem.row_lower)),
        np.concatenate((problem.upper, problem.row_upper)),
    )


def load(problem: LinearProgram, reductions: Reductions) -> Workspace | None:
    """None if a line admits no value, which no ray can show, or if the data could overflow."""
    A, columns = problem.A, problem.columns
    lines = np.zeros(columns + problem.rows, _LINE)
    fill = len(A.data) // 2 + 1000
    lp = Workspace(
        lines,
        np.empty(2 * len(A.data) + 6 * fill, _ENTRY),
        # Each step uses up a nonzero, or is one of at most three that a line leaves behind.
        np.empty(len(A.data) + fill + 3 * len(lines), _STEP),
        np.zeros(1, _STATE)[0],
    )
    A_parts, bits = (A.indptr, A.indices, A.data), _bits(reductions)
    usable = _load(lp, A_parts, *line_bounds(problem), problem.c, problem.offset, bits, fill)
    return lp if usable else None


@cache
def _bits(reductions: Reductions) -> int:
    return sum(1 << rule for rule in reductions)


@borrowing_kernel
def _load(
    lp: Workspace,
    A: tuple[Ints, Ints, Floats],
    lower: Floats,
    upper: Floats,
    c: Floats,
    offset: float,
    reductions: int,
    fill: int,
) -> bool:
    indptr, indices, data = A
    lines, state, columns, used = lp.lines, lp.state, len(c), len(data)
    state.offset, state.columns, state.enabled = offset, columns, reductions
    state.first, state.alive, state.fill_allowance = -1, len(lines), fill
    state.search_allowance = _SEARCH_PER_NONZERO * (len(data) + 1000)
    for e in range(len(data)):
        lines[columns + indices[e]].limit += 1
        if not 1 / _HUGE < abs(data[e]) < _HUGE:
            return False
    for k in range(len(lines)):
        line = lines[k]
        if lower[k] > upper[k] or not (_is_usable(lower[k]) and _is_usable(-upper[k])):
            return False
        line.index, line.lower, line.upper = k, lower[k], upper[k]
        line.alive, line.is_row, line.changes, line.unmeasured = True, k >= columns, 1, 1 << 30
        if line.is_row:
            line.start = line.end = used
            used += line.limit
            line.limit = used
    for j in range(columns):
        column = lines[j]
        if abs(c[j]) > _HUGE:
            return False
        column.cost, column.start = c[j], indptr[j]
        column.end = column.limit = indptr[j + 1]
        for e in range(indptr[j], indptr[j + 1]):
            row = lines[columns + indices[e]]
            entry, twin = lp.entries[e], lp.entries[row.end]
            entry.value, entry.line, entry.twin = data[e], row.index, row.end
            twin.value, twin.line, twin.twin = data[e], j, e
            row.end += 1
            row.largest = max(row.largest, abs(data[e]))
            column.largest = max(column.largest, abs(data[e]))
    lp.state.entries_used = used
    return True


@inner_kernel
def _is_usable(lower: float) -> bool:
    return lower == -math.inf or abs(lower) < _HUGE


@inner_kernel
def stop_at_ray(state: Any, line: Line, weight: float) -> None:
    """Add a line to the ray that ends presolve. There is room for two."""
    place = int(state.stopped)
    state.ray_lines[place], state.ray[place], state.stopped = line.index, weight, True


@inner_kernel
def enabled(state: Any, rule: Reduction) -> bool:
    return state.enabled >> rule.value & 1 == 1


@inner_kernel
def fire(state: Any, rule: Reduction) -> bool:
    """Whether the reduction is switched on. If so, it is counted as done."""
    on = enabled(state, rule)
    state.counts[rule.value] += on
    return on
