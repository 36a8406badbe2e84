"""Exact arithmetic as the referee of an answer that passes in doubles, and may still be wrong."""

from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

from ..problems import Problem, Solution, Status
from ..verify import TOLERANCE, Verdict, verify
from ..verify.verdict import DOUBTFUL, LARGEST_ERROR, REFEREE
from .kinds import fields_of
from .outcome import Outcome
from .proving import prove
from .subject import Subject

SECONDS = 10.0


class Ruling(NamedTuple):
    """`fault` is empty unless the proof contradicts the answer. `details` join the answer's own."""

    fault: str
    details: dict[str, Any]


def verify_and_referee(subject: Subject, solution: Solution) -> Verdict:
    if not (verdict := verify(subject.problem, solution)).is_doubtful:
        return verdict
    outcome = prove(subject, SECONDS)
    fault, details = ruling(subject.problem, outcome, solution.status, verdict.objective)
    return replace(
        verdict, verified=not fault, reason=fault, details={**verdict.details, **details}
    )


def holds_only_by_rounding(problem: Problem, outcome: Outcome) -> bool:
    """Three thirds in decimals do not sum to 1, so a sound model can be exactly infeasible."""
    if outcome.proof is None or outcome.proved not in (Status.INFEASIBLE, Status.UNBOUNDED):
        return False
    certificate = fields_of(problem.kind).rounded_certificate(outcome.proof.evidence, problem)
    return not verify(problem, certificate).verified


def ruling(problem: Problem, outcome: Outcome, status: Status, objective: float | None) -> Ruling:
    """On a claim of `unbounded`, or else of an optimum with this objective."""
    undecided = Ruling("", {DOUBTFUL: True, REFEREE: "undecided"})
    confirmed = Ruling("", {DOUBTFUL: False, REFEREE: "confirmed"})
    if outcome.proved in (Status.INFEASIBLE, Status.UNBOUNDED):
        if outcome.proved == status:
            return confirmed
        by_rounding = holds_only_by_rounding(problem, outcome)
        return undecided if by_rounding else _contradicted(f"the problem is {outcome.proved}", inf)
    if status == Status.UNBOUNDED or objective is None:
        return undecided
    lower, upper = outcome.lower, outcome.upper
    gaps = [(objective - b) / (1 + abs(b)) if b is not None else None for b in (lower, upper)]
    if (gap := max(-(gaps[0] or 0.0), gaps[1] or 0.0)) > TOLERANCE:
        return _contradicted(f"the optimum is {_value(outcome)}, not {objective:.10g}", gap)
    is_near = all(each is not None and abs(each) <= TOLERANCE for each in gaps)
    return confirmed if is_near else undecided


def _contradicted(truth: str, error: float) -> Ruling:
    details = {DOUBTFUL: False, REFEREE: "contradicted", LARGEST_ERROR: error}
    return Ruling(f"an exact proof shows that {truth}", details)


def _value(outcome: Outcome) -> str:
    lower, upper = (None if b is None else f"{b:.10g}" for b in (outcome.lower, outcome.upper))
    if lower is None or upper is None:
        return f"at least {lower}" if upper is None else f"at most {upper}"
    return lower if lower == upper else f"between {lower} and {upper}"
