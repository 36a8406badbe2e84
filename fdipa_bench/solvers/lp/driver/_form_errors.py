"""How near a point of the standard form is to a solution, or to a certificate, in true units."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....jit import kernel
from ....linalg.products import SparseOperator
from ....problems import Floats, StandardForm

CERTIFIED = 1e-8
# A smaller gain, against the terms that form it, may be an artefact of rounding the data.
LEAST_GAIN = 1e-11
NOISE_LEVELS = (1e-3, 1e-5, 1e-7)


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
        largest_bound = max(_largest(form.b * form.row_unit), _largest(self._u * form.column_unit))
        self._largest_cost = _largest(form.c / form.column_unit) * form.objective_unit
        self._row_weight = form.row_unit / (1 + largest_bound)

    def of(self, x: Floats, y: Floats) -> Errors:
        form, A = self.form, self.A
        return self.errors(x, y, form.b - A.times(x), form.c - A.transposed_times(y))

    def errors(self, x: Floats, y: Floats, rp: Floats, reduced: Floats) -> Errors:
        """Residuals against the largest bound and cost, and a bound on the objective's error."""
        form = self.form
        excess, shortfall, slack = _column_errors(x, form.u, reduced, form.column_unit)
        objective = form.unscaled_objective(float(form.c @ x))
        return Errors(
            max(_largest(rp * self._row_weight), excess),
            shortfall * form.objective_unit / (1 + self._largest_cost),
            (slack + abs(float(y @ rp))) * form.objective_unit / (1 + abs(objective)),
        )

    def farkas_ray(self, y: Floats) -> Floats | None:
        """y, cleared of noise if it can be, provided bᵀy exceeds yᵀAx for all x within bounds."""
        return _cleanest(y, self._proves_infeasible)

    def _proves_infeasible(self, y: Floats) -> bool:
        if not (gain := float(self.form.b @ y)) > 0:
            return False
        reach = np.maximum(self.A.transposed_times(y), 0)
        if not (gain := gain - float(self._u @ reach)) > 0:
            return False
        violation = reach * self._unbounded
        if _largest(violation) > CERTIFIED * min(gain, 0.1 * _largest(y)):
            return False
        terms = (np.abs(self.form.b) + abs(self.form.A) @ (self._u * (reach > 0))) @ np.abs(y)
        true_violation = _largest(violation / self.form.column_unit)
        return gain > LEAST_GAIN * terms and true_violation <= CERTIFIED * gain

    def improving_ray(self, direction: Floats) -> Floats | None:
        """The part of `direction` that no bound stops, if it keeps Ax = b and lowers the cost."""
        if not self.form.c @ direction < 0:
            return None
        ray = direction * self._unbounded
        pairs = self.form.free_pairs.T
        ray[pairs] -= ray[pairs].min(axis=0)
        np.maximum(ray, 0, out=ray)
        return _cleanest(ray, self._improves)

    def _improves(self, ray: Floats) -> bool:
        gain = -float(self.form.c @ ray)
        if not gain > LEAST_GAIN * (np.abs(self.form.c) @ ray):
            return False
        violation = self.A.times(ray)
        if _largest(violation) > CERTIFIED * min(gain, 0.1 * _largest(ray)):
            return False
        true_gain = gain * self.form.objective_unit
        return _largest(violation * self.form.row_unit) <= CERTIFIED * true_gain


def _cleanest(ray: Floats, is_proof: Callable[[Floats], bool]) -> Floats | None:
    """The ray, if it is a proof, with as many of its small entries cleared as leaves it one."""
    if not is_proof(ray):
        return None
    cleared = (np.where(np.abs(ray) > level * _largest(ray), ray, 0.0) for level in NOISE_LEVELS)
    return next(filter(is_proof, cleared), ray)


def _largest(values: Floats) -> float:
    return float(np.abs(values).max(initial=0.0))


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
