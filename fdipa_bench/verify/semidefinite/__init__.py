"""Optimality conditions and certificates of a semidefinite program.

A point is measured twice: by the six DIMACS errors, and by errors that hold each violation to the
terms of its own sum. All must be within the tolerance.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...measures.evidence import BadEvidence, checked
from ...problems import SemidefiniteProgram, Solution, Status
from ..verdict import Verdict, judged, rejected
from .certificates import infeasibility_measure, ray_measure
from .matrices import NO_Y, Matrices
from .optimum import condition, dimacs_measures, own_term_measures
from .slack import Slack

_FIELDS = {
    "primal_residual": ("dimacs3", "dimacs4"),
    "dual_residual": ("dimacs1", "dimacs2"),
    "duality_gap": ("dimacs5", "dimacs6"),
}


def verify_semidefinite(
    problem: SemidefiniteProgram, solution: Solution, tolerance: float
) -> Verdict:
    data = Matrices(problem)
    verdict = _verdict(data, solution, tolerance)
    if verdict.verified:
        return verdict
    with suppress(BadEvidence):
        for names, flipped in _with_signs_flipped(data, solution):
            if _verdict(data, flipped, tolerance).verified:
                advice = f"{' and '.join(f'-{name}' for name in names)} would pass"
                return replace(verdict, reason=f"{verdict.reason}; {advice}, so check the sign")
    return verdict


def _verdict(data: Matrices, solution: Solution, tolerance: float) -> Verdict:
    if solution.status == Status.INFEASIBLE:
        return judged([infeasibility_measure(data, data.flatten(solution.Y, "Y"))], tolerance)

    slack = Slack(data, checked(solution.x, data.c.shape, "x"))
    residual = slack.residual()
    if solution.status == Status.UNBOUNDED:
        ray = ray_measure(data, checked(solution.ray, data.c.shape, "ray"))
        verdict = judged([residual, slack.error(), ray], tolerance)
        return replace(verdict, primal_residual=residual.error)
    if solution.Y is None:
        return rejected(NO_Y, slack.objective, residual.error)

    Y = data.flatten(solution.Y, "Y")
    S = None if solution.S is None else data.flatten(solution.S, "S")
    measures = dimacs_measures(slack, residual, Y, S) + own_term_measures(slack, Y)
    verdict = judged(measures, tolerance, condition=condition(slack, Y))
    primal, dual, gap = (
        float(np.abs([verdict.details[name] for name in names]).max()) for names in _FIELDS.values()
    )
    return replace(
        verdict,
        objective=slack.objective,
        primal_residual=primal,
        dual_residual=dual,
        duality_gap=gap,
    )


def _with_signs_flipped(data: Matrices, solution: Solution) -> Iterator[tuple[list[str], Solution]]:
    """Other conventions negate x, its partner, or both. A Y that leans positive is left alone."""
    flips = []
    if solution.status == Status.UNBOUNDED:
        flips.append(("ray", replace(solution, ray=-checked(solution.ray, data.c.shape, "ray"))))
    elif (Y := data.flatten(solution.Y, "Y"))[data.diagonal].sum() < 0:
        flips.append(("Y", replace(solution, Y=data.blocks(-Y))))
    yield from (([name], flipped) for name, flipped in flips)
    if solution.status != Status.INFEASIBLE:
        x = -checked(solution.x, data.c.shape, "x")
        yield ["x"], replace(solution, x=x)
        yield from ((["x", name], replace(flipped, x=x)) for name, flipped in flips)
