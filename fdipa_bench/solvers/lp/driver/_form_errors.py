"""How near a point of the standard form is to a solution, or to a certificate, in true units."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....jit import borrowing_kernel, inner_kernel, record
from ....linalg.products import Compressed, Matrix, SparseOperator
from ....measures import largest
from ....measures.linear import Graph, farkas_ray, improving_ray
from ....measures.linear.graph import ROUNDING
from ....problems import Floats, Ints, LinearProgram, StandardForm

CERTIFIED = 1e-8
# The gap bounds the objective's error, so it is held a little tighter than the residuals.
GAP_WEIGHT = 2.0
# From this gap on, it is worth finding out whether a residual is mere rounding error.
NEARLY_CLOSED = 1e-6


class Errors(NamedTuple):
    primal_residual: float
    dual_residual: float
    gap: float

    @property
    def largest(self) -> float:
        primal, dual, gap = self
        return max(primal, dual, GAP_WEIGHT * gap) if primal + dual + gap < np.inf else np.inf


@record
class FormData(NamedTuple):
    """A standard form for kernels. The weights are one over the largest bound and cost."""

    A: Matrix
    b: Floats
    c: Floats
    u: Floats
    free_pairs: Ints
    row_unit: Floats
    column_unit: Floats
    objective_unit: float
    offset: float
    constant: float  # the part of the offset that the problem came with
    row_weight: float
    cost_weight: float

    def residuals_and_gap(
        self, x: Floats, y: Floats, rp: Floats, z: Floats
    ) -> tuple[float, float, float, float]:
        """The `Errors`, and cᵀx."""
        return _errors(self, x, y, rp, z)

    def suggests_ray(self, x: Floats, y: Floats) -> bool:
        return _is_nearly_farkas(self, y) or _is_nearly_ray(self, x, np.empty(len(x)))


class FormErrors:
    def __init__(self, form: StandardForm, constant: float = 0.0) -> None:
        self.form, self.A, unit = form, SparseOperator(form.A), float(form.objective_unit)
        bound, cost = _largest_data(form.b, form.c, form.u, form.row_unit, form.column_unit)
        vectors = form.b, form.c, form.u, form.free_pairs, form.row_unit, form.column_unit
        weights = 1 / _size(bound), unit / _size(cost * unit)
        offsets = float(form.offset), float(constant)
        self.data = FormData(self.A.matrix, *vectors, unit, *offsets, *weights)

    def of(self, x: Floats, y: Floats) -> Errors:
        rp, z = self.form.b - self.A.times(x), self.form.c - self.A.transposed_times(y)
        return Errors(*self.data.residuals_and_gap(x, y, rp, z)[:3])

    def farkas_ray(self, y: Floats) -> Floats | None:
        """y, cleared of noise, if it proves the form infeasible. A test in norms comes first."""
        if not _is_nearly_farkas(self.data, y):
            return None
        cleared, measures = farkas_ray(self._graph, y, CERTIFIED)
        return cleared if largest(measures) <= CERTIFIED else None

    def improving_ray(self, direction: Floats) -> Floats | None:
        """The part of `direction` that no bound stops, if it keeps Ax = b and lowers the cost."""
        if not _is_nearly_ray(self.data, direction, ray := np.empty(len(direction))):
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
def _largest_data(
    b: Floats, c: Floats, u: Floats, row_unit: Floats, column_unit: Floats
) -> tuple[float, float]:
    bound = cost = 0.0
    for i in range(len(b)):
        bound = max(bound, abs(b[i]) * row_unit[i])
    for j in range(len(c)):
        cost = max(cost, abs(c[j]) / column_unit[j])
        bound = max(bound, u[j] * column_unit[j] if u[j] < np.inf else 0.0)
    return bound, cost


@borrowing_kernel
def _errors(
    form: FormData, x: Floats, y: Floats, rp: Floats, z: Floats
) -> tuple[float, float, float, float]:
    """Residuals against the largest bound and cost, a bound on the objective's error, and cᵀx."""
    c, u, unit = form.c, form.u, form.column_unit
    cost = residual = excess = shortfall = slack = worth = 0.0
    for i in range(len(y)):
        residual, worth = max(residual, abs(rp[i]) * form.row_unit[i]), worth + y[i] * rp[i]
    for j in range(len(x)):
        bounded, negative = u[j] < np.inf, z[j] < 0
        cost += c[j] * x[j]
        slack += abs(z[j] * (u[j] - x[j] if bounded & negative else x[j]))
        if x[j] > u[j]:
            excess = max(excess, (x[j] - u[j]) * unit[j] / (1 + u[j] * unit[j]))
        if not bounded and -z[j] > shortfall * unit[j]:
            shortfall = -z[j] / unit[j]
    objective = form.objective_unit * cost + form.offset
    size = min(1.0, form.objective_unit) + min(abs(objective), abs(objective - form.constant))
    gap = (slack + abs(worth)) * form.objective_unit / size
    if gap < min(NEARLY_CLOSED, residual * form.row_weight):
        residual = 0.0
        for i in range(len(y)):
            if abs(rp[i]) > ROUNDING * _line_dot(form.A.by_row, i, x)[1]:
                residual = max(residual, abs(rp[i]) * form.row_unit[i])
    return max(residual * form.row_weight, excess), shortfall * form.cost_weight, gap, cost


@borrowing_kernel
def _is_nearly_farkas(form: FormData, y: Floats) -> bool:
    """Most vectors fail at one of the first columns."""
    gain = size = violation = 0.0
    for i in range(len(y)):
        gain, size = gain + form.b[i] * y[i], max(size, abs(y[i]))
    for j in range(len(form.c)):
        reach = max(_line_dot(form.A.by_column, j, y)[0], 0.0)
        if form.u[j] < np.inf:
            gain -= form.u[j] * reach
        else:
            violation = max(violation, reach)
        if not violation < CERTIFIED * min(gain, 0.1 * size):
            return False
    return True


@borrowing_kernel
def _is_nearly_ray(form: FormData, direction: Floats, ray: Floats) -> bool:
    gain, size, pairs = 0.0, 0.0, form.free_pairs
    for j in range(len(ray)):
        ray[j] = 0.0 if form.u[j] < np.inf else max(direction[j], 0.0)
    for k in range(len(pairs)):
        change = direction[pairs[k, 0]] - direction[pairs[k, 1]]
        ray[pairs[k, 0]], ray[pairs[k, 1]] = max(change, 0.0), max(-change, 0.0)
    for j in range(len(ray)):
        gain, size = gain - form.c[j] * ray[j], max(size, ray[j])
    for i in range(len(form.b)):
        if not abs(_line_dot(form.A.by_row, i, ray)[0]) < CERTIFIED * min(gain, 0.1 * size):
            return False
    return gain > 0


@inner_kernel
def _line_dot(lines: Compressed, i: int, v: Floats) -> tuple[float, float]:
    """With the sum of its absolute terms."""
    total = terms = 0.0
    for k in range(lines.start[i], lines.start[i + 1]):
        term = lines.value[k] * v[lines.position[k]]
        total, terms = total + term, terms + abs(term)
    return total, terms
