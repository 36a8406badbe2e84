"""When a run of a primal-dual method stops. What its iterates are worth is for the judge."""

from collections.abc import Callable
from math import isfinite
from typing import Protocol

import numpy as np

from ....problems import Floats, Solution, StandardForm, Status
from ...interface import Observer
from ..driver._form_errors import Errors, FormErrors
from ..driver._judge import GAP_WEIGHT, PATIENCE, Judge

# A run has stalled after this many iterations in which no measure set a record.
STALLED_AFTER = 15

Goal = Callable[[Floats, Floats], Solution | None]


class StoppingRule(Protocol):
    """A method runs on `form` for as long as `proceed` lets it. `error` is the last iterate's."""

    form: StandardForm
    error: float

    def proceed(self, x: Floats, y: Floats, rp: Floats, reduced: Floats, **trace: float) -> bool:
        """Take an iterate with its residual b − Ax and its reduced costs c − Aᵀy."""


class UntilJudged:
    """Stops at an optimum, at the sign of a certificate, or else with the status `failure`."""

    def __init__(self, judge: Judge, max_iterations: int) -> None:
        self.form, self.error, self.failure = judge.form, np.inf, Status.STALLED
        self._judge, self._max_iterations = judge, max_iterations
        self._progress = _Progress(floor=0.1 * judge.tolerance)

    def proceed(self, x: Floats, y: Floats, rp: Floats, reduced: Floats, **trace: float) -> bool:
        judge = self._judge
        errors = judge.form_errors.errors(x, y, rp, reduced)
        judge.add(x, y, errors, **trace)
        self.error = judge.error
        if judge.is_optimal or judge.has_run_off or not isfinite(self.error):
            return False
        if judge.iterations >= self._max_iterations:
            self.failure = Status.ITERATION_LIMIT
            return False
        idle = self._progress.idle_iterations(errors, self.error, trace["mu"])
        return idle < (PATIENCE if judge.is_acceptable else STALLED_AFTER)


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
