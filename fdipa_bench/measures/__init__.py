"""What an answer is worth on the problem as read. The verifier and our solvers' termination
checks both use this one text, and it imports nothing from either."""

from collections.abc import Iterable
from math import inf, isnan
from typing import NamedTuple

TOLERANCE = 1e-6


class Measure(NamedTuple):
    """`fault` says where the error is worst, and by how much."""

    name: str
    error: float
    fault: str = ""


def largest(measures: Iterable[Measure]) -> float:
    """The least tolerance that all these errors meet."""
    return max((inf if isnan(m.error) else abs(float(m.error)) for m in measures), default=0.0)
