"""The best iterate of a run whose method has a stopping rule of its own, and its true status."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....problems import Floats, LinearProgram, Solution, Status
from ...interface import Observer
from ._form_errors import CERTIFIED, Errors, FormErrors
from ._monitor import PrimalDualOptions
from ._original_errors import OriginalErrors
from ._preparation import Prepared

# A run that can get no further is still optimal within this multiple of the tolerance.
ACCEPTABLE = 50.0
# It can get no further after this many iterations without a better point.
PATIENCE = 3


class Record:
    def __init__(self, prepared: Prepared, tolerance: float, observer: Observer) -> None:
        self.form, self.measures = prepared.form, FormErrors(prepared.form)
        self.original, self._tolerance = OriginalErrors(prepared), tolerance
        self._prepared, self._observer = prepared, observer
        self.iterations, self._best_iteration, self._least_error = -1, 0, np.inf
        self._best = Solution(Status.STALLED)
        self._previous_y = np.zeros(len(self.form.b))
        self.farkas_ray: Floats | None = None

    def add(self, x: Floats, y: Floats, **trace: float) -> None:
        """Count and report an iterate of the standard form."""
        self.iterations += 1
        errors = self.offer(x, y)
        if np.isfinite(sum(errors)):
            self._observer.iteration(
                phase=2, objective=self.objective(x), **errors._asdict(), **trace
            )
            self._look_for_ray(y)

    def offer(self, x: Floats, y: Floats) -> Errors:
        """Keep a pair if it is the best so far."""
        form, A = self.form, self.measures.A
        errors = self.measures.errors(x, y, form.b - A.times(x), form.c - A.transposed_times(y))
        error = np.max(errors)
        if error <= ACCEPTABLE * self._tolerance:
            pair = self._prepared.undo(Solution(Status.OPTIMAL, x, y))
            error = np.max([error, self.original.of_evidence(pair), self._gap_rounding(x, pair)])
        if error < self._least_error:
            self._best = Solution(Status.STALLED, x, y)
            self._best_iteration, self._least_error = self.iterations, error
        return errors

    def objective(self, x: Floats) -> float:
        return self.form.unscaled_objective(float(self.form.c @ x))

    @property
    def idle_iterations(self) -> int:
        return self.iterations - self._best_iteration

    @property
    def is_optimal(self) -> bool:
        return bool(self._least_error <= self._tolerance)

    @property
    def is_acceptable(self) -> bool:
        return bool(self._least_error <= ACCEPTABLE * self._tolerance)

    @property
    def is_settled(self) -> bool:
        """Optimal, or acceptable and no longer improving."""
        return self.is_optimal or (self.is_acceptable and self.idle_iterations >= PATIENCE)

    def solution(self, failure: Status) -> Solution:
        """What the iterates prove or, if nothing, the best of them with the status `failure`."""
        if self.farkas_ray is not None:
            return Solution(Status.INFEASIBLE, y=self.farkas_ray, iterations=self.iterations)
        status = Status.OPTIMAL if self.is_acceptable else failure
        return Solution(status, self._best.x, self._best.y, iterations=self.iterations)

    def _gap_rounding(self, x: Floats, pair: Solution) -> float:
        """With no primal interior y can grow until the gap closes only by luck of rounding."""
        assert pair.x is not None and pair.y is not None
        terms = np.abs(pair.y) @ (self.original.magnitudes @ np.abs(pair.x))
        return float(np.finfo(float).eps * terms / (1 + abs(self.objective(x))))

    def _look_for_ray(self, y: Floats) -> None:
        ray, self._previous_y = self.measures.farkas_ray(y - self._previous_y), y
        if ray is None:
            return
        # Rounding in presolve or scaling can leave a barely feasible problem barely infeasible.
        restored = self._prepared.undo(Solution(Status.INFEASIBLE, y=ray))
        if self.original.of_evidence(restored) <= CERTIFIED:
            self.farkas_ray = ray


def solve_recorded(
    problem: LinearProgram,
    options: PrimalDualOptions,
    observer: Observer,
    method: Callable[[Record], Solution],
) -> Solution:
    """Run `method` on the record's standard form, unless presolve has an answer that holds."""
    prepared = Prepared(problem, options)
    if prepared.answer is not None and prepared.reduced:
        error = OriginalErrors(prepared).of_evidence(prepared.with_sense(prepared.answer))
        if not error <= ACCEPTABLE * options.tolerance:
            prepared = Prepared(problem, replace(options, presolve="none"))
    if prepared.answer is not None:
        return prepared.answer
    with np.errstate(all="ignore"):  # each method ends at its first point that is not finite
        solution = method(Record(prepared, options.tolerance, observer))
    return prepared.finish(prepared.undo(solution))
