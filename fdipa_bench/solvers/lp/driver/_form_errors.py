"""How near a point of the standard form is to a solution, or to a certificate, in true units."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....jit import kernel
from ....linalg.norms import max_norm
from ....linalg.products import SparseOperator
from ....problems import Floats, StandardForm

CERTIFIED = 1e-8
# A smaller gain, against the terms that form it, may be an artefact of rounding the data.
LEAST_GAIN = 1e-11
NOISE_LEVELS = (1e-3, 1e-5, 1e-7, 1e-10, 0.0)
CLEARINGS = 10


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
        """y, cleared of noise, provided bᵀy exceeds yᵀAx for all x within bounds."""
        if not self._nearly_proves_infeasible(y):
            return None
        sizes = self._magnitudes

        def failing(y: Floats) -> Floats:
            violation = self.A.transposed_times(y) * self._unbounded
            return sizes.times(
                np.maximum(violation - CERTIFIED * sizes.transposed_times(abs(y)), 0)
            )

        return next(filter(self._proves_infeasible, _cleared(y, failing)), None)

    def _nearly_proves_infeasible(self, y: Floats) -> bool:
        if not (gain := float(self.form.b @ y)) > 0:
            return False
        reach = np.maximum(self.A.transposed_times(y), 0)
        gain -= float(self._u @ reach)
        return gain > 0 and max_norm(reach * self._unbounded) <= CERTIFIED * min(
            gain, 0.1 * max_norm(y)
        )

    def _proves_infeasible(self, y: Floats) -> bool:
        reach = np.maximum(self.A.transposed_times(y), 0)
        terms = (np.abs(self.form.b) + self._magnitudes.times(self._u * (reach > 0))) @ np.abs(y)
        is_clear = self.form.b @ y - self._u @ reach > LEAST_GAIN * terms
        return bool(is_clear) and self._nearly_proves_infeasible(y)

    def improving_ray(self, direction: Floats) -> Floats | None:
        """The part of `direction` that no bound stops, if it keeps Ax = b and lowers the cost."""
        if not self.form.c @ direction < 0:
            return None
        ray = direction * self._unbounded
        pairs = self.form.free_pairs.T
        ray[pairs] -= ray[pairs].min(axis=0)
        np.maximum(ray, 0, out=ray)
        if not self._improves(ray):
            return None
        sizes = self._magnitudes

        def failing(ray: Floats) -> Floats:
            violation = np.abs(self.A.times(ray))
            return sizes.transposed_times(np.maximum(violation - CERTIFIED * sizes.times(ray), 0))

        return next(filter(self._improves, _cleared(ray, failing)), None)

    def _improves(self, ray: Floats) -> bool:
        gain = -float(self.form.c @ ray)
        if not gain > LEAST_GAIN * (np.abs(self.form.c) @ ray):
            return False
        return max_norm(self.A.times(ray)) <= CERTIFIED * min(gain, 0.1 * max_norm(ray))

    @cached_property
    def _magnitudes(self) -> SparseOperator:
        return SparseOperator(abs(self.form.A))


def _cleared(ray: Floats, failing: Callable[[Floats], Floats]) -> Iterator[Floats]:
    """The ray without its small entries, and without those in a sum that fails by its own terms.

    `failing` is positive for such entries. Only a ray that has none left is given.
    """
    for level in NOISE_LEVELS:
        cleared = np.where(np.abs(ray) > level * max_norm(ray), ray, 0.0)
        for _ in range(CLEARINGS):
            if not (spoilt := failing(cleared) > 0).any():
                yield cleared
                break
            cleared[spoilt] = 0.0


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
