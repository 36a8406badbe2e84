"""From runs of a primal-dual method to a verdict with evidence.

Nearly every problem takes one run. After a stall the same method starts again: on the dual, then
with a pivoted factorisation, and last without presolve. A run may also end with a ray but no
feasible point, or with nothing. The method then solves auxiliary problems that always have an
optimum, and their iterations count as phase I.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import sparse

from ....prepare.dual import dual_is_affordable, dual_is_cheaper
from ....problems import Floats, Ints, LinearProgram, Solution, StandardForm, Status
from ....problems.arrays import as_csc
from ...interface import Observer
from ..driver._form_errors import FormErrors
from ..driver._monitor import Goal, PrimalDualOptions
from ..driver._original_errors import OriginalErrors
from ..driver._preparation import Prepared, PreparedDual
from ._newton import Newton
from ._pivoted_newton import PivotedNewton
from ._runs import Iterate, Runs

FEASIBLE = 1e-7
# Evidence with a larger error on the original problem has been spoilt on the way back.
SPOILT = 5e-7


@dataclass(frozen=True, kw_only=True)
class VerdictOptions(PrimalDualOptions):
    form: Literal["auto", "primal", "dual"] = "auto"
    correctors: int = -1  # Gondzio's; −1 chooses by the cost of a factorisation

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.correctors < -1:
            raise ValueError("correctors must be a count, or -1 to choose by cost")


def decide(
    problem: LinearProgram, options: VerdictOptions, observer: Observer, iterate: Iterate
) -> Solution:
    runs, prepared = Runs(options, observer, iterate), Prepared(problem, options)
    solution = _checked_answer(prepared, options, runs)
    if solution.status == Status.STALLED and prepared.reduced and runs.are_cheap:
        whole = Prepared(problem, replace(options, presolve="none"))
        if (second := _checked_answer(whole, options, runs)).status != Status.STALLED:
            solution = second
    return runs.counted(solution)


def _checked_answer(prepared: Prepared, options: VerdictOptions, runs: Runs) -> Solution:
    """A certificate, or an answer of presolve's, that fails on the original problem is a stall."""
    solution = prepared.answer or prepared.finish(_verdict(prepared, options, runs))
    is_certificate = solution.status in (Status.INFEASIBLE, Status.UNBOUNDED)
    if not prepared.crossed and (is_certificate or solution is prepared.answer):
        error = OriginalErrors(prepared).of_evidence(prepared.with_sense(solution))
        if not error <= max(SPOILT, options.tolerance):
            return Solution(Status.STALLED, solution.x, details=solution.details)
    return solution


def _verdict(prepared: Prepared, options: VerdictOptions, runs: Runs) -> Solution:
    """The answer to `prepared.minimisation`."""
    best, least_error, primal = Solution(Status.STALLED), np.inf, Solution(Status.STALLED)
    for attempt, kind in _attempts(prepared, options, runs):
        monitor = runs.main(attempt, kind)
        restored = attempt.undo(monitor.solution)
        if restored.status in (Status.OPTIMAL, Status.INFEASIBLE):
            return restored
        if monitor.least_error < least_error and restored.ray is None:
            best, least_error = restored, monitor.least_error
        if attempt is prepared:
            primal = monitor.solution
        if restored.status != Status.STALLED:
            break
    proven = _examine(prepared, primal, runs)
    return best if proven is None else prepared.undo(proven)


def _attempts(
    prepared: Prepared, options: VerdictOptions, runs: Runs
) -> Iterator[tuple[Prepared | PreparedDual, type[Newton]]]:
    def dual() -> PreparedDual | None:
        return None if (attempt := PreparedDual(prepared, options)).settled else attempt

    reduced, choosing = prepared.presolved.problem, options.form == "auto"
    first = dual() if options.form == "dual" or (choosing and dual_is_cheaper(reduced)) else None
    preferred = first or prepared
    yield preferred, Newton
    if choosing and first:
        yield prepared, Newton
    elif choosing and dual_is_affordable(reduced) and (second := dual()):
        yield second, Newton
    if runs.are_cheap:
        yield preferred, PivotedNewton


def _examine(prepared: Prepared, first: Solution, runs: Runs) -> Solution | None:
    """Look for a feasible point and then for a ray, starting from what the `first` run found."""
    form, n = prepared.form, len(prepared.form.c)
    measures, original = FormErrors(form), OriginalErrors(prepared)

    def pursue(problem: StandardForm, goal: Goal) -> Solution:
        found = runs.auxiliary(problem, goal)
        if found.status == Status.STALLED and runs.are_cheap:
            return runs.auxiliary(problem, goal, PivotedNewton)
        return found

    def feasibility(x: Floats, y: Floats) -> Solution | None:
        if original.primal(x[:n]) <= FEASIBLE:
            return Solution(Status.OPTIMAL, x[:n])
        farkas = measures.farkas_ray(y)
        return None if farkas is None else Solution(Status.INFEASIBLE, y=farkas)

    def boundedness(x: Floats, y: Floats) -> Solution | None:
        direction = np.zeros(n)
        direction[np.isinf(form.u)] = x
        ray = measures.improving_ray(direction)
        if ray is None and _dual_feasible(form, y):
            return Solution(Status.OPTIMAL)
        return None if ray is None else Solution(Status.UNBOUNDED, ray=ray)

    point = feasibility(first.x, np.zeros(len(form.b))) if first.x is not None else None
    point = point or pursue(_elastic(form), feasibility)
    if point.status != Status.OPTIMAL:
        return point if point.status == Status.INFEASIBLE else None
    ray = first.ray
    if ray is None and np.isinf(form.u).any():
        ray = pursue(_recession(form), boundedness).ray
    return None if ray is None else Solution(Status.UNBOUNDED, point.x, ray=ray)


def _dual_feasible(form: StandardForm, y: Floats) -> bool:
    return bool(np.all((form.c - y @ form.A)[np.isinf(form.u)] >= -1e-12))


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
    rows, columns = np.ones(len(b)), np.ones(len(c))
    return StandardForm(
        c=c, A=as_csc(A), b=b, u=u, free_pairs=free_pairs, row_unit=rows, column_unit=columns
    )
