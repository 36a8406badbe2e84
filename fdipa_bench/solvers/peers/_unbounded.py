"""From a ray to a verdict. A ray shows only that the dual is infeasible."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...problems import Problem, Solution, Status


def solve_with_verdict(problem: Problem, solve: Callable[[Any], Solution]) -> Solution:
    """After a ray, solve again with no objective: a feasible point proves the problem unbounded."""
    first = solve(problem)
    if first.status != Status.UNBOUNDED or first.x is not None:
        return first
    second = solve(replace(problem, c=np.zeros_like(problem.c)))
    iterations = (first.iterations or 0) + (second.iterations or 0)
    if second.status == Status.INFEASIBLE:
        return replace(second, iterations=iterations)
    return replace(first, x=second.x, iterations=iterations)
