"""From general bounds to the scaled form Ax = b, 0 ≤ x ≤ u, and back."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..jit import inner_kernel, kernel
from ..problems import Floats, Ints, LinearProgram, Solution, StandardForm, Status
from ..problems.arrays import unchecked_csc
from .scaling import Scaling, scale_factors


class Layout(NamedTuple):
    """Column k of the form adds `sign[k]` times its unscaled value to column `source[k]`, counted
    from `origin`. The slacks follow those columns. Row i of the form is `kept_rows[i]`."""

    origin: Floats
    source: Ints
    sign: Floats
    kept_rows: Ints


class _Parts(NamedTuple):
    data: Floats
    indices: Ints
    indptr: Ints
    b: Floats
    c: Floats
    u: Floats
    free_pairs: Ints


@dataclass(frozen=True)
class Standardised:
    form: StandardForm
    layout: Layout
    rows: int

    def restore(self, solution: Solution) -> Solution:
        x = None if solution.x is None else self.layout.origin + self._direction(solution.x)
        ray = None if solution.ray is None else self._direction(solution.ray)
        y = None
        if solution.y is not None:
            unit = 1.0 if solution.status == Status.INFEASIBLE else self.form.objective_unit
            y = np.zeros(self.rows)
            y[self.layout.kept_rows] = solution.y * (unit / self.form.row_unit)
        return replace(solution, x=x, y=y, ray=ray)

    def _direction(self, scaled: Floats) -> Floats:
        origin, source, sign, _ = self.layout
        values = (scaled * self.form.column_unit)[: len(source)]
        return np.bincount(source, sign * values, len(origin)).astype(np.float64, copy=False)


def standardise(
    problem: LinearProgram,
    scaling: Scaling = "geometric",
    normalise: bool = True,
    enlarge: bool = True,
) -> Standardised:
    """The standard form of a minimisation whose bounds do not cross.

    Fixed columns and free rows go. Slacks take no part in scaling, so each has coefficient ±1.
    `normalise` divides b and u, and c, by the root mean square of the nonzeros of b, and of c.
    Without `enlarge` it does so only where that exceeds 1.
    """
    A, bounds = problem.A, (problem.lower, problem.upper, problem.row_lower, problem.row_upper)
    layout, parts = _unscaled((A.indptr, A.indices, A.data), problem.c, bounds)
    data, indices, indptr, b, c, u, free_pairs = parts
    count = len(layout.source)
    end = indptr[count]
    structural = unchecked_csc(data[:end], indices[:end], indptr[: count + 1], len(b))
    row_factor, column_factor = scale_factors(structural, scaling)
    column_factor = _scale(parts, row_factor, column_factor)
    b_size, c_size = _sizes(b, c, u, enlarge) if normalise else (1.0, 1.0)
    form = StandardForm(
        c=c / c_size,
        A=unchecked_csc(data, indices, indptr, len(b)),
        b=b / b_size,
        u=u / b_size,
        free_pairs=free_pairs,
        row_unit=b_size / row_factor,
        column_unit=b_size * column_factor,
        objective_unit=b_size * c_size,
        offset=float(problem.offset + problem.c @ layout.origin),
    )
    return Standardised(form, layout, problem.rows)


@inner_kernel
def _anchor(lower: float, upper: float) -> tuple[float, float]:
    """Write an interval as origin + sign·[0, width], from the bound nearer to zero."""
    if abs(upper) < abs(lower):
        return upper, -1.0
    return lower if lower > -math.inf else 0.0, 1.0


@kernel
def _unscaled(
    A: tuple[Ints, Ints, Floats], costs: Floats, bounds: tuple[Floats, ...]
) -> tuple[Layout, _Parts]:
    (starts, rows, values), (lower, upper, row_lower, row_upper) = A, bounds
    n, m = len(lower), len(row_lower)
    origin, activity, sign = np.empty(n), np.zeros(m), np.empty(2 * n)
    source, pairs, count, free = np.empty(2 * n, np.int64), np.empty((n, 2), np.int64), 0, 0
    room = len(values) + m
    for j in range(n):
        origin[j], sign[count] = _anchor(lower[j], upper[j])
        for k in range(starts[j], starts[j + 1] if origin[j] != 0 else starts[j]):
            activity[rows[k]] += values[k] * origin[j]
        if lower[j] == -math.inf and upper[j] == math.inf:
            pairs[free, 0], free, room = count, free + 1, room + starts[j + 1] - starts[j]
        if lower[j] < upper[j]:
            source[count], count = j, count + 1
    for k in range(free):
        source[count], sign[count], pairs[k, 1], count = source[pairs[k, 0]], -1.0, count, count + 1

    kept, place, b, height = np.empty(m, np.int64), np.empty(m, np.int64), np.empty(m), 0
    for i in range(m):
        place[i] = -1
        if row_lower[i] > -math.inf or row_upper[i] < math.inf:
            b[height] = _anchor(row_lower[i], row_upper[i])[0] - activity[i]
            kept[height], place[i], height = i, height, height + 1

    c, u, indptr = np.zeros(count + m), np.empty(count + m), np.zeros(count + m + 1, np.int32)
    data, indices, width, used = np.empty(room), np.empty(room, np.int32), count, 0
    for column in range(count):
        j = source[column]
        for k in range(starts[j], starts[j + 1]):
            if place[rows[k]] >= 0:
                data[used], indices[used], used = sign[column] * values[k], place[rows[k]], used + 1
        c[column], u[column] = sign[column] * costs[j], upper[j] - lower[j]
        indptr[column + 1] = used
    for row in range(height):
        low, high = row_lower[kept[row]], row_upper[kept[row]]
        if low < high:
            data[used], indices[used], u[width] = -_anchor(low, high)[1], row, high - low
            used, width = used + 1, width + 1
            indptr[width] = used
    matrix = data[:used], indices[:used], indptr[: width + 1]
    parts = _Parts(matrix[0], matrix[1], matrix[2], b[:height], c[:width], u[:width], pairs[:free])
    return Layout(origin, source[:count], sign[:count], kept[:height]), parts


@kernel
def _scale(parts: _Parts, row_factor: Floats, structural: Floats) -> Floats:
    """In place. Returns the factors of all the columns."""
    data, indices, indptr, b, c, u, _ = parts
    factor = np.empty(len(c))
    for i in range(len(b)):
        b[i] *= row_factor[i]
    for j in range(len(c)):
        if j < len(structural):
            factor[j] = structural[j]
            for k in range(indptr[j], indptr[j + 1]):
                data[k] *= row_factor[indices[k]] * factor[j]
        else:
            factor[j] = 1 / row_factor[indices[indptr[j]]]
        c[j], u[j] = c[j] * factor[j], u[j] / factor[j]
    return factor


def _sizes(b: Floats, c: Floats, u: Floats, enlarge: bool) -> tuple[float, float]:
    b_size, c_size = _typical(b), _typical(c)
    if not enlarge:
        return max(b_size, 1.0), max(c_size, 1.0)
    if b_size < 1:  # b may be mere rounding error, and the bounds then tell the size of x
        b_size = min(1.0, max(b_size, _typical(u[u < np.inf])))
    return b_size or 1.0, c_size or 1.0


def _typical(values: Floats) -> float:
    return float(math.sqrt(values.dot(values)) / max(1, int(np.count_nonzero(values))) ** 0.5)
