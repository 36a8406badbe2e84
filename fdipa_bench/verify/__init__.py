"""Judges a solution on the problem as read, and imports nothing from a solver or from presolve."""

import numpy as np

from ..measures import TOLERANCE
from ..measures.evidence import BadEvidence
from ..problems import LinearProgram, Problem, Solution
from .linear import verify_linear
from .semidefinite import verify_semidefinite
from .verdict import Verdict, rejected

__all__ = ["TOLERANCE", "Verdict", "verify"]


def verify(problem: Problem, solution: Solution, tolerance: float = TOLERANCE) -> Verdict:
    """Check the certificate if the claim is `infeasible` or `unbounded`, else the point."""
    try:
        # Overflow gives inf or NaN, which passes no test.
        with np.errstate(all="ignore"):
            if isinstance(problem, LinearProgram):
                return verify_linear(problem, solution, tolerance)
            return verify_semidefinite(problem, solution, tolerance)
    except BadEvidence as fault:
        return rejected(str(fault))
