"""From general bounds to the scaled form Ax = b, 0 ≤ x ≤ u, and back."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..problems import Floats, Ints, LinearProgram, Solution, StandardForm, Status
from ..problems.arrays import as_csc
from .scaling import Scaling, scale_factors


@dataclass(frozen=True)
class Standardised:
    """A standard form, and how its columns and rows map to those of the problem.

    Column k of the form adds `sign[k]` times its unscaled value to column `source[k]`, counted
    from `origin`. The slacks follow those columns.
    """

    form: StandardForm
    origin: Floats
    source: Ints
    sign: Floats
    kept_rows: Ints
    rows: int

    def restore(self, solution: Solution) -> Solution:
        x = None if solution.x is None else self.origin + self._direction(solution.x)
        ray = None if solution.ray is None else self._direction(solution.ray)
        y = None
        if solution.y is not None:
            unit = 1.0 if solution.status == Status.INFEASIBLE else self.form.objective_unit
            y = np.zeros(self.rows)
            y[self.kept_rows] = solution.y * (unit / self.form.row_unit)
        return replace(solution, x=x, y=y, ray=ray)

    def _direction(self, scaled: Floats) -> Floats:
        values = (scaled * self.form.column_unit)[: len(self.source)]
        return np.bincount(self.source, self.sign * values, len(self.origin)).astype(np.float64)


def standardise(
    problem: LinearProgram,
    scaling: Scaling = "geometric",
    normalise: bool = True,
    enlarge: bool = True,
) -> Standardised:
    """The standard form of a minimisation whose bounds do not cross.

    Fixed columns and free rows go. Slacks are added after scaling, so each has coefficient ±1.
    `normalise` divides b and u, and c, by the root mean square of the nonzeros of b, and of c.
    Without `enlarge` it does so only where that exceeds 1.
    """
    origin, sign, width = anchor(problem.lower, problem.upper)
    free = np.flatnonzero(np.isinf(problem.lower) & np.isinf(problem.upper))
    moving = np.flatnonzero(width > 0)
    source = np.concatenate([moving, free])
    sign = np.concatenate([sign[moving], -np.ones(len(free))])
    free_pairs = np.column_stack(
        [np.searchsorted(moving, free), np.arange(len(free)) + len(moving)]
    )

    kept_rows = np.flatnonzero(np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper))
    level, side, row_width = anchor(problem.row_lower[kept_rows], problem.row_upper[kept_rows])
    slack_rows = np.flatnonzero(row_width > 0)

    A = problem.A if len(moving) == len(source) == problem.columns else problem.A[:, source]
    A = as_csc(A if len(kept_rows) == problem.rows else A[kept_rows])
    row_factor, column_factor = scale_factors(A, scaling)
    factors = row_factor[A.indices] * (sign * column_factor).repeat(A.indptr[1:] - A.indptr[:-1])
    A = _with_slacks(A, A.data * factors, slack_rows, -side[slack_rows])
    column_factor = np.concatenate([column_factor, 1 / row_factor[slack_rows]])

    b = (level - (problem.A @ origin)[kept_rows]) * row_factor
    c = np.concatenate([problem.c[source] * sign, np.zeros(len(slack_rows))]) * column_factor
    u = np.concatenate([width[source], row_width[slack_rows]]) / column_factor
    b_size, c_size = _sizes(b, c, u, enlarge) if normalise else (1.0, 1.0)
    form = StandardForm(
        c=c / c_size,
        A=A,
        b=b / b_size,
        u=u / b_size,
        free_pairs=free_pairs,
        row_unit=b_size / row_factor,
        column_unit=b_size * column_factor,
        objective_unit=b_size * c_size,
        offset=float(problem.offset + problem.c @ origin),
    )
    return Standardised(form, origin, source, sign, kept_rows, problem.rows)


def anchor(lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats]:
    """Write each interval as origin + sign·[0, width], from the bound nearer to zero."""
    from_upper = np.abs(upper) < np.abs(lower)
    origin = np.where(from_upper, upper, lower)
    return np.where(np.isfinite(origin), origin, 0.0), 1.0 - 2.0 * from_upper, upper - lower


def _with_slacks(A: sparse.csc_array, data: Floats, rows: Ints, signs: Floats) -> sparse.csc_array:
    """The pattern of A with these values, and a column for each of these rows."""
    data = np.concatenate([data, signs])
    indices = np.concatenate([A.indices, rows.astype(np.int32)])
    starts = np.concatenate([A.indptr, A.nnz + np.arange(1, len(rows) + 1, dtype=np.int32)])
    return as_csc(sparse.csc_array((data, indices, starts), (A.shape[0], A.shape[1] + len(rows))))


def _sizes(b: Floats, c: Floats, u: Floats, enlarge: bool) -> tuple[float, float]:
    b_size, c_size = _typical(b), _typical(c)
    if not enlarge:
        return max(b_size, 1.0), max(c_size, 1.0)
    if b_size < 1:  # b may be mere rounding error, and the bounds then tell the size of x
        b_size = min(1.0, max(b_size, _typical(u[u < np.inf])))
    return b_size or 1.0, c_size or 1.0


def _typical(values: Floats) -> float:
    return float(np.linalg.norm(values)) / max(1, int(np.count_nonzero(values))) ** 0.5
