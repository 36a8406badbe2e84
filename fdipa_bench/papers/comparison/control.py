"""Published figures in the form of our results, so that each rule can be applied to them too."""

from collections.abc import Callable, Mapping
from typing import Any

from ...problems import Status
from ...runs.result import Result
from ..experiment import Series, ran
from .claims import PUBLISHED

TIMING_NOISE = 0.1
# Two solves that do the same work can differ by half of this, however short they are.
NOISE_SECONDS = 0.02
NOISE_RULE = (
    f"Two of our times within {TIMING_NOISE:.0%} or {NOISE_SECONDS} s of each other decide "
    "nothing, and nor do times from a busy machine. A verdict that turns on them is not tested. "
    "Published times are taken as they stand."
)


def control(series: Series, figures: Callable[[str], Mapping[str, Any]]) -> dict[str, Result]:
    """For the problems that `series` ran. `figures` gives a problem's fields of a `Result`.

    A published answer counts as verified, and as exact unless it has an `objective` or an `error`.
    """
    results = {}
    for problem, ours in ran(series).items():
        fields, reference = dict(figures(problem)), ours.reference or 0.0
        error = fields.pop("error", abs(fields.get("objective", reference) - reference))
        results[problem] = Result(
            instance=problem,
            solver=PUBLISHED,
            status=Status.OPTIMAL,
            verified=True,
            primal_residual=0.0,
            reference=ours.reference,
            gap=error / (1 + abs(reference)),
            **fields,
        )
    return results


def is_faster(one: Result, other: Result) -> bool | None:
    """None if the difference is within timing noise. A run that failed is the slower."""
    if not (one.solved and other.solved):
        return one.solved
    if _was_disturbed(one) or _was_disturbed(other):
        return None
    first, second = one.seconds or 0.0, other.seconds or 0.0
    noise = max(TIMING_NOISE * max(first, second), NOISE_SECONDS)
    if one.solver != PUBLISHED and abs(first - second) <= noise:
        return None
    return first < second


def _was_disturbed(result: Result) -> bool:
    """The load exceeds that of the run's own workers and of the process that watches them."""
    return (result.load or 0.0) > (result.jobs or 1) * (result.threads or 1) + 1
