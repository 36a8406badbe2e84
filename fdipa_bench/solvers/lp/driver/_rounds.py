"""The outer loop of every LP method. Nearly every problem takes one round.

Solve, check on the problem as given, and refine from the best point while the error falls. If that
finds no answer, drop presolve and do it once more. If it finds a ray from a doubtful point, drop
the costs, since only feasibility is left to decide. All rounds share `max_iterations`.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....measures import TOLERANCE
from ....measures.linear import Graph
from ....prepare.refinement import Refinement
from ....problems import Floats, LinearProgram, Solution, Status
from ...interface import Observer
from ._preparation import Prepared, minimising
from ._termination import StoppingOptions, TerminationCheck, errors_of

MOST_ROUNDS = 10
_COUNTS = ("iterations", "phase1_iterations", "cg_iterations")
_EVIDENCE = ("status", "x", "y", "ray", "message")
_FINAL = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED, Status.SKIPPED)


class Run(NamedTuple):
    """Both are restored. `last_iterate` is where to go on from: an answer to the round that fails
    on the whole problem, or one that holds there but is doubtful or short of the tolerance."""

    solution: Solution
    last_iterate: Solution | None = None


Method = Callable[[Prepared, int], Run]  # it may take this many iterations


def solve_in_rounds(
    problem: LinearProgram, options: StoppingOptions, method: Method, refines: bool = True
) -> Solution:
    """Unless it `refines`, a method runs again only for bounds or costs that it has not seen."""

    @np.errstate(all="ignore")  # each method ends at its first point that is not finite
    def solve(problem: LinearProgram) -> Solution:
        made = list(_rounds(problem, options, method, refines))
        return made[0] if len(made) == 1 else _best(Graph(problem), made)

    return minimising(problem, solve)


def _rounds(
    problem: LinearProgram, options: StoppingOptions, method: Method, refines: bool
) -> Iterator[Solution]:
    budget, is_answered, ray = options.max_iterations, False, None
    while True:
        refinement, least_error = Refinement(problem, options.adapts_units), np.inf
        goes_on = options.adapts_units and (refines or refinement.round.seen is not problem)
        for _ in range(MOST_ROUNDS):
            prepared = Prepared(refinement.round, options)
            solution, last_iterate = _presolved(prepared, options) or method(prepared, budget)
            yield _along(ray, solution)
            budget -= (solution.iterations or 0) + (solution.phase1_iterations or 0)
            is_answered |= solution.status in _FINAL
            if (solution.status in _FINAL and last_iterate is None) or budget <= 0:
                return
            if solution.status == Status.UNBOUNDED:
                break
            exposure = 0.0
            if last_iterate is not None and refinement.round.can_centre_on(last_iterate):
                error, exposure = errors_of(prepared.graph, last_iterate)
                goes_on &= max(error, exposure) < least_error
                least_error = max(error, exposure)
            if not (goes_on and refinement.follow(last_iterate, exposure > TOLERANCE)):
                break
        if solution.status == Status.UNBOUNDED:
            # Along a ray the costs drive x so far out that it may only seem feasible.
            ray, problem = solution.ray, replace(problem, c=np.zeros_like(problem.c))
        elif is_answered or not (prepared.reduced and (refines or prepared.answer)):
            return
        else:
            options = replace(options, presolve="none")


def _along(ray: Floats | None, solution: Solution) -> Solution:
    """Once a ray is known, an optimum of the problem without costs completes the certificate."""
    if ray is None or solution.status != Status.OPTIMAL:
        return solution
    return replace(solution, status=Status.UNBOUNDED, y=None, ray=ray)


def _presolved(prepared: Prepared, options: StoppingOptions) -> Run | None:
    """The answer that preparation found, if it found one. Its rounding may have spoilt it."""
    if (answer := prepared.answer) is None:
        return None
    return concluded(prepared, Solution(Status.STALLED, iterations=0), answer, options.tolerance)


def concluded(prepared: Prepared, failure: Solution, found: Solution, tolerance: float) -> Run:
    """`found` takes the failure's place if it holds on the whole problem."""
    error, exposure = errors_of(prepared.graph, found)
    if error > (limit := max(TOLERANCE, tolerance)):
        return Run(failure, found)
    evidence: dict[str, Any] = {name: getattr(found, name) for name in _EVIDENCE}
    solution = replace(failure, **evidence, details={**found.details, **failure.details})
    return Run(solution, found if exposure > limit else None)


def _best(graph: Graph, made: list[Solution]) -> Solution:
    """With the work of all the rounds."""
    best = min(made, key=lambda each: (each.status not in _FINAL, max(errors_of(graph, each))))
    counts: dict[str, Any] = {
        name: sum(getattr(solution, name) or 0 for solution in made)
        for name in _COUNTS
        if any(getattr(solution, name) is not None for solution in made)
    }
    record = ", ".join(f"{solution.status} in {solution.iterations or 0}" for solution in made)
    status = best.status if best.status in _FINAL else made[-1].status
    return replace(best, status=status, details={**best.details, "rounds": record}, **counts)


def solve_checked(
    problem: LinearProgram,
    options: StoppingOptions,
    observer: Observer,
    method: Callable[[TerminationCheck], Solution],
) -> Solution:
    """For a paper's method, which keeps its own stopping test and is not refined."""

    def run(prepared: Prepared, budget: int) -> Run:
        check = TerminationCheck(prepared, options.tolerance, observer, budget)
        solution = prepared.sized(prepared.undo(method(check)))
        return Run(solution, None if solution.status in _FINAL else check.last_iterate())

    return solve_in_rounds(problem, options, run, refines=False)
