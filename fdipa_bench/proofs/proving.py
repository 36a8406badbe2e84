"""Runs a search past its checker, or a stored proof."""

from ..formats.text import FilePath
from ..problems.exact import NO_CONIC_PROOFS
from .check.finding import Finding, Rejected
from .deadline import Deadline, OutOfTime
from .file import read_proof
from .kinds import checker_of, search_of
from .outcome import Outcome, Proof
from .subject import Subject

CONCLUSIVE = ("optimal", "infeasible", "unbounded")


def prove(subject: Subject, time_limit: float | None = None) -> Outcome:
    """The most that can be proved in so many seconds. Only the checker's findings are reported."""
    if not subject.is_covered:
        return Outcome("nothing", reason=NO_CONIC_PROOFS)
    deadline, kind = Deadline(time_limit), subject.problem.kind
    candidates = search_of(kind).search(subject, deadline)
    best, reason = Proof(kind, Finding("nothing"), None), ""
    try:
        while best.claim.proved not in CONCLUSIVE:
            with deadline.sparing_the_compiler():
                evidence = next(candidates)
            try:
                finding = checker_of(kind).check(subject.exact, evidence)
            except Rejected as fault:
                reason = f"the checker rejected what the search found: {fault}"
                continue
            reason = ""
            if finding.proved != "nothing":
                best = Proof(kind, finding, evidence)
    except StopIteration as end:
        reason = end.value or reason
    except OutOfTime:
        reason = "the time limit was reached"
    except MemoryError:
        reason = "the search ran out of memory"
    return Outcome.of(best.claim, None if best.evidence is None else best, reason)


def check_proof(subject: Subject, proof: Proof | FilePath) -> Outcome:
    """What a proof or a proof file proves: `nothing`, with the reason, unless its claim holds."""
    if not isinstance(proof, Proof):
        proof = read_proof(proof, subject.problem)
    try:
        finding = checker_of(proof.kind).check(subject.exact, proof.evidence)
        finding.require(proof.claim)
    except Rejected as fault:
        return Outcome("nothing", reason=str(fault))
    return Outcome.of(finding, proof)
