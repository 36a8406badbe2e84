"""The dual of an LP, as a problem to solve in its place.

With x counted from a bound, the dual has a row for each column of A, a variable for each side of
a row, and one for the far bound of each boxed column. It is written as a minimisation.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..problems import Floats, Ints, LinearProgram, Solution, Status


@dataclass(frozen=True)
class Dualised:
    """`source` is the primal row of each of the dual's first variables."""

    problem: LinearProgram
    origin: Floats
    source: Ints
    rows: int

    def restore(self, solution: Solution) -> Solution:
        """A ray of the dual proves the primal infeasible. The converse lacks a feasible point."""
        if solution.ray is not None:
            return Solution(Status.INFEASIBLE, y=self._multipliers(solution.ray))
        if solution.x is None or solution.y is None:
            return Solution(Status.STALLED)
        return Solution(solution.status, self.origin - solution.y, self._multipliers(solution.x))

    def _multipliers(self, values: Floats) -> Floats:
        return np.bincount(self.source, values[: len(self.source)], self.rows).astype(np.float64)


def dualise(problem: LinearProgram) -> Dualised:
    """The dual of a minimisation whose bounds do not cross."""
    from_upper, width = np.abs(problem.upper) < np.abs(problem.lower), problem.upper - problem.lower
    origin = np.nan_to_num(np.where(from_upper, problem.upper, problem.lower), neginf=0.0)
    sign = 1.0 - 2.0 * from_upper
    free = np.isinf(problem.lower) & np.isinf(problem.upper)
    boxed = np.flatnonzero((width > 0) & (width < np.inf))
    activity = problem.A @ origin
    low, high = problem.row_lower - activity, problem.row_upper - activity
    equal = problem.row_lower == problem.row_upper
    below, above = np.flatnonzero(np.isfinite(low)), np.flatnonzero(np.isfinite(high) & ~equal)
    source = np.concatenate([below, above])

    shape = (problem.columns, len(boxed))
    far_bounds = sparse.csc_array((-sign[boxed], (boxed, np.arange(len(boxed)))), shape)
    counts = (len(below), len(above), len(boxed))
    lower, upper = np.repeat([0, -np.inf, 0], counts), np.repeat([np.inf, 0, np.inf], counts)
    lower[: len(below)][equal[below]] = -np.inf
    dual = LinearProgram(
        c=np.concatenate([-low[below], -high[above], width[boxed]]),
        A=sparse.hstack([problem.A.T.tocsc()[:, source], far_bounds], format="csc"),
        row_lower=np.where(free | ((sign < 0) & (width > 0)), problem.c, -np.inf),
        row_upper=np.where(free | ((sign > 0) & (width > 0)), problem.c, np.inf),
        lower=lower,
        upper=upper,
        offset=-float(problem.offset + problem.c @ origin),
    )
    return Dualised(dual, origin, source, problem.rows)
