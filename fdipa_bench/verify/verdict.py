from collections.abc import Mapping
from dataclasses import dataclass, field

TOLERANCE = 1e-6


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What a solution is worth on the problem as read. A measure is None where it has no meaning.

    `reason` says why it is not verified, and `details` holds further measures (an SDP's six DIMACS
    errors, a certificate's error).
    """

    verified: bool
    objective: float | None = None
    primal_residual: float | None = None
    dual_residual: float | None = None
    duality_gap: float | None = None
    reason: str = ""
    details: Mapping[str, float] = field(default_factory=dict)
