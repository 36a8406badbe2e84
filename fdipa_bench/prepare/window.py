"""A problem as a method gets to see it: without its far bounds, and maybe in other units."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..problems import Floats, LinearProgram, Solution, Status

# From here on a bound is how a modelling tool writes "no limit".
FAR = 1e10
# A ray moves a row only by more than this share of its terms.
_MOVED = 1e-9


class Units(NamedTuple):
    """x is `origin` + `column` times the window's, and a row's activity grows by `row` times the
    window's. Each independent part has its own unit of cost, held for its rows and its columns."""

    origin: Floats
    column: Floats
    row: Floats
    column_cost: Floats
    row_cost: Floats


@dataclass(frozen=True, eq=False)
class Window:
    """`seen` stands for the `whole` problem. An answer to it holds unless it crosses a bound that
    the window hides."""

    whole: LinearProgram
    seen: LinearProgram
    units: Units | None = None

    def restore(self, solution: Solution) -> Solution:
        if (units := self.units) is None:
            return solution
        x, y, ray = solution.x, solution.y, solution.ray
        prices = 1.0 if solution.status == Status.INFEASIBLE else units.row_cost
        return replace(
            solution,
            x=None if x is None else units.origin + x * units.column,
            y=None if y is None else y * prices / units.row,
            ray=None if ray is None else ray * units.column / units.column_cost,
        )

    def crossed(self, restored: Solution) -> tuple[np.ndarray, np.ndarray]:
        """The hidden lower and upper bounds that a ray meets or a point breaks, rows first."""
        A, (lower, upper) = self.whole.A, line_bounds(self.whole)
        seen_lower, seen_upper = line_bounds(self.seen)
        if (ray := restored.ray) is not None:
            moves, least = np.append(A @ ray, ray), np.append(abs(A) @ np.abs(ray), 0 * ray)
            below, above = moves < -_MOVED * least, moves > _MOVED * least
        elif (x := restored.x) is not None:
            values = np.append(A @ x, x)
            below, above = values < lower, values > upper
        else:
            below = above = np.zeros(len(lower), bool)
        return (
            below & np.isinf(seen_lower) & np.isfinite(lower),
            above & np.isinf(seen_upper) & np.isfinite(upper),
        )


def without_far_bounds(problem: LinearProgram) -> Window:
    """Its `seen` is the problem itself if there are none."""
    lower, upper = line_bounds(problem)
    # Where an interval lies far out as a whole, its ends are meant.
    far_lower = (lower <= -FAR) & (lower > -np.inf) & (upper > -FAR)
    far_upper = (upper >= FAR) & (upper < np.inf) & (lower < FAR)
    if not (far_lower.any() or far_upper.any()):
        return Window(problem, problem)
    lower[far_lower], upper[far_upper] = -np.inf, np.inf
    return Window(problem, with_line_bounds(problem, lower, upper))


def line_bounds(problem: LinearProgram) -> tuple[Floats, Floats]:
    """Of the rows and then the columns."""
    return (
        np.concatenate([problem.row_lower, problem.lower]),
        np.concatenate([problem.row_upper, problem.upper]),
    )


def with_line_bounds(problem: LinearProgram, lower: Floats, upper: Floats) -> LinearProgram:
    m = problem.rows
    return replace(
        problem, row_lower=lower[:m], row_upper=upper[:m], lower=lower[m:], upper=upper[m:]
    )
