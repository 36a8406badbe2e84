"""From runs of a primal-dual method to a verdict with evidence.

A run may end with a ray but no feasible point, or with nothing. The same method then solves
auxiliary problems that always have an optimum. Their iterations count as phase I.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...problems import Floats, Ints, LinearProgram, Solution, StandardForm, Status
from ...problems.arrays import as_csc
from ..interface import Observer
from ._measures import Measures
from ._monitor import Goal, Monitor, PrimalDualOptions
from ._newton import Newton, NewtonFactory
from ._original_errors import OriginalErrors
from ._pipeline import Prepared
from ._pivoted_newton import AFFORDABLE_FLOPS, PivotedNewton

# The method: it runs on `monitor.form` for as long as the monitor lets it.
Iterate = Callable[[Monitor, NewtonFactory], None]

FEASIBLE = 1e-7


def decide(
    problem: LinearProgram, options: PrimalDualOptions, observer: Observer, iterate: Iterate
) -> Solution:
    prepared = Prepared(problem, options)
    if prepared.answer is not None:
        return prepared.answer
    runs = _Runs(prepared, options, observer, iterate)
    solution = runs.run(prepared.form)
    if solution.status in (Status.UNBOUNDED, Status.STALLED, Status.ITERATION_LIMIT):
        solution = _examine(prepared.form, solution, runs)
    return prepared.finish(prepared.undo(runs.counted(solution)))


class _Runs:
    """Runs the method on one problem after another, and counts the work."""

    def __init__(
        self, prepared: Prepared, options: PrimalDualOptions, observer: Observer, iterate: Iterate
    ) -> None:
        self.original = OriginalErrors(prepared)
        self._options, self._observer, self._iterate = options, observer, iterate
        self._work: Counter[str] = Counter()
        self._flops = 0.0

    def run(self, form: StandardForm, goal: Goal | None = None) -> Solution:
        """A run that stalls is repeated with the more accurate factorisation."""
        monitor = self._watch(form, goal, Newton)
        if monitor.solution.status == Status.STALLED and self._flops <= AFFORDABLE_FLOPS:
            second = self._watch(form, goal, PivotedNewton)
            self._work["pivoted"] += second.iterations
            if second.solution.status != Status.STALLED or second.least_error < monitor.least_error:
                return second.solution
        return monitor.solution

    def _watch(self, form: StandardForm, goal: Goal | None, kind: type[Newton]) -> Monitor:
        monitor = Monitor(form, self._options, self._observer, self.original.largest, goal)
        made: list[Newton] = []

        def make_newton(form: StandardForm) -> Newton:
            made.append(kind(form, self._observer.threads))
            return made[-1]

        with np.errstate(all="ignore"):  # the monitor stops a run that overflows
            self._iterate(monitor, make_newton)
        self._flops = made[0].equations.flops
        self._work["nonzeros"] = self._work["nonzeros"] or made[0].equations.nonzeros
        self._work["main" if goal is None else "auxiliary"] += monitor.iterations
        self._work["solves"] += sum(newton.solves for newton in made)
        return monitor

    def counted(self, solution: Solution) -> Solution:
        work = self._work
        details = {
            "solves": work["solves"],
            "pivoted_iterations": work["pivoted"],
            "factor_nonzeros": work["nonzeros"],
        }
        return replace(
            solution, iterations=work["main"], phase1_iterations=work["auxiliary"], details=details
        )


def _examine(form: StandardForm, first: Solution, runs: _Runs) -> Solution:
    """Look for a feasible point and then for a ray. Without either verdict, `first` stands."""
    measures, n = Measures(form), len(form.c)

    def feasibility(x: Floats, y: Floats) -> Solution | None:
        if runs.original.primal(x[:n]) <= FEASIBLE:
            return Solution(Status.OPTIMAL, x[:n])
        farkas = measures.farkas_ray(y)
        return None if farkas is None else Solution(Status.INFEASIBLE, y=farkas)

    def boundedness(x: Floats, y: Floats) -> Solution | None:
        direction = np.zeros(n)
        direction[np.isinf(form.u)] = x
        ray = measures.improving_ray(direction)
        return None if ray is None else Solution(Status.UNBOUNDED, ray=ray)

    undecided = first if first.ray is None else Solution(Status.STALLED, first.x)
    point = feasibility(first.x, np.zeros(len(form.b))) if first.x is not None else None
    point = point or runs.run(_elastic(form), feasibility)
    if point.status != Status.OPTIMAL:
        return point if point.status == Status.INFEASIBLE else undecided
    ray = first.ray
    if ray is None and np.isinf(form.u).any():
        ray = runs.run(_recession(form), boundedness).ray
    return undecided if ray is None else Solution(Status.UNBOUNDED, point.x, ray=ray)


def _elastic(form: StandardForm) -> StandardForm:
    """Minimise ‖b − Ax‖₁ within the bounds. If that is positive, its y is a Farkas ray."""
    m, identity = len(form.b), sparse.eye_array(len(form.b), format="csc")
    return _auxiliary(
        c=np.concatenate([np.zeros(len(form.c)), np.ones(2 * m)]),
        A=sparse.hstack([form.A, identity, -identity], format="csc"),
        b=form.b,
        u=np.concatenate([form.u, np.full(2 * m, np.inf)]),
        free_pairs=form.free_pairs,
    )


def _recession(form: StandardForm) -> StandardForm:
    """Minimise cᵀd with Ad = 0 and 0 ≤ d ≤ 1, over the unbounded columns."""
    columns = np.flatnonzero(np.isinf(form.u))
    return _auxiliary(
        c=form.c[columns],
        A=form.A[:, columns],
        b=np.zeros(len(form.b)),
        u=np.ones(len(columns)),
        free_pairs=form.free_pairs[:0],
    )


def _auxiliary(
    c: Floats, A: sparse.csc_array, b: Floats, u: Floats, free_pairs: Ints
) -> StandardForm:
    units = {"row_unit": np.ones(len(b)), "column_unit": np.ones(len(c))}
    return StandardForm(c=c, A=as_csc(A), b=b, u=u, free_pairs=free_pairs, **units)
