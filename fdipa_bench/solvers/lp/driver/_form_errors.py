"""How near a point of the standard form is to a solution, or to a certificate, in true units."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....jit import kernel
from ....linalg.norms import max_norm
from ....linalg.products import SparseOperator
from ....measures import largest
from ....measures.linear import Graph, farkas_ray, improving_ray
from ....problems import Floats, LinearProgram, StandardForm

CERTIFIED = 1e-8


class Errors(NamedTuple):
    primal_residual: float
    dual_residual: float
    gap: float


class FormErrors:
    def __init__(self, form: StandardForm) -> None:
        self.form = form
        self.A = SparseOperator(form.A)
        self._unbounded = np.isinf(form.u)
        self._u = np.where(self._unbounded, 0.0, form.u)
        largest_bound = max(max_norm(form.b * form.row_unit), max_norm(self._u * form.column_unit))
        largest_cost = max_norm(form.c / form.column_unit) * form.objective_unit
        self._row_weight = form.row_unit / _size(largest_bound)
        self._cost_weight = form.objective_unit / _size(largest_cost)

    def of(self, x: Floats, y: Floats) -> Errors:
        form, A = self.form, self.A
        return self.errors(x, y, form.b - A.times(x), form.c - A.transposed_times(y))

    def errors(self, x: Floats, y: Floats, rp: Floats, reduced: Floats) -> Errors:
        """Residuals against the largest bound and cost, and a bound on the objective's error."""
        form = self.form
        excess, shortfall, slack = _column_errors(x, form.u, reduced, form.column_unit)
        objective = form.unscaled_objective(float(form.c.dot(x)))
        floor = min(1.0, form.objective_unit)
        return Errors(
            max(max_norm(rp * self._row_weight), excess),
            shortfall * self._cost_weight,
            (slack + abs(float(y.dot(rp)))) * form.objective_unit / (floor + abs(objective)),
        )

    def farkas_ray(self, y: Floats) -> Floats | None:
        """y, cleared of noise, if it proves the form infeasible. A test in norms comes first."""
        if not (gain := float(self.form.b @ y)) > 0:
            return None
        reach = np.maximum(self.A.transposed_times(y), 0)
        gain -= float(self._u @ reach)
        if not max_norm(reach * self._unbounded) <= CERTIFIED * min(gain, 0.1 * max_norm(y)):
            return None
        cleared, measures = farkas_ray(self._graph, y, CERTIFIED)
        return cleared if largest(measures) <= CERTIFIED else None

    def improving_ray(self, direction: Floats) -> Floats | None:
        """The part of `direction` that no bound stops, if it keeps Ax = b and lowers the cost."""
        if not self.form.c @ direction < 0:
            return None
        ray = direction * self._unbounded
        pairs = self.form.free_pairs.T
        ray[pairs] -= ray[pairs].min(axis=0)
        np.maximum(ray, 0, out=ray)
        gain = -float(self.form.c @ ray)
        if not max_norm(self.A.times(ray)) < CERTIFIED * min(gain, 0.1 * max_norm(ray)):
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


@kernel
def _column_errors(x: Floats, u: Floats, z: Floats, unit: Floats) -> tuple[float, float, float]:
    """The excess over a bound, the reduced cost that no bound prices, and the complementarity."""
    excess = shortfall = slack = 0.0
    for j in range(len(x)):
        bounded, negative = u[j] < np.inf, z[j] < 0
        slack += abs(z[j] * (u[j] - x[j] if bounded & negative else x[j]))
        if x[j] > u[j]:
            excess = max(excess, (x[j] - u[j]) * unit[j] / (1 + u[j] * unit[j]))
        if not bounded and -z[j] > shortfall * unit[j]:
            shortfall = -z[j] / unit[j]
    return excess, shortfall, slack
