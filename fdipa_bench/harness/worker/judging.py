"""Turns whatever a solver returned into a row. Nothing in it is taken on trust."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...errors import unknown_name
from ...problems import Floats, Problem, Solution, Status
from ...runs.result import CLAIMS, Detail, Result
from ...verify import Verdict, verify
from ..job import Job, one_line

_COUNTS = ("iterations", "phase1_iterations", "cg_iterations")
_MOST_DETAILS = 100


class BadReturn(ValueError):
    """A solver returned something that is no Solution."""


def plain_solution(returned: object) -> Solution:
    """A copy made of plain types alone, which any process can unpickle."""
    if not isinstance(returned, Solution):
        raise BadReturn(f"the solver returned {type(returned).__name__}, not a Solution")
    if str(returned.status) not in set(Status):
        raise BadReturn(unknown_name("status", str(returned.status), Status))
    parts: dict[str, Any] = {name: _count(name, getattr(returned, name)) for name in _COUNTS}
    for name in ("x", "y", "ray"):
        parts[name] = _array(name, getattr(returned, name))
    for name in ("Y", "S"):
        blocks = getattr(returned, name)
        parts[name] = None if blocks is None else [_array(name, block) for block in blocks]
    message, details = str(returned.message or ""), _plain_details(returned.details or {})
    return Solution(Status(str(returned.status)), message=message, details=details, **parts)


def judge(job: Job, problem: Problem, solution: Solution) -> Result:
    verdict = Verdict(verified=False)
    has_point = solution.x is not None and solution.status not in (Status.ERROR, Status.SKIPPED)
    if has_point or solution.status in CLAIMS:
        verdict = verify(problem, solution)
    objective, reference = _finite(verdict.objective), job.instance.reference
    gap = None
    if objective is not None and reference is not None:
        gap = abs(objective - reference) / (1 + abs(reference))
    result = job.result(
        solution.status,
        "; ".join(filter(None, [solution.message, verdict.reason])),
        objective=objective,
        gap=gap,
        verified=bool(verdict.verified),
        primal_residual=_finite(verdict.primal_residual),
        dual_residual=_finite(verdict.dual_residual),
        duality_gap=_finite(verdict.duality_gap),
        details={**solution.details, **_plain_details(verdict.details)},
        **{name: getattr(solution, name) for name in _COUNTS},
    )
    if result.verified and not result.solved and not result.message:
        return replace(result, message="verified, but it disagrees with the reference")
    return result


def _array(name: str, values: Any) -> Floats | None:
    if values is None:
        return None
    try:
        return np.asarray(values).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise BadReturn(f"{name} is not an array of real numbers") from None


def _count(name: str, value: Any) -> int | None:
    if value is None:
        return None
    if not (isinstance(value, Real) and 0 <= float(value) < 2**53 and float(value).is_integer()):
        raise BadReturn(f"{name} is {value!r}, not a count")
    return int(float(value))


def _finite(value: Any) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _plain_details(details: Mapping[str, Any]) -> dict[str, Any]:
    items = islice(details.items(), _MOST_DETAILS)
    return {one_line(str(key))[:80]: _detail(value) for key, value in items}


def _detail(value: Any) -> Detail:
    if value is None:
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    return _finite(value) if isinstance(value, Real) else one_line(str(value))[:200]
