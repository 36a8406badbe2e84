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


class Assessment(NamedTuple):
    """The measures that an answer must meet, and numbers that say how far to trust them: the
    condition number of the optimal value, and the most that a violation by x, or by y, could be
    worth."""

    measures: list[Measure]
    condition: float | None = None
    exposure: float = 0.0
    dual_exposure: float = 0.0


def largest(measures: Iterable[Measure]) -> float:
    """The least tolerance that all these errors meet."""
    return max((inf if isnan(m.error) else abs(float(m.error)) for m in measures), default=0.0)
