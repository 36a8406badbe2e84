from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf, isnan
from typing import NamedTuple

TOLERANCE = 1e-6
LARGEST_ERROR = "largest_error"
_FIELDS = ("primal_residual", "dual_residual", "duality_gap")


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What a solution is worth on the problem as read. A measure is None where it has no meaning.

    `reason` says why it is not verified, and `details` holds further measures (an SDP's six DIMACS
    errors, a certificate's error). No measure depends on the tolerance, and a solution is verified
    at just those tolerances that are at least `details["largest_error"]`.
    """

    verified: bool
    objective: float | None = None
    primal_residual: float | None = None
    dual_residual: float | None = None
    duality_gap: float | None = None
    reason: str = ""
    details: Mapping[str, float] = field(default_factory=dict)


class Measure(NamedTuple):
    """`fault` says where the error is worst, and by how much."""

    name: str
    error: float
    fault: str = ""


def judged(
    measures: Sequence[Measure], tolerance: float, objective: float | None = None
) -> Verdict:
    failures: dict[str, str] = {}  # two measures that find the same fault report it once
    for name, error, fault in measures:
        if not abs(error) <= tolerance:
            excess = f"{name.replace('_', ' ')} {abs(error):.1e} exceeds {tolerance:g}"
            failures.setdefault(fault or name, f"{excess} ({fault})" if fault else excess)
    errors = {measure.name: measure.error for measure in measures}
    details = {name: error for name, error in errors.items() if name not in _FIELDS}
    return Verdict(
        verified=not failures,
        objective=objective,
        primal_residual=errors.get("primal_residual"),
        dual_residual=errors.get("dual_residual"),
        duality_gap=errors.get("duality_gap"),
        reason="; ".join(failures.values()),
        details=details | largest_error(errors.values()),
    )


def largest_error(errors: Iterable[float]) -> dict[str, float]:
    """The entry of `details` for all the measures that must be within the tolerance."""
    sizes = (inf if isnan(error) else abs(float(error)) for error in errors)
    return {LARGEST_ERROR: max(sizes, default=0.0)}


def rejected(
    reason: str, objective: float | None = None, primal_residual: float | None = None
) -> Verdict:
    """The verdict on evidence that passes at no tolerance."""
    return Verdict(
        verified=False,
        objective=objective,
        primal_residual=primal_residual,
        reason=reason,
        details=largest_error([inf]),
    )
