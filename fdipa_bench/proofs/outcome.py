"""A proof, and what a search or a check reports."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from .check.finding import Finding, Proved
from .rationals import rounded_down, rounded_up, to_fraction, to_text


@dataclass(frozen=True, eq=False)
class Proof:
    """A claim about a problem of some `kind`, and the evidence that this kind's checker takes."""

    kind: str
    claim: Finding
    evidence: Any


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """What is proved: `optimal`, `infeasible`, `unbounded`, `bounds` or `nothing`.

    `lower` and `upper` enclose the optimum in the problem's own sense, rounded outward, and `exact`
    is the optimum itself. `reason` says why no more was proved, or why a proof was rejected.
    """

    proved: Proved
    lower: float | None = None
    upper: float | None = None
    exact: Fraction | None = None
    reason: str = ""
    proof: Proof | None = field(default=None, kw_only=True)

    @staticmethod
    def of(finding: Finding, proof: Proof | None, reason: str = "") -> "Outcome":
        return Outcome(
            finding.proved,
            None if finding.lower is None else rounded_down(finding.lower),
            None if finding.upper is None else rounded_up(finding.upper),
            to_fraction(finding.lower) if finding.proved == "optimal" else None,
            reason,
            proof=proof,
        )

    def as_dict(self) -> dict[str, Any]:
        """The fields of `prove --json`."""
        return {
            "proved": self.proved,
            "lower": self.lower,
            "upper": self.upper,
            "exact": None if self.exact is None else to_text(self.exact),
            "reason": self.reason,
        }

    def __repr__(self) -> str:
        """Python refuses to show a Fraction of more than 4,300 digits."""
        return f"Outcome({', '.join(f'{name}={fact!r}' for name, fact in self.as_dict().items())})"
