"""The verdict on an LP's solution."""

from dataclasses import replace

import numpy as np

from ..measures.evidence import checked
from ..measures.linear import Graph, assess, feasibility
from ..problems import LinearProgram, Solution, Status
from .verdict import Verdict, judged, rejected


def verify_linear(problem: LinearProgram, solution: Solution, tolerance: float) -> Verdict:
    """Other conventions negate y, so a rejection tries that."""
    verdict = _verdict(graph := Graph(problem), solution, tolerance)
    if verdict.verified or solution.y is None or solution.status == Status.UNBOUNDED:
        return verdict
    negated = replace(solution, y=-checked(solution.y, np.shape(solution.y), "y"))
    if _verdict(graph, negated, tolerance).verified:
        return replace(verdict, reason=f"{verdict.reason}; -y would pass, so check the sign of y")
    return verdict


def _verdict(graph: Graph, solution: Solution, tolerance: float) -> Verdict:
    problem, objective = graph.problem, None
    if solution.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
        x = checked(solution.x, (problem.columns,), "x")
        objective = float(problem.c @ x + problem.offset)
        if solution.y is None and problem.rows:
            residual = feasibility(graph, x).measures[0].error
            return rejected("the solver gave no y", objective, residual)
    measures, condition, *exposures = assess(graph, solution)
    return judged(measures, tolerance, objective, condition, max(exposures))
