"""The termination check: the verifier's measures, for the iterates of a scaled program.

They cost as much as an iteration, so a cheap test in norms comes before each.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...jit import borrowing_kernel
from ...linalg.norms import max_norm
from ...linalg.semidefinite.block_matrices import inner
from ...measures import largest
from ...measures.semidefinite.certificates import farkas_certificate, ray_certificate
from ...measures.semidefinite.matrices import Matrices, reciprocal
from ...measures.semidefinite.optimum import Pair, optimality_measures
from ...measures.semidefinite.slack import Slack
from ...prepare.congruence import ScaledProgram
from ...problems import Floats
from ._program import ConicProgram, Errors

_NEARLY_FARKAS, _NEARLY_RAY = 1e-4, 1e-5


class Accuracy:
    """`scaled` leads back to the units given. Without it, the program's own are all there is.
    If it is only equivalent to the user's problem, `check` gives a pair's error on that."""

    def __init__(
        self,
        program: ConicProgram,
        scaled: ScaledProgram | None = None,
        check: Callable[[Floats, Floats], float] | None = None,
    ) -> None:
        self.check = check
        self.program, self.scaled = program, scaled or ScaledProgram.unscaled(program.problem)
        u, cost = self.scaled.matrices, self.scaled.cost
        self._x_units, self._costs, self.objective = u[1:] / u[0], cost * u[1:], cost * u[0]
        self._equations = (1 + max_norm(program.c / self._costs)) * self._costs
        self._own_weights = np.full(len(program.c), 1 / program.cost_size)

    @cached_property
    def _data(self) -> Matrices:
        return Matrices(self.scaled.given())

    @cached_property
    def _usual_cost(self) -> float:
        costs = np.sort(np.abs(self.program.c[self.program.c != 0]))
        return float(costs[(len(costs) - 1) // 2])

    def errors(self, x: Floats, S: Floats, Y: Floats) -> Errors:
        """The DIMACS errors, in the units given and in the program's own."""
        return self.program.errors(x, S, Y, self._equations, self.objective)

    def completed(self, errors: Errors, x: Floats, Y: Floats) -> Errors:
        """With the componentwise errors. Those of S vanish, since it is positive definite."""
        if self.check is not None:
            return errors._replace(own=self.check(x, Y))
        pair = Pair(Slack(self._data, x * self._x_units), self._given(Y))
        self._own_weights = reciprocal(pair.units * self._costs)
        return errors._replace(own=largest(pair.measures()))

    def harm(self, x: Floats, y: Floats, residual: Floats) -> float:
        """What a residual of F*(Y) = c, and then of the equations, adds to the errors at x. y holds
        the equations' multipliers."""
        weights = self._equations, self._own_weights
        return _harm(self.program.c, min(self.objective, 1.0), *weights, x, y, residual)

    def violation(self, x: Floats) -> float:
        return largest(Slack(self._data, x * self._x_units).measures())

    def farkas_near(self, x: Floats, Y: Floats) -> tuple[float, Floats]:
        """A certificate of infeasibility, after its error. It must at least rule out x."""
        sums, gain = self.program.cones.adjoint(Y), inner(self.program.F0, Y)
        if not (max_norm(sums) < _NEARLY_FARKAS * gain and inner(x, sums) < gain / 2):
            return np.inf, Y
        found, given = farkas_certificate(self._data, self._given(Y))
        return largest([found]), self._data.rescaled(given, 1 / self.scaled.rows)

    def ray_near(self, d: Floats, tolerance: float) -> Floats | None:
        """A direction with cᵀd < 0 and F(d) ⪰ 0, if d is one but for noise."""
        program, (row, variable, value) = self.program, self.program.diagonals
        if not (descent := -inner(program.c, d)) > 0:
            return None
        allowed = max(tolerance, _NEARLY_RAY) * min(max_norm(d), descent / self._usual_cost)
        if not np.bincount(row, value * d[variable], 1).min() >= -allowed:
            return None
        if program.cones.factor(program.cones.times(d) + program.identity(allowed), True) is None:
            return None
        found, ray = ray_certificate(self._data, d * self._x_units)
        return ray / self._x_units if found.error <= tolerance else None

    def _given(self, Y: Floats) -> Floats:
        return self._data.rescaled(Y, self.scaled.rows) / self.scaled.cost


@borrowing_kernel
def _harm(
    c: Floats,
    unit: float,
    equations: Floats,
    weights: Floats,
    x: Floats,
    y: Floats,
    residual: Floats,
) -> float:
    objective = squares = largest = by_x = by_y = 0.0
    for i in range(len(x)):
        objective, by_x = objective + c[i] * x[i], by_x + x[i] * residual[i]
        squares += (residual[i] / equations[i]) ** 2
        largest = max(largest, abs(residual[i] * weights[i]))
    for k in range(len(y)):
        by_y, largest = by_y + y[k] * residual[len(x) + k], max(largest, abs(residual[len(x) + k]))
    gap = (abs(by_x) + abs(by_y)) / (unit + 2 * abs(objective))
    return max(np.sqrt(squares), gap, largest) if np.isfinite(gap) else np.inf


def is_optimal_pair(program: ConicProgram, x: Floats, Y: Floats, tolerance: float) -> bool:
    """For a program in the units given, and a Y that need not be positive definite."""
    return largest(optimality_measures(Slack(Matrices(program.problem), x), Y)) <= tolerance
