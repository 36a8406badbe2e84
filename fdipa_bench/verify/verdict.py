from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import Any

from ..measures import TOLERANCE, Measure, largest

LARGEST_ERROR, CONDITION, EXPOSURE = "largest_error", "condition", "exposure"
DOUBTFUL, REFEREE = "doubtful", "referee"
# Beyond this, small backward errors no longer mean a right objective.
_ILL_CONDITIONED = 1e3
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
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_doubtful(self) -> bool:
        """Verified, but only exact arithmetic could tell it from a wrong answer."""
        ill_conditioned = not self.details.get(CONDITION, 0.0) <= _ILL_CONDITIONED
        in_doubt = ill_conditioned or self.details.get(EXPOSURE, 0.0) > TOLERANCE
        return self.verified and bool(self.details.get(DOUBTFUL, in_doubt))


def judged(
    measures: Sequence[Measure],
    tolerance: float,
    objective: float | None = None,
    condition: float | None = None,
    exposure: float = 0.0,
) -> Verdict:
    failures: dict[str, str] = {}  # two measures that find the same fault report it once
    for name, error, fault in measures:
        if not abs(error) <= tolerance:
            excess = f"{name.replace('_', ' ')} {abs(error):.1e} exceeds {tolerance:g}"
            failures.setdefault(fault or name, f"{excess} ({fault})" if fault else excess)
    errors = {measure.name: measure.error for measure in measures}
    details = {name: error for name, error in errors.items() if name not in _FIELDS}
    if condition is not None:
        details[CONDITION] = condition
    if exposure:
        details[EXPOSURE] = exposure
    return Verdict(
        verified=not failures,
        objective=objective,
        primal_residual=errors.get("primal_residual"),
        dual_residual=errors.get("dual_residual"),
        duality_gap=errors.get("duality_gap"),
        reason="; ".join(failures.values()),
        details=details | {LARGEST_ERROR: largest(measures)},
    )


def rejected(
    reason: str, objective: float | None = None, primal_residual: float | None = None
) -> Verdict:
    """The verdict on evidence that passes at no tolerance."""
    return Verdict(
        verified=False,
        objective=objective,
        primal_residual=primal_residual,
        reason=reason,
        details={LARGEST_ERROR: inf},
    )
