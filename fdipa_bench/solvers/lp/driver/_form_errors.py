"""How near a point of the standard form is to a solution, or to a certificate, in true units."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....jit import borrowing_kernel, inner_kernel
from ....linalg.norms import max_norm
from ....linalg.products import Compressed, SparseOperator
from ....measures import largest
from ....measures.linear import Graph, farkas_ray, improving_ray
from ....measures.linear.graph import ROUNDING
from ....problems import Floats, Ints, LinearProgram, StandardForm

CERTIFIED = 1e-8
# From this gap on, it is worth finding out whether a residual is mere rounding error.
NEARLY_CLOSED = 1e-6


class Errors(NamedTuple):
    primal_residual: float
    dual_residual: float
    gap: float


class _Data(NamedTuple):
    b: Floats
    c: Floats
    u: Floats
    row_unit: Floats
    column_unit: Floats


class FormErrors:
    def __init__(self, form: StandardForm) -> None:
        self.form, self.A = form, SparseOperator(form.A)
        self._data = _Data(form.b, form.c, form.u, form.row_unit, form.column_unit)
        largest_bound, largest_cost = _largest_data(self._data)
        self._row_weight = 1 / _size(largest_bound)
        self._cost_weight = form.objective_unit / _size(largest_cost * form.objective_unit)

    def of(self, x: Floats, y: Floats) -> Errors:
        form, A = self.form, self.A
        return self.errors(x, y, form.b - A.times(x), form.c - A.transposed_times(y))

    def errors(self, x: Floats, y: Floats, rp: Floats, reduced: Floats) -> Errors:
        """Residuals against the largest bound and cost, and a bound on the objective's error."""
        form, unit = self.form, self.form.objective_unit
        cost, residual, excess, shortfall, slack = _errors(self._data, x, y, rp, reduced)
        gap = slack * unit / (min(1.0, unit) + abs(form.unscaled_objective(cost)))
        if gap < min(NEARLY_CLOSED, residual * self._row_weight):
            is_real = np.abs(rp) > ROUNDING * self.A.magnitudes_times(x)
            residual = max_norm(rp * form.row_unit * is_real)
        return Errors(max(residual * self._row_weight, excess), shortfall * self._cost_weight, gap)

    def farkas_ray(self, y: Floats) -> Floats | None:
        """y, cleared of noise, if it proves the form infeasible. A test in norms comes first."""
        if not _is_nearly_farkas(self.A.by_column, self._data, y):
            return None
        cleared, measures = farkas_ray(self._graph, y, CERTIFIED)
        return cleared if largest(measures) <= CERTIFIED else None

    def improving_ray(self, direction: Floats) -> Floats | None:
        """The part of `direction` that no bound stops, if it keeps Ax = b and lowers the cost."""
        ray = np.empty(len(direction))
        if not _is_nearly_ray(self.A.by_row, self._data, self.form.free_pairs, direction, ray):
            return None
        cleared, measures = improving_ray(self._graph, ray, CERTIFIED)
        return cleared if largest(measures) <= CERTIFIED else None

    @cached_property
    def _graph(self) -> Graph:
        c, A, b, u = self.form.c, self.form.A, self.form.b, self.form.u
        return Graph(LinearProgram(c=c, A=A, row_lower=b, row_upper=b, lower=0 * c, upper=u))


def _size(largest: float) -> float:
    """1 + the largest of some data, but no more than twice that where they are tiny."""
    return largest + min(1.0, largest) or 1.0


@borrowing_kernel
def _largest_data(form: _Data) -> tuple[float, float]:
    bound = cost = 0.0
    for i in range(len(form.b)):
        bound = max(bound, abs(form.b[i]) * form.row_unit[i])
    for j in range(len(form.c)):
        cost = max(cost, abs(form.c[j]) / form.column_unit[j])
        bound = max(bound, form.u[j] * form.column_unit[j] if form.u[j] < np.inf else 0.0)
    return bound, cost


@borrowing_kernel
def _errors(form: _Data, x: Floats, y: Floats, rp: Floats, z: Floats) -> tuple[float, ...]:
    """cᵀx, the largest residual and excess over a bound, the largest reduced cost that no bound
    prices, and the complementarity."""
    _, c, u, row_unit, unit = form
    cost = residual = excess = shortfall = slack = worth = 0.0
    for i in range(len(y)):
        residual, worth = max(residual, abs(rp[i]) * row_unit[i]), worth + y[i] * rp[i]
    for j in range(len(x)):
        bounded, negative = u[j] < np.inf, z[j] < 0
        cost += c[j] * x[j]
        slack += abs(z[j] * (u[j] - x[j] if bounded & negative else x[j]))
        if x[j] > u[j]:
            excess = max(excess, (x[j] - u[j]) * unit[j] / (1 + u[j] * unit[j]))
        if not bounded and -z[j] > shortfall * unit[j]:
            shortfall = -z[j] / unit[j]
    return cost, residual, excess, shortfall, slack + abs(worth)


@borrowing_kernel
def _is_nearly_farkas(columns: Compressed, form: _Data, y: Floats) -> bool:
    """Most vectors fail at one of the first columns."""
    gain = size = violation = 0.0
    for i in range(len(y)):
        gain, size = gain + form.b[i] * y[i], max(size, abs(y[i]))
    for j in range(len(form.c)):
        reach = max(_line_dot(columns, j, y), 0.0)
        if form.u[j] < np.inf:
            gain -= form.u[j] * reach
        else:
            violation = max(violation, reach)
        if not violation < CERTIFIED * min(gain, 0.1 * size):
            return False
    return True


@borrowing_kernel
def _is_nearly_ray(
    rows: Compressed, form: _Data, pairs: Ints, direction: Floats, ray: Floats
) -> bool:
    gain = size = 0.0
    for j in range(len(ray)):
        ray[j] = 0.0 if form.u[j] < np.inf else max(direction[j], 0.0)
    for k in range(len(pairs)):
        change = direction[pairs[k, 0]] - direction[pairs[k, 1]]
        ray[pairs[k, 0]], ray[pairs[k, 1]] = max(change, 0.0), max(-change, 0.0)
    for j in range(len(ray)):
        gain, size = gain - form.c[j] * ray[j], max(size, ray[j])
    for i in range(len(form.b)):
        if not abs(_line_dot(rows, i, ray)) < CERTIFIED * min(gain, 0.1 * size):
            return False
    return gain > 0


@inner_kernel
def _line_dot(lines: Compressed, i: int, v: Floats) -> float:
    total = 0.0
    for k in range(lines.start[i], lines.start[i + 1]):
        total += lines.value[k] * v[lines.position[k]]
    return total
