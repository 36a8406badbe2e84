"""Optimality conditions and certificates of a linear program.

Each condition is measured twice: by a residual, which has the customary 1 in its denominator, and
by an error that no choice of units changes. Both must be within the tolerance.
"""

from dataclasses import replace

import numpy as np

from ...measures import Measure
from ...measures.evidence import checked
from ...problems import LinearProgram, Solution, Status
from ..verdict import Verdict, judged, rejected
from .certificates import farkas_measures, ray_measures
from .optimum import optimality_measures
from .point import Point, crossed_line


def verify_linear(problem: LinearProgram, solution: Solution, tolerance: float) -> Verdict:
    verdict = _verdict(problem, solution, tolerance)
    if verdict.verified or solution.y is None or solution.status == Status.UNBOUNDED:
        return verdict
    negated = replace(solution, y=-checked(solution.y, np.shape(solution.y), "y"))
    if _verdict(problem, negated, tolerance).verified:
        return replace(verdict, reason=f"{verdict.reason}; -y would pass, so check the sign of y")
    return verdict


def _verdict(problem: LinearProgram, solution: Solution, tolerance: float) -> Verdict:
    if solution.status == Status.INFEASIBLE:
        if crossed_line(problem):
            return judged([Measure("certificate_error", 0.0)], tolerance)
        y = checked(solution.y, (problem.rows,), "y")
        return judged(farkas_measures(problem, y), tolerance)
    point = Point(problem, checked(solution.x, (problem.columns,), "x"))
    if solution.status == Status.UNBOUNDED:
        ray = checked(solution.ray, (problem.columns,), "ray")
        return judged([point.residual(), point.error(), *ray_measures(problem, ray)], tolerance)
    objective = float(problem.c @ point.given + problem.offset)
    if solution.y is None and problem.rows:
        return rejected("the solver gave no y", objective, point.residual().error)
    y = problem.sense * checked(solution.y if problem.rows else (), (problem.rows,), "y")
    return judged(optimality_measures(point, y), tolerance, objective)
