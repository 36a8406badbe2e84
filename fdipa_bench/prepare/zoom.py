"""Windows on a problem whose sizes lie too far apart for one run of a method.

A window has a centre and a reach. Its unit of length is the reach, and it hides the bounds that lie
far beyond. Where an answer crosses one, the next window reaches out to it. Otherwise the next is
centred on the answer and looks closer, as in iterative refinement.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..problems import Floats, LinearProgram, Solution
from .scaling import scale_factors
from .window import Units, Window, line_bounds, with_line_bounds

# A window hides the bounds beyond this multiple of its reach.
HORIZON = 1e3
# A run is trusted to this share of the reach.
ACCURACY = 1e-6
# A distance below this share of a line's terms is their rounding error.
_ROUNDING = 2e-15


class Zoom:
    """Every vector holds the rows and then the columns. Parts of the problem that share no row
    have nothing to tie their units, so each has its own reach and its own unit of cost."""

    def __init__(self, problem: LinearProgram) -> None:
        from scipy.sparse import csgraph

        self._problem, A = problem, problem.A
        row_factor, column_factor = scale_factors(A, "geometric")
        self._unit = np.append(1 / row_factor, column_factor)
        graph = sparse.block_array([[None, A], [A.T, None]])
        _, self._part = csgraph.connected_components(graph, directed=False)
        self._centre_on(np.zeros(problem.columns))
        distances = np.abs([self._lower, self._upper])
        nearest = self._least(distances.min(axis=0, initial=np.inf, where=distances > 0))
        violation = self._violation()
        self._reach = np.where(violation > 0, violation, np.where(nearest < np.inf, nearest, 1.0))

    def window(self) -> Window:
        problem, m, unit = self._problem, self._problem.rows, self._unit * self._reach
        costs = problem.c * unit[m:] * (problem.lower < problem.upper)
        cost_unit = self._greatest(np.append(np.zeros(m), np.abs(costs)))
        cost_unit[cost_unit == 0] = cost_unit.min(initial=1.0, where=cost_unit > 0)
        A = problem.A.copy()
        A.data *= np.repeat(self._unit[m:], np.diff(A.indptr)) / self._unit[A.indices]
        lower, upper = self._lower / self._reach, self._upper / self._reach
        lower[lower < -HORIZON], upper[upper > HORIZON] = -np.inf, np.inf
        seen = replace(problem, c=costs / cost_unit[m:], A=A, offset=0.0)
        units = Units(self._centre, unit[m:], unit[:m], cost_unit[m:], cost_unit[:m])
        return Window(problem, with_line_bounds(seen, lower, upper), units)

    def follow(self, window: Window, answer: Solution) -> bool:
        """Move on from the last window's restored answer. Says whether that showed the way."""
        below, above = window.crossed(answer)
        if below.any() or above.any():
            distance = self._least(
                np.where(below, -self._lower, np.where(above, self._upper, np.inf))
            )
            self._reach = np.where(distance < np.inf, distance, self._reach)
        elif answer.x is not None and answer.ray is None:
            self._centre_on(answer.x)
            self._reach = np.maximum(self._violation(), ACCURACY * self._reach)
        else:
            return False
        return True

    def _centre_on(self, x: Floats) -> None:
        problem = self._problem
        self._centre = x = np.clip(x, problem.lower, problem.upper)
        values, terms = np.append(problem.A @ x, x), np.append(abs(problem.A) @ abs(x), abs(x))
        distances = np.array(line_bounds(problem)) - values
        distances[np.abs(distances) <= _ROUNDING * terms] = 0.0
        self._lower, self._upper = distances / self._unit

    def _violation(self) -> Floats:
        return self._greatest(np.maximum(self._lower, -self._upper))

    def _greatest(self, values: Floats) -> Floats:
        """For each line, the greatest value in its part, and at least 0."""
        greatest = np.zeros(len(values))
        np.maximum.at(greatest, self._part, values)
        return greatest[self._part]

    def _least(self, values: Floats) -> Floats:
        least = np.full(len(values), np.inf)
        np.minimum.at(least, self._part, values)
        return least[self._part]
