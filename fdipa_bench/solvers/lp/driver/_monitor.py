"""When a primal-dual method stops, and with what."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....problems import Floats, Solution, StandardForm, Status
from ...interface import Observer
from ._form_errors import Errors, FormErrors
from ._preparation import PreparationOptions

# The gap bounds the objective's error, so it is held a little tighter than the residuals.
GAP_WEIGHT = 2.0
# A run that can get no further is still optimal within this multiple of the tolerance.
ACCEPTABLE = 20.0
PATIENCE = 15
# Undoing presolve and scaling may magnify the errors by this much.
MAGNIFICATION = 4.0

Goal = Callable[[Floats, Floats], Solution | None]


@dataclass(frozen=True, kw_only=True)
class PrimalDualOptions(PreparationOptions):
    tolerance: float = 1e-8
    max_iterations: int = 200

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.tolerance < 1:
            raise ValueError("tolerance must lie between 0 and 1")
        if self.max_iterations < 0:
            raise ValueError("max_iterations must not be negative")


class Monitor:
    """Watches the iterates of one run. With a `goal`, the run ends when that returns a solution,
    and not at the optimum."""

    def __init__(
        self,
        form: StandardForm,
        options: PrimalDualOptions,
        observer: Observer,
        true_error: Callable[[Floats, Floats], float],
        goal: Goal | None = None,
    ) -> None:
        self.form, self.measures = form, FormErrors(form)
        self._options, self._observer, self._goal = options, observer, goal
        self._true_error = true_error
        self.iterations, self.error = -1, np.inf
        self.solution = Solution(Status.STALLED)
        self.least_error, self._records, self._idle = np.inf, np.full(5, np.inf), 0
        self._previous: tuple[Floats, Floats] | None = None

    def proceed(self, x: Floats, y: Floats, rp: Floats, reduced: Floats, **trace: float) -> bool:
        """Judge an iterate by its residual b − Ax and its reduced costs c − Aᵀy."""
        self.iterations += 1
        errors = self.measures.errors(x, y, rp, reduced)
        self.error = max(errors.primal_residual, errors.dual_residual, GAP_WEIGHT * errors.gap)
        if not np.isfinite(sum(errors)):
            return self._give_up(Status.STALLED)
        if self._goal is None and max(errors) <= ACCEPTABLE * self._options.tolerance:
            self.error = max(self.error, self._true_error(x, y) / MAGNIFICATION)
        objective = self.form.unscaled_objective(float(self.form.c @ x))
        phase = 2 if self._goal is None else 1
        self._observer.iteration(phase=phase, objective=objective, **errors._asdict(), **trace)

        if answer := (self._goal or self._answer)(x, y):
            self.solution = answer
            return False
        if self.error < self.least_error:
            self.least_error, self.solution = self.error, Solution(Status.STALLED, x, y)
        if self.iterations >= self._options.max_iterations:
            return self._give_up(Status.ITERATION_LIMIT)
        return self._progresses(errors, trace["mu"]) or self._give_up(Status.STALLED)

    def _answer(self, x: Floats, y: Floats) -> Solution | None:
        if self.error <= self._options.tolerance:
            return Solution(Status.OPTIMAL, x, y)
        previous, self._previous = self._previous, (x, y)
        if previous is None or self.error < 0.5 * self.least_error:
            return None
        # A side that has once been feasible rules out the certificate against it. The last step
        # shows a certificate sooner than the iterate that runs off along it.
        primal_open, dual_open = self._records[:2] > self._options.tolerance
        for candidate in (y - previous[1], y) if primal_open else ():
            if (farkas := self.measures.farkas_ray(candidate)) is not None:
                return Solution(Status.INFEASIBLE, y=farkas)
        for direction in (x - previous[0], x) if dual_open else ():
            if (ray := self.measures.improving_ray(direction)) is not None:
                return Solution(Status.UNBOUNDED, self.solution.x, ray=ray)
        return None

    def _progresses(self, errors: Errors, mu: float) -> bool:
        """Whether a measure that is still too large has set a record lately."""
        tolerance = self._options.tolerance
        floor = 0.1 * tolerance if self._goal is None else 1e-16
        measures = np.maximum([*errors, self.error, mu], [floor] * 4 + [1e-16])
        improved = measures < 0.9 * self._records
        self._records[improved] = measures[improved]
        self._idle = 0 if improved.any() else self._idle + 1
        nearly = self._goal is None and self.least_error <= ACCEPTABLE * tolerance
        return self._idle < (3 if nearly else PATIENCE)

    def _give_up(self, status: Status) -> bool:
        if self._goal is None and self.least_error <= ACCEPTABLE * self._options.tolerance:
            status = Status.OPTIMAL
        self.solution = Solution(status, self.solution.x, self.solution.y)
        return False
