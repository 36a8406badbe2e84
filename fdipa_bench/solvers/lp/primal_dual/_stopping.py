"""When a run of a primal-dual method stops, given what the termination check finds."""

from collections.abc import Callable
from math import isfinite
from typing import Any, Protocol

import numpy as np

from ....jit import uncompiled
from ....linalg.normal.direct import Factoriser
from ....problems import Floats, Solution, StandardForm, Status
from ...interface import Observer
from ..driver._form_errors import Errors, FormErrors
from ..driver._termination import ACCEPTABLE, NEAR, PATIENCE, TerminationCheck
from ._log import SPENT_MU, Iterate, Log, iterates, new_log
from ._newton import Equations
from ._point import Point

# A run has stalled after this many iterations in which no measure set a record.
STALLED_AFTER = 15

Goal = Callable[[Floats, Floats], Solution | None]


class StoppingRule(Protocol):
    """A method runs on `form` for as long as `proceed` lets it."""

    form: StandardForm

    def log(self, room: int) -> Log:
        """For at most so many iterates."""

    def proceed(self, iterate: Iterate) -> bool: ...


def run_loop(
    loop: Callable[..., Point], equations: Equations, point: Point, rule: StoppingRule, *more: Any
) -> None:
    """Resume a method's loop until the rule stops it. The same text runs as Python where a part is
    Python's: truncated solves or threads, which serve only large problems, or a paper's step."""
    while True:
        newton, log = equations.newton, rule.log(equations.batch)
        is_plain = isinstance(newton.equations, Factoriser) and not any(map(callable, more))
        point = (loop if is_plain else uncompiled(loop))(newton, point, log, *more)
        if not all(map(rule.proceed, iterates(log))):
            return


class UntilChecked:
    """Stops at an optimum, at a candidate certificate, or else with the status `failure`."""

    def __init__(self, check: TerminationCheck) -> None:
        self.form, self.failure, self._check = check.form, Status.STALLED, check
        self.progress = _Progress(floor=0.1 * check.tolerance)

    def log(self, room: int) -> Log:
        check = self._check
        room = min(room, check.max_iterations - check.iterations, self._patience())
        near = ACCEPTABLE * check.tolerance
        return new_log(check.form_errors.data, room, near, check.iterations >= 0, check.least_error)

    def proceed(self, iterate: Iterate) -> bool:
        (x, y, errors, cost, trace, is_routine), check = iterate, self._check
        check.add(x, y, errors, cost, is_routine, **trace)
        if check.is_optimal or check.has_run_off or not isfinite(check.error):
            return False
        if check.iterations >= check.max_iterations:
            self.failure = Status.ITERATION_LIMIT
            return False
        self.progress.add(errors, check.error, trace["mu"])
        return is_routine or self._patience() > 0

    def _patience(self) -> int:
        is_done = self._check.is_acceptable or self.progress.has_converged
        return (PATIENCE if is_done else STALLED_AFTER) - self.progress.idle_iterations


class UntilGoal:
    """For an auxiliary problem: stops when the goal returns a `solution`, not at the optimum."""

    def __init__(
        self, form: StandardForm, goal: Goal, max_iterations: int, observer: Observer
    ) -> None:
        self.form, self.iterations, self.solution = form, -1, Solution(Status.STALLED)
        self._goal, self._max_iterations, self._observer = goal, max_iterations, observer
        self._data, self._progress = FormErrors(form).data, _Progress(floor=1e-16)

    def log(self, room: int) -> Log:
        return new_log(self._data, 1, np.inf, self.iterations >= 0, np.inf)

    def proceed(self, iterate: Iterate) -> bool:
        x, y, errors, cost, trace, _ = iterate
        self.iterations += 1
        if not isfinite(sum(errors)):
            return False
        objective = self.form.unscaled_objective(cost)
        self._observer.iteration(phase=1, objective=objective, **errors._asdict(), **trace)
        if found := self._goal(x, y):
            self.solution = found
            return False
        if self.iterations >= self._max_iterations:
            self.solution = Solution(Status.ITERATION_LIMIT)
            return False
        self._progress.add(errors, errors.largest, trace["mu"])
        return self._progress.idle_iterations < STALLED_AFTER


class _Progress:
    """`idle_iterations` have passed since a measure that is still above its floor set a record."""

    def __init__(self, floor: float) -> None:
        self._floors, self._records = [floor] * 4 + [1e-16], [np.inf] * 5
        self.idle_iterations = 0

    def add(self, errors: Errors, error: float, mu: float) -> None:
        self.idle_iterations += 1
        for k, measure in enumerate(map(max, (*errors, error, mu), self._floors)):
            if measure < 0.9 * self._records[k]:
                self._records[k], self.idle_iterations = measure, 0

    @property
    def has_converged(self) -> bool:
        primal, dual, _, _, mu = self._records
        return mu < SPENT_MU and max(primal, dual) <= NEAR
