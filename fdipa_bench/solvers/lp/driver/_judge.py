"""The one judge of every LP method's iterates: which is the best, and what they prove."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....problems import Floats, LinearProgram, Solution, Status
from ...interface import Observer
from ._form_errors import Errors, FormErrors
from ._original_errors import OriginalErrors
from ._preparation import PreparationOptions, Prepared, PreparedDual

# The gap bounds the objective's error, so it is held a little tighter than the residuals.
GAP_WEIGHT = 2.0
# Undoing presolve and scaling may magnify the errors by this much.
MAGNIFICATION = 4.0
# A run that can get no further is still optimal within this multiple of the tolerance.
ACCEPTABLE = 20.0
# An acceptable run can get no further after this many iterations without progress.
PATIENCE = 3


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
    """

    def __init__(
        self, prepared: Prepared | PreparedDual, tolerance: float, observer: Observer
    ) -> None:
        self.form, self.form_errors = prepared.form, FormErrors(prepared.form)
        self.original, self.tolerance = OriginalErrors(prepared), tolerance
        self._undo, self._observer = prepared.undo, observer
        self.iterations, self._best_iteration = -1, 0
        self.error = self.least_error = np.inf
        self.best = Solution(Status.STALLED)
        self.sign: Solution | None = None
        self.certificate: Solution | None = None
        self._previous: tuple[Floats, Floats] | None = None
        self._was_primal_feasible = self._was_dual_feasible = False

    def add(self, x: Floats, y: Floats, errors: Errors | None = None, /, **trace: float) -> None:
        """Count, report and judge an iterate of the standard form."""
        self.iterations += 1
        errors, earlier_error = errors or self.form_errors.of(x, y), self.least_error
        self.offer(x, y, errors)
        if not np.isfinite(sum(errors)):
            return
        self._observer.iteration(phase=2, objective=self.objective(x), **errors._asdict(), **trace)
        if not (self.is_optimal or self.error < 0.5 * earlier_error):
            self._look_for_certificate(x, y)
        self._previous = x, y
        self._was_primal_feasible |= errors.primal_residual <= self.tolerance
        self._was_dual_feasible |= errors.dual_residual <= self.tolerance

    def offer(self, x: Floats, y: Floats, errors: Errors | None = None) -> None:
        """Keep a pair if it is the best so far."""
        primal, dual, gap = errors or self.form_errors.of(x, y)
        self.error = max(primal, dual, GAP_WEIGHT * gap) if primal + dual + gap < np.inf else np.inf
        if self.error <= ACCEPTABLE * self.tolerance:
            restored = self.original.largest(x, y) / MAGNIFICATION
            self.error = float(np.max([self.error, restored]))
        if self.error < self.least_error:
            self.best = Solution(Status.STALLED, x, y)
            self._best_iteration, self.least_error = self.iterations, self.error

    def objective(self, x: Floats) -> float:
        return self.form.unscaled_objective(float(self.form.c @ x))

    @property
    def idle_iterations(self) -> int:
        return self.iterations - self._best_iteration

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
        status = Status.OPTIMAL if self.is_acceptable else failure
        found = self.certificate or replace(self.best, status=status)
        return replace(found, iterations=self.iterations)

    def _look_for_certificate(self, x: Floats, y: Floats) -> None:
        if sign := next(self._signs(x, y), None):
            self.sign = sign
            # Rounding in presolve or scaling can leave a barely feasible problem barely infeasible.
            if self.original.holds(self._undo(sign), self.tolerance):
                self.certificate = sign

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
    """Run `method` once, on the judge's standard form, unless presolve has an answer that holds."""
    prepared = Prepared(problem, options)
    if prepared.answer and prepared.reduced and not presolve_answer(prepared, options.tolerance):
        prepared = Prepared(problem, replace(options, presolve="none"))
    if prepared.answer is not None:
        return presolve_answer(prepared, options.tolerance) or Solution(Status.STALLED)
    with np.errstate(all="ignore"):  # each method ends at its first point that is not finite
        solution = method(Judge(prepared, options.tolerance, observer))
    return prepared.finish(prepared.undo(solution))
