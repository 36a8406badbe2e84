"""In what a row is worse than its baseline's. The margins allow for rounding between CPUs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from ..errors import InputError
from ..problems import Status
from .result import SOLVED_GAP, Result, relative_gap
from .staleness import NOT_RUN
from .tolerance import (
    FALSE_CLAIM,
    INACCURATE,
    NARROW_MISS,
    claim_fault,
    least_tolerance,
    tolerance_of,
)

# An error under its floor is never a regression: one iteration more or less moves it that far.
_GAP_FLOOR, _RESIDUAL_FLOOR = 2e-8, 2e-7
_SPARE_ITERATIONS, _SPARE_MEAN_ITERATIONS, _SPARE_SECONDS = 3, 1, 0.05
# Rounding moves CG steps more than iterations, so they get a multiple of the iterations' margins.
_CG_LEEWAY = 3
_CLAIM_FAULTS = ("", INACCURATE, FALSE_CLAIM)  # each worse than the last


@dataclass(frozen=True, kw_only=True)
class Tolerances:
    """Growth as a fraction of the baseline, but `accuracy` is a factor. No `time`, no check."""

    iterations: float = 0.3
    mean_iterations: float = 0.1
    accuracy: float = 20.0
    time: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not value >= 0:
                raise InputError(f"the {name.replace('_', ' ')} tolerance must be 0 or more")


@dataclass(frozen=True)
class Finding:
    """`kind` is for programs. People read `word`, if there is one."""

    kind: str
    text: str
    word: str = ""


@dataclass(frozen=True, kw_only=True)
class Untrusted(Result):
    """Stands for a solve that a run still lacks, or for a row that is out of date."""


@dataclass(frozen=True)
class Pair:
    before: Result
    after: Result | None

    @property
    def attempted(self) -> bool:
        return any(row and row.status != Status.SKIPPED for row in (self.before, self.after))

    @property
    def solved_after(self) -> bool:
        return self.after is not None and self.after.solved

    @property
    def files_differ(self) -> bool:
        return len({row.checksum for row in (self.before, self.after) if row} - {""}) > 1


def both_solved(pairs: Sequence[Pair]) -> list[tuple[Result, Result]]:
    return [(p.before, p.after) for p in pairs if p.before.solved and p.after and p.after.solved]


def mean_costs(pairs: Sequence[Pair], field: str) -> tuple[float, float] | None:
    """Geometric means of a count or of "seconds", before and after, where both solved."""
    shift = _SPARE_SECONDS if field == "seconds" else 1.0
    costs = [
        (getattr(before, field), getattr(after, field)) for before, after in both_solved(pairs)
    ]
    known = [cost for cost in costs if None not in cost]
    if not known:
        return None
    before, after = (geometric_mean(v + shift for v in side) for side in zip(*known, strict=True))
    return before - shift, after - shift


def pair_findings(pair: Pair, limits: Tolerances) -> Iterator[Finding]:
    before, after = pair.before, pair.after
    # A near miss may come and go with rounding, but it must not turn into no answer at all.
    answered = before.solved or least_tolerance(before) <= NARROW_MISS * SOLVED_GAP
    if isinstance(after, Untrusted):
        if answered:
            yield Finding("missing" if after.message == NOT_RUN else "outdated", after.message)
    elif after is None or after.status == Status.SKIPPED:
        if answered:
            yield Finding("missing", f"skipped: {after.message}" if after else "not in the run")
    elif _CLAIM_FAULTS.index(claim_fault(after)) > _CLAIM_FAULTS.index(claim_fault(before)):
        yield Finding(FALSE_CLAIM, outcome(after), claim_fault(after))
    elif not after.solved:
        if before.solved or (answered and math.isinf(least_tolerance(after))):
            yield Finding("lost", outcome(after))
    elif before.solved:
        if not pair.files_differ:
            yield from _answer_findings(before, after)
        yield from _accuracy_findings(before, after, limits.accuracy)
        costs = before.total_iterations, after.total_iterations
        yield from _growth("iterations", *costs, limits.iterations, _SPARE_ITERATIONS)
        steps = before.cg_iterations, after.cg_iterations
        yield from _cg_growth("CG steps", *steps, limits.iterations)
        yield from _growth("seconds", before.seconds, after.seconds, limits.time, _SPARE_SECONDS)


def mean_findings(pairs: Sequence[Pair], limits: Tolerances) -> Iterator[Finding]:
    if means := mean_costs(pairs, "total_iterations"):
        yield from _growth(
            "mean iterations", *means, limits.mean_iterations, _SPARE_MEAN_ITERATIONS
        )
    if means := mean_costs(pairs, "cg_iterations"):
        yield from _cg_growth("mean CG steps", *means, limits.mean_iterations)
    if means := mean_costs(pairs, "seconds"):
        yield from _growth("mean seconds", *means, limits.time, _SPARE_SECONDS / 10)


def _answer_findings(before: Result, after: Result) -> Iterator[Finding]:
    """Of two answers that are further apart than both their margins, one is wrong."""
    margin = sum(
        max(SOLVED_GAP, tolerance_of(row), row.uncertainty or 0.0) for row in (before, after)
    )
    change = relative_gap(after.objective, before.objective) or 0.0
    if before.claim != after.claim:
        yield Finding("answer", f"from {before.claim} to {after.claim}")
    elif before.claim == Status.OPTIMAL and change > margin:
        yield Finding("answer", f"from {before.objective:.10g} to {after.objective:.10g}")


def outcome(result: Result) -> str:
    return (
        f"{result.status}: {result.message}" if result.message else f"{result.status}, not solved"
    )


def _growth(
    kind: str, before: float | None, after: float | None, tolerance: float | None, spare: float
) -> Iterator[Finding]:
    if before is None or tolerance is None or math.isinf(tolerance):
        return
    limit = before * (1 + tolerance) + spare
    if after is None:
        yield Finding(kind, f"{before:.4g} before, not reported now")
    elif after > limit:
        yield Finding(kind, f"from {before:.4g} to {after:.4g}, past the limit of {limit:.4g}")


def _cg_growth(
    kind: str, before: float | None, after: float | None, tolerance: float
) -> Iterator[Finding]:
    """A solver that no longer counts CG steps may well take none."""
    return _growth(kind, before, after or 0, _CG_LEEWAY * tolerance, _CG_LEEWAY * _SPARE_ITERATIONS)


def _accuracy_findings(before: Result, after: Result, factor: float) -> Iterator[Finding]:
    errors = {
        "gap": (before.gap, after.gap, max(_GAP_FLOOR, after.uncertainty or 0.0)),
        "largest residual": (_largest_residual(before), _largest_residual(after), _RESIDUAL_FLOOR),
    }
    accepted = tolerance_of(after) if tolerance_of(after) > SOLVED_GAP else 0.0
    for name, (old, new, floor) in errors.items():
        if old is None or new is None:
            continue
        if new > max(floor, accepted, factor * max(old, 1e-300)):
            yield Finding("accuracy", f"{name} from {old:.1e} to {new:.1e}")


def _largest_residual(result: Result) -> float | None:
    residuals = result.primal_residual, result.dual_residual, result.duality_gap
    return max((residual for residual in residuals if residual is not None), default=None)
