"""The best iterate of a run whose method has a stopping rule of its own, and its true status."""

import numpy as np

from ...problems import Floats, Solution, Status
from ..interface import Observer
from ._measures import Errors, Measures
from ._original_errors import OriginalErrors
from ._pipeline import Prepared

# A run that can get no further is still optimal within this multiple of the tolerance.
ACCEPTABLE = 50.0


class Record:
    def __init__(self, prepared: Prepared, tolerance: float, observer: Observer) -> None:
        self.form, self.measures = prepared.form, Measures(prepared.form)
        self.original, self._tolerance = OriginalErrors(prepared), tolerance
        self._observer = observer
        self.iterations, self._best_iteration, self._least_error = -1, 0, np.inf
        self._best = Solution(Status.STALLED)

    def add(self, x: Floats, y: Floats, **trace: float) -> None:
        """Count and report an iterate of the standard form."""
        self.iterations += 1
        errors = self.offer(x, y)
        if np.isfinite(sum(errors)):
            objective = self.form.unscaled_objective(float(self.form.c @ x))
            self._observer.iteration(phase=2, objective=objective, **errors._asdict(), **trace)

    def offer(self, x: Floats, y: Floats) -> Errors:
        """Keep a pair if it is the best so far."""
        form, A = self.form, self.measures.A
        errors = self.measures.errors(x, y, form.b - A.times(x), form.c - A.transposed_times(y))
        error = np.max(errors)
        if error <= ACCEPTABLE * self._tolerance:
            error = np.maximum(error, self.original.largest(x, y))
        if error < self._least_error:
            self._best = Solution(Status.STALLED, x, y)
            self._best_iteration, self._least_error = self.iterations, error
        return errors

    @property
    def is_optimal(self) -> bool:
        return self._least_error <= self._tolerance

    @property
    def is_acceptable(self) -> bool:
        return self._least_error <= ACCEPTABLE * self._tolerance

    @property
    def idle_iterations(self) -> int:
        return self.iterations - self._best_iteration

    def solution(self, failure: Status) -> Solution:
        """The best iterate: `optimal` if it is acceptable, and otherwise with that status."""
        status = Status.OPTIMAL if self.is_acceptable else failure
        return Solution(status, self._best.x, self._best.y, iterations=self.iterations)
