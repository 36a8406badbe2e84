"""The verdict on an SDP's solution."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..measures.evidence import BadEvidence, checked, max_norm
from ..measures.semidefinite.certificates import farkas_certificate
from ..measures.semidefinite.faces import unboundedness
from ..measures.semidefinite.matrices import Matrices, checked_blocks
from ..measures.semidefinite.optimum import condition, optimality_measures
from ..measures.semidefinite.slack import Slack
from ..problems import Floats, SemidefiniteProgram, Solution, Status
from ..problems.conic.layout import flat_of
from .verdict import Verdict, judged, rejected

_NO_Y = "the solver gave no Y (an SDP's dual matrix goes in Y, not in y)"


def verify_semidefinite(sdp: SemidefiniteProgram, solution: Solution, tolerance: float) -> Verdict:
    """Other conventions negate x, its partner, or both, so a rejection tries those."""
    data, partner = (
        Matrices(sdp.minimisation()),
        "ray" if solution.status == Status.UNBOUNDED else "Y",
    )
    verdict = _verdict(data, solution, tolerance)
    if verdict.objective is not None:
        sense = -1 if sdp.maximize else 1
        verdict = replace(verdict, objective=sense * verdict.objective + sdp.offset)
    with suppress(BadEvidence):
        for flipped in [] if verdict.verified else [[partner], ["x"], ["x", partner]]:
            # A Y that leans positive is left alone.
            if (
                "Y" in flipped
                and not sdp.cones
                and _flat(data, solution.Y, "Y")[data.diagonal].sum() >= 0
            ):
                continue
            if _verdict(data, solution, tolerance, flipped).verified:
                advice = f"-{' and -'.join(flipped)} would pass, so check the sign"
                return replace(verdict, reason=f"{verdict.reason}; {advice}")
    return verdict


def _verdict(
    data: Matrices, solution: Solution, tolerance: float, flipped: Sequence[str] = ()
) -> Verdict:
    def given(name: str) -> Floats:
        values = getattr(solution, name)
        found = _flat(data, values, name) if name in "YS" else checked(values, data.c.shape, name)
        return -found if name in flipped else found

    if solution.status == Status.INFEASIBLE:
        return judged([farkas_certificate(data, given("Y"))[0]], tolerance)
    slack = Slack(data, given("x"))
    if solution.status == Status.UNBOUNDED:
        measures = [*slack.measures(), unboundedness(slack, given("ray"))]
        return replace(judged(measures, tolerance), primal_residual=measures[0].error)
    if solution.Y is None:
        return rejected(_NO_Y, slack.objective, slack.measures()[0].error)
    Y, S = given("Y"), None if solution.S is None else given("S")
    measures = optimality_measures(slack, Y, S)
    verdict = judged(measures, tolerance, slack.objective, condition(slack, Y))
    dual, primal, gap = map(max_norm, np.reshape([m.error for m in measures[:6]], (3, 2)))
    return replace(verdict, primal_residual=primal, dual_residual=dual, duality_gap=gap)


def _flat(data: Matrices, blocks: Sequence[Floats] | None, name: str) -> Floats:
    if blocks is None:
        raise BadEvidence(_NO_Y)
    arrays = checked_blocks(blocks, data.problem.block_sizes, name)
    return flat_of([array / 2 + array.T / 2 if array.ndim == 2 else array for array in arrays])
