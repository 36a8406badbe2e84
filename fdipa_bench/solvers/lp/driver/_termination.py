"""The termination check of every LP method's iterates: which is the best, and what they prove."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import isfinite

import numpy as np

from ....measures import TOLERANCE, largest
from ....measures.evidence import BadEvidence
from ....measures.linear import Graph, assess, feasibility, improving_ray
from ....problems import Floats, Solution, Status
from ...interface import Observer
from ._form_errors import Errors, FormErrors
from ._preparation import PreparationOptions, Prepared, PreparedDual

# Undoing presolve and scaling may magnify the errors of an acceptable pair by this much.
MAGNIFICATION = 4.0
# A run that can get no further is still optimal within this multiple of the tolerance.
ACCEPTABLE = 20.0
# An acceptable run can get no further after this many iterations without progress.
PATIENCE = 3
# A ray that is not yet sharp enough for the problem as given gets this many iterates to become so.
SHARPENINGS = 5
# An iterate with these errors on the standard form shows where to look next.
NEAR = 1e-6
_NOTHING = Solution(Status.STALLED)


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


class TerminationCheck:
    """Weighs the iterates of one run. When to stop is the method's own decision.

    `error` is the last iterate's and `least_error` the best one's. `candidate` is a certificate on
    the standard form. If it also holds on the problem as given, it is the `certificate`.
    `has_run_off` says that further iterates will not give a better candidate. To a `wary` check no
    point is optimal while the verifier would doubt it for its exposure.
    """

    def __init__(
        self,
        prepared: Prepared | PreparedDual,
        tolerance: float,
        observer: Observer,
        max_iterations: int,
        wary: bool = False,
    ) -> None:
        self.form, self.form_errors = prepared.form, FormErrors(prepared.form, prepared.constant)
        self.tolerance, self.max_iterations, self._graph = tolerance, max_iterations, prepared.graph
        self._undo, self.objective, self._observer = prepared.undo, prepared.objective, observer
        self._exposure_weight = wary * tolerance / max(TOLERANCE, tolerance)
        self._best_rank, self._best_restored = (True, np.inf), _NOTHING
        self.iterations, self._best_iteration = -1, 0
        self.error = self.least_error = np.inf
        self._best: tuple[Floats | None, Floats | None] = None, None
        self.candidate: Solution | None = None
        self.certificate: Solution | None = None
        self.has_run_off, self._is_doubtful, self._candidates_seen = False, False, 0
        self._nearest: tuple[Floats, Floats] | None = None
        self._nearest_error = NEAR
        self._previous: tuple[Floats, Floats] | None = None
        self._deferred: tuple[Floats, Floats, float, int] | None = None
        self._was_primal_feasible = self._was_dual_feasible = False

    def add(
        self,
        x: Floats,
        y: Floats,
        errors: Errors | None = None,
        cost: float | None = None,
        is_screened: bool = False,
        /,
        **trace: float,
    ) -> None:
        """Count, report and check an iterate of the standard form. Its `errors` and cᵀx may be
        known, and so may the fact that it suggests no ray."""
        self.iterations += 1
        errors, earlier_error = errors or self.form_errors.of(x, y), self.least_error
        self.offer(x, y, errors, is_followed=True)
        if not isfinite(sum(errors)):
            return
        (primal, dual, gap), objective = errors, self.objective(x, cost)
        self._observer.iteration(
            phase=2,
            objective=objective,
            primal_residual=primal,
            dual_residual=dual,
            gap=gap,
            **trace,
        )
        if not (is_screened or self.is_optimal or self.error < 0.5 * earlier_error):
            self._look_for_certificate(x, y)
        self._previous = x, y
        self._was_primal_feasible |= primal <= self.tolerance
        self._was_primal_feasible &= not self._is_doubtful
        self._was_dual_feasible |= dual <= self.tolerance

    def offer(
        self, x: Floats, y: Floats, errors: Errors | None = None, is_followed: bool = False
    ) -> None:
        """Keep a pair if it is the best so far.

        The errors on the problem as given cost as much as an iteration. So the first pair that is
        nearly optimal waits for the one that follows, which mostly makes it moot.
        """
        self.error = (errors or self.form_errors.of(x, y)).largest
        if self.error <= self._nearest_error:
            self._nearest, self._nearest_error = (x, y), self.error
        is_near = self.tolerance < self.error <= ACCEPTABLE * self.tolerance
        if is_followed and is_near and not (self._deferred or self.is_acceptable):
            self._deferred = x, y, self.error, self.iterations
            return
        self.error = self._keep_if_best(x, y, self.error, self.iterations)
        self._catch_up()

    def _keep_if_best(self, x: Floats, y: Floats, error: float, iteration: int) -> float:
        """Returns the error, which for an acceptable pair includes that on the problem as given."""
        restored, original, doubt = _NOTHING, 0.0, 0.0
        if error <= ACCEPTABLE * self.tolerance:
            restored = self._undo(Solution(Status.OPTIMAL, x, y))
            original, exposure = errors_of(self._graph, restored)
            error, doubt = max(error, original / MAGNIFICATION), exposure * self._exposure_weight
        rank = error > ACCEPTABLE * self.tolerance, max(error, original, doubt)
        if rank < self._best_rank:
            self._best, self._best_restored = (x, y), restored
            self._best_iteration, self.least_error, self._best_rank = iteration, error, rank
            self._is_doubtful = doubt > self.tolerance
        return error

    def original_error(self, x: Floats, y: Floats) -> float:
        return errors_of(self._graph, self._undo(Solution(Status.OPTIMAL, x, y)))[0]

    def original_infeasibility(self, x: Floats) -> float:
        restored = self._undo(Solution(Status.STALLED, x))
        assert restored.x is not None
        return largest(feasibility(self._graph, restored.x).measures)

    def _catch_up(self) -> None:
        if self._deferred and not self.is_optimal:
            self._keep_if_best(*self._deferred)
        self._deferred = None

    def last_iterate(self) -> Solution | None:
        """The answer to the standard form, restored, whether or not it holds there."""
        found = self.candidate or (self._nearest and Solution(Status.STALLED, *self._nearest))
        return self._undo(found) if found else None

    @property
    def best(self) -> Solution:
        return Solution(Status.STALLED, *self._best)

    @property
    def idle_iterations(self) -> int:
        return 0 if self._deferred else self.iterations - self._best_iteration

    @property
    def is_optimal(self) -> bool:
        return bool(self._best_rank[1] <= self.tolerance)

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

    def restored(self, failure: Status) -> Solution:
        """The same for the problem as given."""
        self._catch_up()
        is_restored = self.is_acceptable and not self.certificate
        found = self._best_restored if is_restored else self._undo(self.solution(failure))
        return replace(found, iterations=self.iterations)

    def _look_for_certificate(self, x: Floats, y: Floats) -> None:
        if (candidate := next(self._candidates(x, y), None)) is None:
            return
        self.candidate, restored = candidate, self._undo(candidate)
        self._candidates_seen += 1
        # Rounding in presolve or scaling can leave a barely feasible problem barely infeasible.
        if holds(self._graph, restored, self.tolerance):
            self.certificate = candidate
        self.has_run_off = (
            self.certificate is not None
            or self._candidates_seen >= SHARPENINGS
            or restored.status == Status.STALLED
            or (restored.ray is not None and self._ray_holds(restored.ray))
        )

    def _ray_holds(self, ray: Floats) -> bool:
        return largest(improving_ray(self._graph, ray).measures) <= max(TOLERANCE, self.tolerance)

    def _candidates(self, x: Floats, y: Floats) -> Iterator[Solution]:
        """A side that has once been feasible rules out the certificate against it. The last step
        shows a certificate sooner than the iterate that runs off along it."""
        if self._previous is None:
            return
        for step in () if self._was_primal_feasible else (y - self._previous[1], y):
            if (farkas := self.form_errors.farkas_ray(step)) is not None:
                yield Solution(Status.INFEASIBLE, y=farkas)
        for direction in () if self._was_dual_feasible else (x - self._previous[0], x):
            if (ray := self.form_errors.improving_ray(direction)) is not None:
                yield Solution(Status.UNBOUNDED, self.best.x, ray=ray)


def errors_of(graph: Graph, restored: Solution) -> tuple[float, float]:
    """The verifier's largest measure, and the exposure of x, which refinement can lower."""
    try:
        found = assess(graph, restored)
    except BadEvidence:
        return np.inf, 0.0
    return largest(found.measures), found.exposure


def holds(graph: Graph, restored: Solution, tolerance: float) -> bool:
    return errors_of(graph, restored)[0] <= max(TOLERANCE, tolerance)
