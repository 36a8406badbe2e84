"""What a checker concludes."""

from dataclasses import dataclass
from typing import Literal

from gmpy2 import mpq

Proved = Literal["optimal", "infeasible", "unbounded", "bounds", "nothing"]


class Rejected(Exception):
    """The evidence does not hold. The text says where."""


@dataclass(frozen=True)
class Finding:
    """`lower` ≤ optimum ≤ `upper`, in the file's sense. They are equal if it is `optimal`.

    An infeasible minimum counts as +∞ and an unbounded one as −∞, so one bound alone does not
    say that there is an optimum.
    """

    proved: Proved
    lower: mpq | None = None
    upper: mpq | None = None

    @staticmethod
    def between(lower: mpq | None, upper: mpq | None) -> "Finding":
        if lower is None and upper is None:
            return Finding("nothing")
        return Finding("optimal" if lower == upper else "bounds", lower, upper)

    def require(self, claim: "Finding") -> None:
        """Raise unless the claim follows from this finding."""
        if claim.proved == "nothing":
            raise Rejected("the file claims nothing")
        if claim.proved not in (self.proved, "bounds"):
            found = "only bounds" if self.proved == "bounds" else self.proved
            raise Rejected(f"the claim is {claim.proved}, but the evidence proves {found}")
        if claim.proved == "bounds" and self.lower is None and self.upper is None:
            raise Rejected("the evidence proves no bound")
        if claim.lower is not None and (self.lower is None or self.lower < claim.lower):
            raise Rejected("the evidence does not prove that the optimum is as high as claimed")
        if claim.upper is not None and (self.upper is None or self.upper > claim.upper):
            raise Rejected("the evidence does not prove that the optimum is as low as claimed")
