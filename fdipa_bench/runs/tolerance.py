"""Judges stored rows again, at a tolerance other than 1e-6."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..errors import InputError
from ..problems import Status
from ..verify.verdict import LARGEST_ERROR
from .result import SOLVED_GAP, Result

NARROW_MISS = 100  # a claim that misses the tolerance by no more than this factor is inaccurate
INACCURATE, FALSE_CLAIM = "inaccurate", "false claim"


@dataclass(frozen=True, kw_only=True)
class Rejudged(Result):
    """A row whose `verified` and `solved` speak of `tolerance`. It is shown, and never stored."""

    tolerance: float
    error: float

    @property
    def solved(self) -> bool:
        return self.agrees_within(self.tolerance)

    @property
    def accurate(self) -> bool:
        return self.solved and super().accurate


def checked_tolerance(tolerance: float | None) -> float:
    if tolerance is not None and not 0 < tolerance < 1:
        raise InputError(f"the tolerance must lie between 0 and 1, such as 1e-8, not {tolerance:g}")
    return tolerance or SOLVED_GAP


def judged_at(results: Sequence[Result], tolerance: float) -> list[Result]:
    if tolerance == SOLVED_GAP:
        return list(results)
    return [row if row.status == Status.SKIPPED else _rejudged(row, tolerance) for row in results]


def tolerance_of(result: Result) -> float:
    return result.tolerance if isinstance(result, Rejudged) else SOLVED_GAP


def least_tolerance(result: Result) -> float:
    """The tightest tolerance at which the row is solved; inf if there is none."""
    if not replace(result, verified=True).agrees_within(math.inf):
        return math.inf
    gap = (result.gap or 0.0) if result.reference is not None else 0.0
    return max(largest_error(result), gap if gap > (result.uncertainty or 0.0) else 0.0)


def largest_error(result: Result) -> float:
    """The verifier's worst measure. An early row that lacks one is known only by `verified`."""
    if isinstance(result, Rejudged):
        return result.error
    measures = _measures(result)
    error = math.inf if None in measures else max(abs(each or 0.0) for each in measures)
    if result.verified:
        return min(error, SOLVED_GAP)
    return error if error > SOLVED_GAP else math.inf


def claim_fault(result: Result) -> str:
    """What to call a claim that does not hold; empty for any other row."""
    if not result.false_claim:
        return ""
    narrow = NARROW_MISS * max(tolerance_of(result), SOLVED_GAP)
    return INACCURATE if least_tolerance(result) <= narrow else FALSE_CLAIM


def early_rows(results: Sequence[Result]) -> tuple[int, int]:
    """The rows that have measures but no largest error, and the verified ones with too few."""
    early = [result for result in results if LARGEST_ERROR not in result.details]
    early = [result for result in early if result.status != Status.SKIPPED]
    measured = sum(None not in _measures(result) for result in early)
    return measured, sum(result.verified and None in _measures(result) for result in early)


def _measures(result: Result) -> list[float | None]:
    """None stands for inf too, which JSON cannot hold."""
    if LARGEST_ERROR in result.details:
        return [_number(result.details[LARGEST_ERROR])]
    certificate = _number(result.details.get("certificate_error"))
    if result.status == Status.INFEASIBLE:
        return [certificate]
    if result.status == Status.UNBOUNDED:
        return [certificate, result.primal_residual]
    return [result.primal_residual, result.dual_residual, result.duality_gap]


def _number(value: object) -> float | None:
    return float(value) if isinstance(value, int | float) and not math.isnan(value) else None


def _rejudged(result: Result, tolerance: float) -> Result:
    error, needed = largest_error(result), least_tolerance(result)
    row = Rejudged(**vars(result), tolerance=tolerance, error=error)
    row = replace(row, verified=error <= tolerance)
    if result.solved and not row.solved:
        row = replace(row, message=f"it holds only to {needed:.1e}")
    return row
