"""Turns whatever a solver returned into a row. Nothing in it is taken on trust."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...errors import unknown_name
from ...problems import Floats, Problem, Solution, Status
from ...runs.result import CLAIMS, Detail, Result, relative_gap
from ...solvers.user_code import BadReturn, real_array, require_solution
from ...verify import Verdict, verify
from ...verify.verdict import DOUBTFUL, LARGEST_ERROR, REFEREE
from ..job import Job, one_line

_COUNTS = ("iterations", "phase1_iterations", "cg_iterations")
_MOST_DETAILS = 100
# A row is judged again by these details, so no solver may set them.
_RESERVED = (LARGEST_ERROR, DOUBTFUL, REFEREE)


def plain_solution(returned: object, kind: str = "") -> Solution:
    """A copy made of plain types alone, which any process can unpickle."""
    returned = _with_duals_in_place(require_solution(returned), kind)
    if str(returned.status) not in set(Status):
        raise BadReturn(unknown_name("status", str(returned.status), Status))
    parts: dict[str, Any] = {name: _count(name, getattr(returned, name)) for name in _COUNTS}
    for name in ("x", "y", "ray"):
        parts[name] = _array(name, getattr(returned, name))
    for name in ("Y", "S"):
        parts[name] = _blocks(name, getattr(returned, name))
    if not isinstance(returned.details or {}, Mapping):
        raise BadReturn(f"details is {type(returned.details).__name__}, not a dict")
    message, details = str(returned.message or ""), _plain_details(returned.details or {})
    return Solution(Status(str(returned.status)), message=message, details=details, **parts)


def judge(job: Job, problem: Problem, solution: Solution) -> Result:
    verdict = Verdict(verified=False)
    has_point = solution.x is not None and solution.status not in (Status.ERROR, Status.SKIPPED)
    if has_point or solution.status in CLAIMS:
        verdict = verify(problem, solution)
    objective = _finite(verdict.objective)
    own_details = {key: value for key, value in solution.details.items() if key not in _RESERVED}
    if verdict.is_doubtful and not job.instance.has_reference:
        own_details[DOUBTFUL] = True
    result = job.result(
        solution.status,
        "; ".join(filter(None, [solution.message, verdict.reason])),
        objective=objective,
        gap=relative_gap(objective, job.instance.reference),
        verified=bool(verdict.verified),
        primal_residual=_finite(verdict.primal_residual),
        dual_residual=_finite(verdict.dual_residual),
        duality_gap=_finite(verdict.duality_gap),
        details=own_details | _plain_details(verdict.details),
        **{name: getattr(solution, name) for name in _COUNTS},
    )
    if result.verified and not result.solved and not result.message:
        return replace(result, message="verified, but it disagrees with the reference")
    return result


def _with_duals_in_place(solution: Solution, kind: str) -> Solution:
    """Y is a keyword, so `Solution(status, x, Y)` gives y. Such a claim has no evidence."""
    if kind == "sdp" and solution.y is not None and solution.Y is None:
        hint = (
            "y is for LPs; pass an SDP's dual matrix by keyword, as Solution(status, x, Y=blocks)"
        )
        return replace(solution, y=None, message=hint)
    if kind == "lp" and solution.Y is not None and solution.y is None:
        return replace(solution, Y=None, message="Y is for SDPs; pass an LP's multipliers as y")
    return solution


def _array(name: str, values: Any) -> Floats | None:
    return None if values is None else real_array(name, values)


def _blocks(name: str, blocks: Any) -> list[Floats] | None:
    if blocks is not None and not isinstance(blocks, Iterable):
        raise BadReturn(f"{name} is {type(blocks).__name__}, not a list with an array per block")
    return None if blocks is None else [real_array(name, block) for block in blocks]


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
