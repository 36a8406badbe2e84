"""When a run of a primal-dual method stops, given what the termination check finds."""

from collections.abc import Callable
from math import isfinite
from typing import Protocol

import numpy as np

from ....problems import Floats, Solution, StandardForm, Status
from ...interface import Observer
from ..driver._form_errors import Errors, FormErrors
from ..driver._termination import GAP_WEIGHT, NEAR, PATIENCE, TerminationCheck

# A run has stalled after this many iterations in which no measure set a record.
STALLED_AFTER = 15
# Below this μ a feasible run has converged as far as rounding lets it.
SPENT_MU = 1e-14

Goal = Callable[[Floats, Floats], Solution | None]


class StoppingRule(Protocol):
    """A method runs on `form` for as long as `proceed` lets it. `error` is the last iterate's."""

    form: StandardForm
    error: float

    def proceed(self, x: Floats, y: Floats, rp: Floats, reduced: Floats, **trace: float) -> bool:
        """Take an iterate with its residual b − Ax and its reduced costs c − Aᵀy."""


class UntilChecked:
    """Stops at an optimum, at a candidate certificate, or else with the status `failure`."""

    def __init__(self, check: TerminationCheck) -> None:
        self.form, self.error, self.failure = check.form, np.inf, Status.STALLED
        self._check, self.has_converged = check, False
        self._progress = _Progress(floor=0.1 * check.tolerance)

    def proceed(self, x: Floats, y: Floats, rp: Floats, reduced: Floats, **trace: float) -> bool:
        check = self._check
        errors = check.form_errors.errors(x, y, rp, reduced)
        check.add(x, y, errors, **trace)
        self.error = check.error
        if check.is_optimal or check.has_run_off or not isfinite(self.error):
            return False
        if check.iterations >= check.max_iterations:
            self.failure = Status.ITERATION_LIMIT
            return False
        idle = self._progress.idle_iterations(errors, self.error, trace["mu"])
        self.has_converged = self._progress.has_converged
        return idle < (PATIENCE if check.is_acceptable or self.has_converged else STALLED_AFTER)


class UntilGoal:
    """For an auxiliary problem: stops when the goal returns a `solution`, not at the optimum."""

    def __init__(
        self, form: StandardForm, goal: Goal, max_iterations: int, observer: Observer
    ) -> None:
        self.form, self.error, self.iterations = form, np.inf, -1
        self.solution = Solution(Status.STALLED)
        self._goal, self._max_iterations, self._observer = goal, max_iterations, observer
        self._form_errors, self._progress = FormErrors(form), _Progress(floor=1e-16)

    def proceed(self, x: Floats, y: Floats, rp: Floats, reduced: Floats, **trace: float) -> bool:
        self.iterations += 1
        errors = self._form_errors.errors(x, y, rp, reduced)
        if not isfinite(sum(errors)):
            return False
        self.error = max(errors.primal_residual, errors.dual_residual, GAP_WEIGHT * errors.gap)
        objective = self.form.unscaled_objective(float(self.form.c @ x))
        self._observer.iteration(phase=1, objective=objective, **errors._asdict(), **trace)
        if found := self._goal(x, y):
            self.solution = found
            return False
        if self.iterations >= self._max_iterations:
            self.solution = Solution(Status.ITERATION_LIMIT)
            return False
        return self._progress.idle_iterations(errors, self.error, trace["mu"]) < STALLED_AFTER


class _Progress:
    def __init__(self, floor: float) -> None:
        self._floors, self._records, self._idle = [floor] * 4 + [1e-16], [np.inf] * 5, 0

    def idle_iterations(self, errors: Errors, error: float, mu: float) -> int:
        """Iterations since a measure that is still above its floor set a record."""
        self._idle += 1
        for k, measure in enumerate(map(max, (*errors, error, mu), self._floors)):
            if measure < 0.9 * self._records[k]:
                self._records[k], self._idle = measure, 0
        return self._idle

    @property
    def has_converged(self) -> bool:
        primal, dual, _, _, mu = self._records
        return mu < SPENT_MU and max(primal, dual) <= NEAR
