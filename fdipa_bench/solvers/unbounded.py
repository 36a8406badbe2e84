"""From a ray to a verdict. A ray shows only that the dual is infeasible."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..problems import Problem, Solution, Status


def solve_with_verdict(
    problem: Problem, solve: Callable[[Any], Solution], rough_rays: bool = False
) -> Solution:
    """After a ray, solve again with no objective: a feasible point proves the problem unbounded.

    With `rough_rays`, a Farkas ray is only an iterate that ran off, and still holds the objective.
    Solving again takes that out.
    """
    first = solve(problem)
    lacks_point = first.status == Status.UNBOUNDED and first.x is None
    is_rough = first.status == Status.INFEASIBLE and rough_rays and problem.c.any()
    if not (lacks_point or is_rough):
        return first
    second = solve(replace(problem, c=np.zeros_like(problem.c)))
    if second.status == Status.INFEASIBLE:
        return charged(second, first)
    return charged(replace(first, x=second.x) if lacks_point else first, second)


def charged(solution: Solution, other: Solution) -> Solution:
    """The solution, with the work of another solve added. Details that count work are added too."""
    details: dict[str, Any] = dict(solution.details)
    for name, amount in other.details.items():
        if name.endswith(("_iterations", "_seconds")):
            details[name] = details.get(name, 0) + amount
    iterations = (solution.iterations or 0) + (other.iterations or 0)
    return replace(solution, iterations=iterations, details=details)
