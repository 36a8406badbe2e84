"""The one judge of every LP method's iterates: which is the best, and what they prove."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import isfinite
from typing import Any

import numpy as np

from ....prepare.window import Window
from ....problems import Floats, LinearProgram, Solution, Status
from ...interface import Observer
from ._form_errors import Errors, FormErrors
from ._original_errors import OriginalErrors
from ._preparation import PreparationOptions, Prepared, PreparedDual
from ._windows import windows

# The gap bounds the objective's error, so it is held a little tighter than the residuals.
GAP_WEIGHT = 2.0
# Undoing presolve and scaling may magnify the errors by this much.
MAGNIFICATION = 4.0
# A run that can get no further is still optimal within this multiple of the tolerance.
ACCEPTABLE = 20.0
# An acceptable run can get no further after this many iterations without progress.
PATIENCE = 3
# A ray that is not yet sharp enough for the problem as given gets this many iterates to become so.
SHARPENINGS = 5
# An iterate with these errors on the standard form shows where to look next.
LEADING = 1e-6
_FINAL = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED, Status.SKIPPED)


@dataclass(frozen=True, kw_only=True)
class StoppingOptions(PreparationOptions):
    tolerance: float = 1e-8
    max_iterations: int = 200

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.tolerance < 1:
            raise ValueError("tolerance must lie between 0 and 1")
        if self.max_iterations < 0:
            raise ValueError("max_iterations must not be negative")


class Judge:
    """Judges the iterates of one run. When to stop is the method's own decision.

    `error` is the last iterate's and `least_error` the best one's. `sign` is a certificate on the
    standard form. If it also holds on the problem as given, it is the `certificate`.
    `has_run_off` says that further iterates will not give a better sign.
    """

    def __init__(
        self, prepared: Prepared | PreparedDual, tolerance: float, observer: Observer
    ) -> None:
        self.form, self.form_errors = prepared.form, FormErrors(prepared.form)
        self.original, self.tolerance = OriginalErrors(prepared), tolerance
        self._undo, self.objective, self._observer = prepared.undo, prepared.objective, observer
        self.iterations, self._best_iteration = -1, 0
        self.error = self.least_error = np.inf
        self.best = Solution(Status.STALLED)
        self.sign: Solution | None = None
        self.certificate: Solution | None = None
        self.has_run_off, self._signs_seen = False, 0
        self._nearest: Solution | None = None
        self._nearest_error = LEADING
        self._previous: tuple[Floats, Floats] | None = None
        self._deferred: tuple[Floats, Floats, float, int] | None = None
        self._was_primal_feasible = self._was_dual_feasible = False

    def add(self, x: Floats, y: Floats, errors: Errors | None = None, /, **trace: float) -> None:
        """Count, report and judge an iterate of the standard form."""
        self.iterations += 1
        errors, earlier_error = errors or self.form_errors.of(x, y), self.least_error
        self.offer(x, y, errors, is_followed=True)
        if not isfinite(sum(errors)):
            return
        self._observer.iteration(phase=2, objective=self.objective(x), **errors._asdict(), **trace)
        if not (self.is_optimal or self.error < 0.5 * earlier_error):
            self._look_for_certificate(x, y)
        self._previous = x, y
        self._was_primal_feasible |= errors.primal_residual <= self.tolerance
        self._was_dual_feasible |= errors.dual_residual <= self.tolerance

    def offer(
        self, x: Floats, y: Floats, errors: Errors | None = None, is_followed: bool = False
    ) -> None:
        """Keep a pair if it is the best so far.

        The errors on the problem as given cost as much as an iteration. So the first pair that is
        nearly optimal waits for the one that follows, which mostly makes it moot.
        """
        primal, dual, gap = errors or self.form_errors.of(x, y)
        self.error = max(primal, dual, GAP_WEIGHT * gap) if primal + dual + gap < np.inf else np.inf
        if self.error <= self._nearest_error:
            self._nearest, self._nearest_error = Solution(Status.STALLED, x, y), self.error
        is_near = self.tolerance < self.error <= ACCEPTABLE * self.tolerance
        if is_followed and is_near and not (self._deferred or self.is_acceptable):
            self._deferred = x, y, self.error, self.iterations
            return
        self.error = self._keep_if_best(x, y, self.error, self.iterations)
        self._catch_up()

    def _keep_if_best(self, x: Floats, y: Floats, error: float, iteration: int) -> float:
        """Returns the error, which for an acceptable pair includes that on the problem as given."""
        if error <= ACCEPTABLE * self.tolerance:
            error = max(error, self.original.largest(x, y) / MAGNIFICATION)
        if error < self.least_error:
            self.best = Solution(Status.STALLED, x, y)
            self._best_iteration, self.least_error = iteration, error
        return error

    def _catch_up(self) -> None:
        if self._deferred and not self.is_optimal:
            self._keep_if_best(*self._deferred)
        self._deferred = None

    def lead(self) -> Solution | None:
        """The answer to the standard form, restored, whether or not it holds there."""
        found = self.sign or self._nearest
        return found and self._undo(found)

    @property
    def idle_iterations(self) -> int:
        return 0 if self._deferred else self.iterations - self._best_iteration

    @property
    def is_optimal(self) -> bool:
        return bool(self.least_error <= self.tolerance)

    @property
    def is_acceptable(self) -> bool:
        return bool(self.least_error <= ACCEPTABLE * self.tolerance)

    @property
    def is_settled(self) -> bool:
        """Optimal, or acceptable and no longer improving."""
        return self.is_optimal or (self.is_acceptable and self.idle_iterations >= PATIENCE)

    def solution(self, failure: Status) -> Solution:
        """What the iterates prove or, if nothing, the best of them with the status `failure`."""
        self._catch_up()
        status = Status.OPTIMAL if self.is_acceptable else failure
        found = self.certificate or replace(self.best, status=status)
        return replace(found, iterations=self.iterations)

    def _look_for_certificate(self, x: Floats, y: Floats) -> None:
        if (sign := next(self._signs(x, y), None)) is None:
            return
        self.sign, restored = sign, self._undo(sign)
        self._signs_seen += 1
        # Rounding in presolve or scaling can leave a barely feasible problem barely infeasible.
        if self.original.holds(restored, self.tolerance):
            self.certificate = sign
        self.has_run_off = (
            self.certificate is not None
            or self._signs_seen >= SHARPENINGS
            or restored.status == Status.STALLED
            or (restored.ray is not None and self.original.ray_holds(restored.ray, self.tolerance))
        )

    def _signs(self, x: Floats, y: Floats) -> Iterator[Solution]:
        """A side that has once been feasible rules out the certificate against it. The last step
        shows a certificate sooner than the iterate that runs off along it."""
        if self._previous is None:
            return
        for candidate in () if self._was_primal_feasible else (y - self._previous[1], y):
            if (farkas := self.form_errors.farkas_ray(candidate)) is not None:
                yield Solution(Status.INFEASIBLE, y=farkas)
        for direction in () if self._was_dual_feasible else (x - self._previous[0], x):
            if (ray := self.form_errors.improving_ray(direction)) is not None:
                yield Solution(Status.UNBOUNDED, self.best.x, ray=ray)


def presolve_answer(prepared: Prepared, tolerance: float) -> Solution | None:
    """The answer that preparation found, unless its rounding has spoilt it."""
    if prepared.answer is None or prepared.crossed:
        return prepared.answer
    holds = OriginalErrors(prepared).holds(prepared.with_sense(prepared.answer), tolerance)
    return prepared.answer if holds else None


def solve_judged(
    problem: LinearProgram,
    options: StoppingOptions,
    observer: Observer,
    method: Callable[[Judge], Solution],
) -> Solution:
    """Run `method` once, on the judge's standard form, unless presolve has an answer that holds.

    It runs again only where far bounds call for another window.
    """
    solutions: list[Solution] = []
    leads: list[Solution | None] = []
    for window in windows(problem, options, lambda: leads[-1], worth_repeating=lambda: False):
        solution, lead = _solve_window(window, options, observer, method)
        solutions.append(solution)
        leads.append(lead)
        if solution.status in _FINAL:
            break
    counts: dict[str, Any] = {
        name: sum(getattr(solution, name) or 0 for solution in solutions)
        for name in ("iterations", "phase1_iterations", "cg_iterations")
        if any(getattr(solution, name) is not None for solution in solutions)
    }
    return replace(solutions[-1], **counts)


def _solve_window(
    window: Window,
    options: StoppingOptions,
    observer: Observer,
    method: Callable[[Judge], Solution],
) -> tuple[Solution, Solution | None]:
    """The solution, and the lead that it gives."""
    prepared = Prepared(window, options)
    if prepared.answer and prepared.reduced and not presolve_answer(prepared, options.tolerance):
        prepared = Prepared(window, replace(options, presolve="none"))
    if prepared.answer is not None:
        answer = presolve_answer(prepared, options.tolerance)
        return answer or Solution(Status.STALLED), prepared.answer
    with np.errstate(all="ignore"):  # each method ends at its first point that is not finite
        judge = Judge(prepared, options.tolerance, observer)
        return prepared.finish(prepared.undo(method(judge))), judge.lead()
